// What a study's plans depend on: its critical ratios, its rules, and the rates that they may estimate.
#pragma once

#include <vector>

#include "per/plans.hpp"
#include "restock/per.hpp"

namespace restock::newsvendor {

/// The distinct critical ratios c/(c+h) of a study's cells, rising. A quantile plan depends on nothing else
/// of a cell.
std::vector<double> critical_ratios(const PerStudy& study);
std::size_t ratio_index(const std::vector<double>& ratios, double holding_cost, double shortage_cost);

kernels::PlanRules plan_rules(const PerStudy& study);

/// The rates that the plans may estimate, and their chances.
struct Estimates {
  std::vector<double> rates;
  std::vector<double> chances;
};
Estimates possible_estimates(const PerStudy& study, double negligible);

}  // namespace restock::newsvendor
