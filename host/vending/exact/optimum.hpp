// The steps that `solve`, `evaluate` and the other commands share.
#pragma once

#include "vending/exact/cost_curve.hpp"

namespace restock::vending {

Regime regime_of(const Model& model);

/// The parts of a solution that need no sum over states: the cycles, the limits on A and the two approximate
/// thresholds.
Solution solve_closed_forms(const Model& model);

/// Below Σ λb by more than a tie, so that the empty site still calls.
inline double highest_calling_threshold(const Model& model) { return model.empty_risk * (1 - 4 * kTie); }

/// The optimal rule, and the costs of `others` from the same pass.
struct Optimum {
  TriggerRule rule;
  std::vector<Cost> others;
  Provenance provenance;
};

Optimum find_optimum(const Model& model, const FixedCycle& best_cycle, const std::vector<double>& others,
                     const SolveOptions& options, const Context& context);

Cost threshold_cost(Model model, double threshold, const SolveOptions& options, const Context& context,
                    Provenance& provenance);

/// A threshold that is at least α* unless a floor forces dearer cycles, and at which the rule still calls.
double first_cap(const Model& model, const FixedCycle& best_cycle);

/// Notes in `provenance` whether `cost` meets the tolerance.
void judge(const Cost& cost, double tolerance, Provenance& provenance);

}  // namespace restock::vending
