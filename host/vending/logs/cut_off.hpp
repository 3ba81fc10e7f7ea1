#pragma once

#include "vending/logs/timeline.hpp"

namespace restock::vending {

/// Warns of the items whose sales look cut off by their slots, in the time before `known_from`: their first
/// refill that is known, by item. `end` is that of the site's record.
void warn_of_cut_off_sales(const Timeline& timeline, const std::vector<double>& known_from, double end,
                           Fit& fit);

}  // namespace restock::vending
