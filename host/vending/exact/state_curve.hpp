// Eq. 13 on the sums that `enumerate` or `split` gives.
#pragma once

#include "vending/exact/cost_curve.hpp"
#include "vending/exact/state_space.hpp"

namespace restock::vending {

/// `method` is `kEnumerate` or `kSplit`. The model must outlive the curve.
std::unique_ptr<CostCurve> make_state_curve(const Model& model, StatePlan plan, Method method,
                                            const kernels::Executor& executor);

}  // namespace restock::vending
