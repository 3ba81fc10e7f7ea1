#pragma once

#include "restock/context.hpp"
#include "restock/site.hpp"

namespace restock {

/// A synthetic site by the rules of the paper's section 6: 1 to 20 slots, stockout costs of 3 to 10, rates of
/// 1 to 4, a lead time of 1, a floor of −2, and a visit cost between A_min and A_max. The context's seed and
/// stream fix it. `item_count` is from 1 to `kMostItems`.
RESTOCK_API Site draw_trial_site(int item_count, const Context& context = {});

}  // namespace restock
