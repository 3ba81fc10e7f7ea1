// The exact best split of slots for a fixed cycle, over all cycle lengths.
#pragma once

#include "restock/allocate.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// The site with these slots.
Site with_slots(Site site, const std::vector<int>& slots);

class CycleAllocator {
 public:
  /// The ranges are checked, one for each item, and hold the total.
  CycleAllocator(const Site& site, std::vector<SlotRange> ranges, int total_slots);

  /// The best split for one cycle length, which may be infinite.
  std::vector<int> best_for(double length) const { return split_at(length).slots; }

  /// The best split over all cycles that can be driven, to nine digits of the cost.
  std::vector<int> best(const Context& context) const;

 private:
  struct Split {
    double length;
    std::vector<int> slots;
    double price;  ///< What the last slot that was handed out saves.
  };

  /// P(D ≥ q) for q from 0 to where it is negligible, or past the item's most slots.
  std::vector<double> tail(std::size_t item, double length) const;
  Split split_at(double length) const;
  double lower_bound(const Split& from, const Split& to) const;

  const Site& site_;
  std::vector<SlotRange> ranges_;
  int total_slots_;
  std::vector<demand::DemandLaw> laws_;
};

}  // namespace restock::vending
