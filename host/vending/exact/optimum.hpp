// The steps that `solve`, `evaluate` and the other commands share.
#pragma once

#include <functional>

#include "vending/exact/cost_curve.hpp"

namespace restock::vending {

Regime regime_of(kernels::Answer::Outcome outcome);
Regime regime_of(const Model& model);

/// Whether the longest cycle costs more than any risk, so that the best rule never calls before its deadline.
bool waits_for_deadline(const Model& model);

/// The parts of a solution that need no sum over states: the cycles, the limits on A and the two approximate
/// thresholds.
Solution solve_closed_forms(const Model& model, bool with_approximations = true);

/// The width at which `solve` is content with the approximations' costs. Their bounds narrow only in first
/// order, so asking more of them would take far longer than the optimum does.
double approximations_tolerance(const SolveOptions& options);

/// No rule is cheaper than the optimum, which may tighten what is known of its cost.
Cost at_least(Cost cost, const Cost& optimum);

/// Of the transform's bounds on a cost and another method's. If both are about as wide, a state's risk is
/// likely to equal the threshold, and the other methods' estimates allow for that.
bool prefers_second(const Cost& transform, const Cost& other);

/// What those two say together.
Cost combined(const Cost& transform, const Cost& other);

/// Runs a step that would only improve on a result, and lets it be if it is beyond a limit.
void unless_too_large(const std::function<void()>& step);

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
