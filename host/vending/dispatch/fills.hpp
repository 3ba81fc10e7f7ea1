// The choice of a day's visits and of how much each loads, within a limit on units.
#pragma once

#include "vending/dispatch/site_worth.hpp"
#include "vending/dispatch/visits.hpp"

namespace restock::vending {

struct FillCandidate : Candidate {
  double charge = 0;  ///< As `SiteWorth` has it.
};

struct Fill {
  std::size_t site;
  std::vector<FillStep> steps;  ///< Those that are loaded.
  bool is_whole;
};

/// `steps_of` is asked only for the likely sites: those that gain most beyond their charge.
std::vector<Fill> choose_fills(const std::vector<FillCandidate>& candidates,
                               const std::function<std::vector<FillStep>(std::size_t)>& steps_of,
                               const VanLimits& limits);

}  // namespace restock::vending
