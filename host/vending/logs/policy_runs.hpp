// Policies that follow a site's sales one by one, from full machines at some start. Those that go from look
// to look are in look_runs.hpp.
#pragma once

#include "vending/logs/shelves.hpp"

namespace restock::vending {

/// The policy is resolved.
PolicyRun run_policy(const ReplayedSite& replayed, const Policy& policy, double start);

/// For each item, the level at or below which a resolved rule calls.
std::vector<int> calling_points(const Site& site, const Policy& policy);

}  // namespace restock::vending
