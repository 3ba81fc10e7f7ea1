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
  bool proven_optimal =
      false;  ///< Always for the fixed cycle; for the trigger rule, if every split was tried.
  std::vector<int> cycle_slots;  ///< The exact optimum for a fixed cycle, from which the search starts.
  FixedCycle cycle;
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
};

Allocation allocate(const Site& site, const AllocateOptions& options, const Context& context = {});

}  // namespace restock
