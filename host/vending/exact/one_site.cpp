#include "restock/solve.hpp"

#include <fmt/core.h>

#include <cmath>

#include "restock/simulate.hpp"
#include "runtime/checks.hpp"

#include "vending/exact/linear_program.hpp"
#include "vending/exact/method_choice.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/exact/simple_rules.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/resolve.hpp"

namespace restock {
namespace {

using vending::Model;
using Kind = Policy::Kind;

void flag_short_cycle(const FixedCycle& cycle, double lead_time, Provenance& provenance) {
  if (!cycle.feasible)
    provenance.warnings.push_back(vending::short_cycle_warning(*cycle.cycle_length, lead_time));
}

Evaluation evaluate_cycle(const Model& model, double length) {
  if (std::isinf(length)) return {{Kind::kCycle, length}, vending::never_cost(model)};
  const FixedCycle cycle = vending::cycle_of_length(model, length);
  Evaluation result{{Kind::kCycle, length}, vending::rounded_cost(cycle.cost_rate, length), cycle.feasible};
  flag_short_cycle(cycle, model.lead_time, result.provenance);
  return result;
}

Evaluation evaluate_threshold(const Model& model, double threshold, const SolveOptions& options,
                              const Context& context) {
  Evaluation result{{Kind::kTrigger, threshold}};
  result.cost = vending::threshold_cost(model, threshold, options, context, result.provenance);
  vending::judge(result.cost, options.tolerance, result.provenance);
  return result;
}

Evaluation evaluate_reorder_points(const Site& site, Model model, const std::vector<int>& points,
                                   double tolerance) {
  model.add_reorder_points(site, points);
  Evaluation result;
  result.policy = {Kind::kReorder, 0, points};
  result.cost = vending::limits_cost(model);
  vending::judge(result.cost, tolerance, result.provenance);
  return result;
}

/// The simplex method has tolerances and no bounds of its own, so the bounds hold both its value and a proven
/// one.
Solution solve_by_linear_program(const Site& site, double tolerance, const Context& context) {
  const Model model(site);
  vending::check_linear_program(model);
  Solution solution = solve(site, {Method::kAuto, tolerance}, context);
  if (solution.regime != Regime::kTrigger) return solution;
  Cost& cost = solution.optimal.cost;
  cost.cost_rate = vending::solve_linear_program(model, context);
  cost.lower = std::min(cost.lower, cost.cost_rate);
  cost.upper = std::max(cost.upper, cost.cost_rate);
  solution.provenance = {Method::kLinearProgram, solution.provenance.backend};
  vending::judge(cost, tolerance, solution.provenance);
  return solution;
}

Solution simulate_to_tolerance(const Site& site, double tolerance, const Context& context) {
  // Even a small site needs about a billion cycles for this width.
  constexpr double kLeastSimulatedTolerance = 1e-5;
  vending::check_options({Method::kAuto, tolerance});
  SimulateOptions options{Estimator::kConditional};
  if (tolerance >= kLeastSimulatedTolerance) options.precision = precision_for_tolerance(tolerance);
  Solution solution = solve_by_simulation(site, options, context);
  if (!options.precision) vending::judge(solution.optimal.cost, tolerance, solution.provenance);
  return solution;
}

}  // namespace

Solution solve(const Site& site, const SolveOptions& options, const Context& context) {
  if (options.method == Method::kLinearProgram)
    return solve_by_linear_program(site, options.tolerance, context);
  if (options.method == Method::kSimulate) return simulate_to_tolerance(site, options.tolerance, context);
  vending::check_options(options);
  check_context(context);
  const Model model(site);
  Solution solution = vending::solve_closed_forms(model);
  vending::Optimum optimum =
      vending::find_optimum(model, solution.fixed_cycle,
                            {solution.alpha_g.threshold, solution.alpha_ghat.threshold}, options, context);
  solution.regime = optimum.rule.cost.cycle_length ? vending::regime_of(model) : Regime::kNever;
  solution.optimal = optimum.rule;
  solution.alpha_g.cost = optimum.others[0];
  solution.alpha_ghat.cost = optimum.others[1];
  solution.provenance = std::move(optimum.provenance);
  flag_short_cycle(solution.fixed_cycle, model.lead_time, solution.provenance);
  return solution;
}

Evaluation evaluate(const Site& site, const Policy& policy, const SolveOptions& options,
                    const Context& context) {
  vending::check_options(options);
  check_context(context);
  const Model model(site);
  if (policy.kind == Kind::kOptimal) {
    vending::Optimum optimum = vending::find_optimum(model, vending::best_cycle(model), {}, options, context);
    return {{Kind::kTrigger, optimum.rule.threshold}, optimum.rule.cost, true, std::move(optimum.provenance)};
  }
  std::vector<std::string> warnings;
  const Policy rule = vending::resolve(site, model, policy, context, warnings);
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

std::vector<FixedCycle> cycle_costs(const Site& site, const std::vector<double>& lengths) {
  const Model model(site);
  std::vector<FixedCycle> cycles;
  for (const double length : lengths) {
    runtime::require_between("the cycle length", length, 0, std::numeric_limits<double>::max());
    cycles.push_back(vending::cycle_of_length(model, length));
  }
  return cycles;
}

std::vector<TriggerRule> threshold_costs(const Site& site, const std::vector<double>& thresholds,
                                         const Context& context) {
  check_context(context);
  const Model model(site);
  std::optional<double> cap;
  for (const double threshold : thresholds) {
    vending::check_threshold(threshold);
    if (!model.always_calls(threshold) && !model.never_calls(threshold))
      cap = std::max(threshold, cap.value_or(0));
  }
  std::unique_ptr<vending::CostCurve> curve;
  if (cap) {
    constexpr double kTolerance = 1e-5;
    const vending::MethodChoice choice(model, *cap, {Method::kAuto, kTolerance}, context);
    curve = choice.make_curve(choice.order().front());
    curve->refine(30 * kTolerance, 2);
  }
  std::vector<TriggerRule> rules;
  for (const double threshold : thresholds) {
    if (model.always_calls(threshold) && model.lead_time == 0) continue;
    const std::optional<Cost> extreme = vending::extreme_threshold_cost(model, threshold);
    rules.push_back({threshold, extreme ? *extreme : curve->rule(threshold)});
  }
  return rules;
}

}  // namespace restock
