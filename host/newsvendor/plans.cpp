#include "newsvendor/plans.hpp"

#include <algorithm>

#include "demand/poisson_law.hpp"

namespace restock::newsvendor {

std::vector<double> critical_ratios(const PerStudy& study) {
  std::vector<double> ratios;
  for (const double holding : study.holding_costs) {
    for (const double shortage : study.shortage_costs) ratios.push_back(shortage / (shortage + holding));
  }
  std::sort(ratios.begin(), ratios.end());
  ratios.erase(std::unique(ratios.begin(), ratios.end()), ratios.end());
  return ratios;
}

std::size_t ratio_index(const std::vector<double>& ratios, double holding_cost, double shortage_cost) {
  return std::lower_bound(ratios.begin(), ratios.end(), shortage_cost / (shortage_cost + holding_cost)) -
         ratios.begin();
}

kernels::PlanRules plan_rules(const PerStudy& study) {
  using Kind = kernels::PlanRules::Baseline;
  Kind baseline = Kind::kConstant;
  if (study.baseline == Baseline::kMean) baseline = Kind::kMean;
  if (study.baseline == Baseline::kReactive) baseline = Kind::kReactive;
  return {1.0 * study.stock, study.lead_time, baseline, study.reserve};
}

Estimates possible_estimates(const PerStudy& study, double negligible) {
  if (study.history == 0) return {{study.rate}, {1.0}};
  const demand::Window totals = demand::poisson_law(study.rate * study.history, "the rate times the history");
  Estimates estimates;
  for (int total = totals.first; total < totals.end(); ++total) {
    if (totals.mass[total - totals.first] < negligible) continue;
    estimates.rates.push_back(1.0 * total / study.history);
    estimates.chances.push_back(totals.mass[total - totals.first]);
  }
  return estimates;
}

}  // namespace restock::newsvendor
