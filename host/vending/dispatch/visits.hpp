// The choice of a day's visits, for today's plan and for every day of the long run.
#pragma once

#include "restock/dispatch.hpp"
#include "vending/dispatch/knapsack.hpp"

namespace restock::vending {

struct Candidate {
  double prize = 0;  ///< Of a whole fill. It is 0 for a site that may not call.
  double minutes = 0;
  double units = 0;
  bool is_due = false;
};

/// The greatest sum of prizes within the limits. A site that is due goes before all that are not.
KnapsackChoice choose_visits(const std::vector<Candidate>& candidates, const VanLimits& limits,
                             std::size_t most_steps);

}  // namespace restock::vending
