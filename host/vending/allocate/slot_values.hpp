// What one slot more or less would change under the trigger rule, for every item at once.
#pragma once

#include "core/executor.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// Changes in G(Q) − H(α), whose sign is that of the change in α*. They come from a coarse transform: they
/// guide a search, and decide nothing.
struct SlotValue {
  double one_more = 0;
  double one_less = 0;
};

/// One for each of the site's items. `alpha` is the site's α*, and the rule must call at some point.
std::vector<SlotValue> slot_values(const Site& site, double alpha, const kernels::Executor& executor);

}  // namespace restock::vending
