#include "newsvendor/plans.hpp"

#include <cmath>

#include "demand/poisson_law.hpp"
#include "numerics/special.hpp"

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

// The lower tail is sub-Gaussian, and the median is above the mean less one: no quantile lies below this
// start.
QuantileWalk::QuantileWalk(double mean, double least_ratio, double least_level)
    : mean_(mean),
      level_(std::max(
          least_level,
          std::floor(mean - 1 - (least_ratio < 0.5 ? std::sqrt(-2 * mean * std::log(least_ratio)) : 0.0)))),
      mass_(numerics::poisson_mass(level_, mean)),
      cumulative_(numerics::poisson_below(level_ + 1, mean)) {}

double rounded_rate(double rate) { return std::floor(rate + 0.5); }

double baseline_supply(const PerStudy& study, double rate, int period) {
  if (period < study.lead_time || study.baseline == Baseline::kReactive) return study.stock;
  if (study.baseline == Baseline::kMean) {
    // A product that should be whole must not be rounded up for its last bit.
    const double target = rate * period + study.reserve;
    return std::max<double>(study.stock, std::ceil(target - 1e-14 * std::abs(target)));
  }
  const double quantity = rounded_rate(rate);
  const double start =
      std::max({std::floor(study.stock / std::max(quantity, 1.0)), 1.0 * study.lead_time, 1.0});
  return study.stock + quantity * std::max(0.0, period - start + 1);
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
