// A solution in a planner's words.
#pragma once

#include "report/layout.hpp"
#include "restock/solve.hpp"

namespace restock::commands {

inline constexpr const char* kRiskExplained =
    "The risk (ĝ) is the cost of lost sales per unit of time that the site can expect one lead time from "
    "now.";

/// A cost rate and the time between visits, to the digits that their bounds allow.
std::string cost_figure(const Cost& cost);
std::string cycle_figure(const Cost& cost);

std::string describe_site(const Site& site);

/// What to do and what it saves, a sentence each.
std::vector<std::string> recommendation(const Site& site, const Solution& solution);

TextTable comparison(const Solution& solution);

/// The bounds, and how they were reached.
std::string describe_bounds(const Cost& cost, const Provenance& provenance);

std::string describe_policy(const Policy& policy, bool in_days);

/// Under the table of `comparison`.
inline constexpr const char* kApproximationsExplained =
    "The approximations are two quick estimates of the best threshold.";

}  // namespace restock::commands
