// The overage and underage of each quantile plan and of the baseline, exactly or by simulation.
#pragma once

#include "per/per.hpp"
#include "restock/per.hpp"

namespace restock::newsvendor {

/// One for each ratio, and then the baseline's.
std::vector<kernels::Imbalance> exact_imbalances(const PerStudy& study, const std::vector<double>& ratios,
                                                 const Context& context);

struct SimulatedMoments {
  std::vector<double> sums;  ///< As `kernels::sum_plans` gives them.
  Backend backend;

  std::size_t baseline() const { return sums.size() / kernels::kMoments - 1; }
  double at(kernels::Moment moment, std::size_t plan) const { return sums[moment * (baseline() + 1) + plan]; }
};

SimulatedMoments simulate_moments(const PerStudy& study, const std::vector<double>& ratios,
                                  const Context& context);

}  // namespace restock::newsvendor
