// Sites that are replayed together from look to look, because they share vans, or because their rule learns.
#pragma once

#include "vending/logs/shelves.hpp"

namespace restock::vending {

struct LookedSite {
  const ReplayedSite& replayed;
  std::optional<Policy> rule;  ///< Resolved; none for `learning`.
};

/// Each starts full, so many days after its own first. They share a review, and their looks fall together.
std::vector<PolicyRun> run_by_looks(std::span<const LookedSite> sites, double start, const VanLimits& limits,
                                    const Context& context);

}  // namespace restock::vending
