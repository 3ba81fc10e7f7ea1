// Policies that follow a site's sales one by one, from full machines at some start. Those that go from look
// to look are in look_runs.hpp.
#pragma once

#include "vending/logs/shelves.hpp"

namespace restock::vending {

/// The policy is resolved.
PolicyRun run_policy(const ReplayedSite& replayed, const Policy& policy, double start);

/// The cheapest visits, with all sales known. With a review, they come when a van that is called at a look
/// would.
PolicyRun run_foresight(const ReplayedSite& replayed, double start, const Context& context);

/// For each item, the level at or below which a resolved rule calls.
std::vector<int> calling_points(const Site& site, const Policy& policy);

/// The run's cost on each day, with each visit's cost spread over the cycle that it ends. The last cycle is
/// open, and pays at the rate of the run's usual one, up to one visit. So neither end of the log favours a
/// policy.
std::vector<double> fair_daily_costs(const PolicyRun& run, double fixed_cost);

}  // namespace restock::vending
