// The order in which a study's scenarios are worked on.
//
// Scenarios that can share a curve form a *group*, and are consecutive in this order. The groups depend on
// the study alone, and a group is always solved whole, so no result depends on which process or thread took
// it.
#pragma once

#include "sweep/study.hpp"

namespace restock::sweep {

class Schedule {
 public:
  /// Unless the study `shares` curves, each scenario is a group, and its position is its number.
  Schedule(const Study& study, std::uint64_t seed, bool shares);

  std::uint64_t count() const { return outer_.count * slab_; }
  std::uint64_t groups() const { return outer_.count * starts_.size(); }

  std::uint64_t scenario_at(std::uint64_t position) const;
  std::uint64_t group_at(std::uint64_t position) const;
  /// A group's first position. For the number of groups or more, it is the number of scenarios.
  std::uint64_t start_of(std::uint64_t group) const;

 private:
  /// Some of the study's axes. A point of theirs adds its offset to a scenario's number.
  struct Axes {
    std::vector<std::vector<VaryingKey>> axes;
    std::uint32_t count = 1;

    void add(std::vector<VaryingKey> keys);
    std::uint32_t offset_of(std::uint32_t point) const;
  };

  /// Puts the points that share a curve together, and returns where each run of them starts.
  std::vector<std::uint32_t> order_points(const Axes& mixed);

  // A position counts through the outer axes, whose points share nothing; then through the points of the axes
  // that share some curves; and fastest through the inner axes, whose points all share one.
  Axes outer_;
  std::vector<std::uint32_t> mixed_offsets_;
  Axes inner_;
  std::uint32_t slab_ = 1;             ///< The positions of one outer point,
  std::vector<std::uint32_t> starts_;  ///< and where its groups start.
};

}  // namespace restock::sweep
