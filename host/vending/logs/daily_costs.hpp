// A run's cost by day, from which the difference of two policies gets its interval.
#pragma once

#include "vending/logs/shelves.hpp"

namespace restock::vending {

/// The run's cost on each day, with each visit's cost spread over the cycle that it ends. The last cycle is
/// open, and pays at the rate of the run's usual one, up to one visit. So neither end of the log favours a
/// policy.
std::vector<double> fair_daily_costs(const PolicyRun& run, double fixed_cost);

}  // namespace restock::vending
