// A dear item that seldom runs out can decide between two policies, and a log of months may not hold one such
// loss. So the model speaks for those losses too.
#pragma once

#include "vending/logs/shelves.hpp"

namespace restock::vending {

/// Moves each dear item's losses in a run's daily costs towards what the model expects of them, and returns
/// the standard error of their sum for each such item. The model was fitted on so many days. A rule that
/// `watches` its levels commits to a visit one lead time before it, and a cycle at the visit before.
std::vector<double> blend_dear_losses(const ReplayedSite& replayed, const PolicyRun& run, bool watches,
                                      double fitted_days, std::vector<double>& daily_costs);

}  // namespace restock::vending
