// Backward induction over every combination of levels. It shares no code with the library, pays for each unit
// as it is lost, and assumes nothing about the shape of the best rule.
#pragma once

#include <functional>

#include "restock/site.hpp"

namespace restock::test {

class BruteForce {
 public:
  using Levels = std::vector<int>;
  using Rule = std::function<bool(const Levels&)>;

  /// Batches must be given as a list of sizes. Without a floor, levels stop at `lowest`, which is at most 0.
  explicit BruteForce(Site site, int lowest = 0);

  double optimal_cost() const { return cost(nullptr); }
  /// `calls` says whether to call at some levels; a floor calls in any case.
  double cost(const Rule& calls) const;
  double threshold_cost(double threshold) const;

  double ghat(const Levels& levels) const;
  double cycle_cost(double length) const;

 private:
  std::vector<double> shortages(std::size_t item, double time) const;
  double value_of_cycle(double alpha, const Rule& calls) const;

  Site site_;
  int lowest_;
  std::vector<double> customer_rates_;
  std::vector<std::vector<double>> lead_shortage_;  ///< By item, and by level from 0.
};

}  // namespace restock::test
