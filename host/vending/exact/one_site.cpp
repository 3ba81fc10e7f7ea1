#include "vending/exact/one_site.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/remedies.hpp"
#include "restock/simulate.hpp"
#include "vending/engine/methods.hpp"
#include "vending/exact/linear_program.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/exact/simple_rules.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/resolve.hpp"

namespace restock::vending {
namespace {

using Kind = Policy::Kind;

Evaluation evaluate_cycle(const Model& model, double length) {
  if (std::isinf(length)) return {{Kind::kCycle, length}, never_cost(model)};
  const FixedCycle cycle = cycle_of_length(model, length);
  Evaluation result{{Kind::kCycle, length}, rounded_cost(cycle.cost_rate, length), cycle.feasible};
  flag_short_cycle(cycle, model.drive_time, result.provenance);
  return result;
}

Evaluation evaluate_threshold(const Model& model, double threshold, SolveOptions options,
                              const Context& context) {
  options.tolerance = options.threshold_tolerance.value_or(options.tolerance);
  Evaluation result{{Kind::kTrigger, threshold}};
  result.cost = threshold_cost(model, threshold, options, context, result.provenance);
  judge(result.cost, options.tolerance, result.provenance);
  return result;
}

Evaluation evaluate_reorder_points(const Site& site, Model model, const std::vector<int>& points,
                                   double tolerance) {
  model.add_reorder_points(site, points);
  Evaluation result;
  result.policy = {Kind::kReorder, 0, points};
  result.cost = limits_cost(model);
  judge(result.cost, tolerance, result.provenance);
  return result;
}

/// The simplex method has tolerances and no bounds of its own, so the bounds hold both its value and a proven
/// one.
Solution solve_by_linear_program(const Site& site, const SolveOptions& options, const Context& context) {
  const double tolerance = options.tolerance;
  const Model model(site);
  check_linear_program(model);
  Solution solution = solve(site, {Method::kAuto, tolerance, options.approximations}, context);
  if (solution.regime != Regime::kTrigger) return solution;
  Cost& cost = solution.optimal.cost;
  cost.cost_rate = solve_linear_program(model, solution.optimal.threshold, context);
  cost.lower = std::min(cost.lower, cost.cost_rate);
  cost.upper = std::max(cost.upper, cost.cost_rate);
  solution.provenance = {Method::kLinearProgram, solution.provenance.backend};
  judge(cost, tolerance, solution.provenance);
  return solution;
}

Solution simulate_to_tolerance(const Site& site, const SolveOptions& wanted, const Context& context) {
  const double tolerance = wanted.tolerance;
  // Even a small site needs about a billion cycles for this width.
  constexpr double kLeastSimulatedTolerance = 1e-5;
  SimulateOptions options{Estimator::kConditional};
  if (tolerance >= kLeastSimulatedTolerance) options.precision = precision_for_tolerance(tolerance);
  Solution solution = solve_by_simulation(site, options, context);
  solution.has_approximations = wanted.approximations;
  if (!options.precision) judge(solution.optimal.cost, tolerance, solution.provenance);
  return solution;
}

/// The kernel declines all of a site's rules if the floor alone calls under one, and then no other method has
/// the rest.
Solution solve_rule_by_rule(const Site& site, const Solution& closed_forms, SolveOptions options,
                            const Context& context) {
  options.approximations = false;
  Solution solution = solve(site, options, context);
  solution.has_approximations = true;
  options.tolerance = approximations_tolerance(options);
  for (const auto rule : {&Solution::alpha_g, &Solution::alpha_ghat}) {
    const double threshold = (closed_forms.*rule).threshold;
    const Cost cost = evaluate(site, {Kind::kTrigger, threshold}, options, context).cost;
    solution.*rule = {threshold, at_least(cost, solution.optimal.cost)};
  }
  return solution;
}

}  // namespace

void flag_short_cycle(const FixedCycle& cycle, double lead_time, Provenance& provenance) {
  if (!cycle.feasible)
    warn(provenance, WarningKind::kShortCycle, short_cycle_warning(*cycle.cycle_length, lead_time));
}

Solution solve_one_site(const Site& site, const SolveOptions& options, const Context& context) {
  if (options.method == Method::kLinearProgram) return solve_by_linear_program(site, options, context);
  if (options.method == Method::kSimulate) return simulate_to_tolerance(site, options, context);
  const Model model(site);

  Solution solution = solve_closed_forms(model, options.approximations);
  if (options.approximations && model.has_floor && (model.review > 0 || model.has_deadline()))
    return solve_rule_by_rule(site, solution, options, context);
  std::vector<double> others;
  if (options.approximations) others = {solution.alpha_g.threshold, solution.alpha_ghat.threshold};
  Optimum optimum = find_optimum(model, solution.fixed_cycle, others, options, context);
  solution.regime = optimum.rule.cost.cycle_length ? regime_of(model) : Regime::kNever;
  solution.optimal = optimum.rule;
  if (options.approximations) {
    solution.alpha_g.cost = optimum.others[0];
    solution.alpha_ghat.cost = optimum.others[1];
  }
  solution.provenance = std::move(optimum.provenance);
  flag_short_cycle(solution.fixed_cycle, model.drive_time, solution.provenance);
  return solution;
}

Evaluation evaluate_one_site(const Site& site, const Policy& policy, const SolveOptions& options,
                             const Context& context) {
  const Model model(site);
  if (policy.kind == Kind::kOptimal) {
    Optimum optimum = find_optimum(model, best_cycle(model), {}, options, context);
    return {{Kind::kTrigger, optimum.rule.threshold}, optimum.rule.cost, true, std::move(optimum.provenance)};
  }
  std::vector<std::string> warnings;
  const Policy rule = resolve(site, model, policy, context, warnings);
  Evaluation result;
  if (rule.kind == Kind::kCycle) {
    result = evaluate_cycle(model, rule.value);
  } else if (rule.kind == Kind::kTrigger) {
    result = evaluate_threshold(model, rule.value, options, context);
  } else {
    result = evaluate_reorder_points(site, model, rule.reorder_points, options.tolerance);
  }
  result.provenance.warnings.insert(result.provenance.warnings.end(), warnings.begin(), warnings.end());
  return result;
}

}  // namespace restock::vending
