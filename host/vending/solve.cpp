#include "restock/solve.hpp"

#include <fmt/core.h>

#include <cmath>

#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "vending/approximations.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/method_choice.hpp"
#include "vending/optimum.hpp"
#include "vending/simple_rules.hpp"

namespace restock {
namespace {

using vending::Model;
using Kind = Policy::Kind;

void flag_short_cycle(const FixedCycle& cycle, double lead_time, Provenance& provenance) {
  if (cycle.feasible) return;
  provenance.warnings.push_back(
      fmt::format("a fixed cycle of {:.6g} is shorter than the lead time {:.6g}, so it cannot be driven",
                  *cycle.cycle_length, lead_time));
}

Evaluation evaluate_cycle(const Model& model, const FixedCycle& cycle) {
  const double length = cycle.cycle_length.value_or(std::numeric_limits<double>::infinity());
  Evaluation result{
      {Kind::kCycle, length}, vending::rounded_cost(cycle.cost_rate, cycle.cycle_length), cycle.feasible};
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
  Evaluation result{{Kind::kReorder, 0, points}, vending::limits_cost(model)};
  vending::judge(result.cost, tolerance, result.provenance);
  return result;
}

}  // namespace

Solution solve(const Site& site, const SolveOptions& options, const Context& context) {
  vending::check_options(options);
  runtime::check_context(context);
  const Model model(site);
  Solution solution;
  solution.fixed_cycle = vending::best_cycle(model);
  solution.integer_cycle = vending::best_integer_cycle(model, solution.fixed_cycle);
  solution.a_min = vending::break_even_visit_cost(model, model.lead_time);
  solution.a_max = vending::largest_visit_cost(model);
  const auto [alpha_g, alpha_ghat] = vending::approximate(model);
  vending::Optimum optimum =
      vending::find_optimum(model, solution.fixed_cycle, {alpha_g, alpha_ghat}, options, context);
  solution.regime = optimum.rule.cost.cycle_length ? vending::regime_of(model) : Regime::kNever;
  solution.optimal = optimum.rule;
  solution.alpha_g = {alpha_g, optimum.others[0]};
  solution.alpha_ghat = {alpha_ghat, optimum.others[1]};
  solution.provenance = std::move(optimum.provenance);
  flag_short_cycle(solution.fixed_cycle, model.lead_time, solution.provenance);
  return solution;
}

Evaluation evaluate(const Site& site, const Policy& policy, const SolveOptions& options,
                    const Context& context) {
  vending::check_options(options);
  runtime::check_context(context);
  const Model model(site);
  switch (policy.kind) {
    case Kind::kOptimal: {
      vending::Optimum optimum =
          vending::find_optimum(model, vending::best_cycle(model), {}, options, context);
      return {
          {Kind::kTrigger, optimum.rule.threshold}, optimum.rule.cost, true, std::move(optimum.provenance)};
    }
    case Kind::kAlphaG:
      return evaluate_threshold(model, vending::approximate(model).alpha_g, options, context);
    case Kind::kAlphaGhat:
      return evaluate_threshold(model, vending::approximate(model).alpha_ghat, options, context);
    case Kind::kTrigger:
      runtime::require_between("the threshold", policy.value, 0, 1e100);
      return evaluate_threshold(model, policy.value, options, context);
    case Kind::kCycle:
      runtime::require_positive("the cycle length", policy.value);
      return evaluate_cycle(model, vending::cycle_of_length(model, policy.value));
    case Kind::kOptimalCycle:
      return evaluate_cycle(model, vending::best_cycle(model));
    case Kind::kReorder:
      return evaluate_reorder_points(site, model, policy.reorder_points, options.tolerance);
    case Kind::kOptimalReorder:
      break;
  }
  throw InputError("reorder:optimal is not available; give the points, as in reorder:0,2");
}

std::vector<TriggerRule> threshold_costs(const Site& site, const std::vector<double>& thresholds,
                                         const Context& context) {
  runtime::check_context(context);
  const Model model(site);
  std::optional<double> cap;
  for (const double threshold : thresholds) {
    runtime::require_between("the threshold", threshold, 0, 1e100);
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
