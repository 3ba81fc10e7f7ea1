// The best split of a site's slots among its items.
#pragma once

#include "restock/solve.hpp"

namespace restock {

struct SlotRange {
  int least = 1;
  int most = kMostSlotsPerItem;
};

struct AllocateOptions {
  int total_slots = 0;
  std::vector<SlotRange> ranges;  ///< One for each item, or none for the default.
  bool for_fixed_cycle = false;   ///< Otherwise for the optimal trigger rule.
};

struct Allocation {
  std::vector<int> slots;
  double cost_rate = 0;
  double cost_rate_before = 0;  ///< With the site's own slots, under the same kind of policy.
  Policy policy;                ///< The best threshold or cycle for the new slots.
  /// Always for the fixed cycle; for the trigger rule, if every split was tried.
  bool proven_optimal = false;
  std::vector<int> cycle_slots;  ///< The exact optimum for a fixed cycle, from which the search starts.
  FixedCycle cycle;
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
};

/// Shares `options.total_slots` out among the site's items, each within its range, at the least cost per unit
/// of time. For a fixed cycle the split is exact. For the trigger rule every split is tried if they are few;
/// otherwise a search starts from the fixed cycle's, and `proven_optimal` is false. The site's own slots only
/// give `cost_rate_before`. Throws `InputError` if the site is not sound, or the ranges cannot hold the
/// total.
RESTOCK_API Allocation allocate(const Site& site, const AllocateOptions& options,
                                const Context& context = {});

}  // namespace restock
