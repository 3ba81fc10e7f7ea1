#include <cmath>
#include <utility>

#include "restock/simulate.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/exact/simple_rules.hpp"

namespace restock {
namespace {

using Kind = Policy::Kind;

Cost cost_of(const PolicyEstimate& estimate) {
  const Estimate& cost = estimate.cost_rate;
  return {cost.value, cost.lower, cost.upper, estimate.cycle_length, std::nullopt, cost.std_error};
}

/// Newton's method, α ← the cost of the rule with threshold α, on a share of the replications. The cost is
/// flat at α*, so what is left of the threshold's error changes it only in second order.
double search_threshold(const Site& site, const vending::Model& model, double threshold,
                        SimulateOptions options, Context context) {
  constexpr int kMostSteps = 12;
  if (options.precision) options.precision = std::min(0.5, 3 * *options.precision);
  if (options.replications || !options.precision)
    options.replications = std::max<std::uint64_t>(options.replications.value_or(0) / 8, 5000);
  context.seed = ~context.seed;  // The final estimate must not reuse the draws that chose its rule.
  const double highest = model.has_limit ? HUGE_VAL : kernels::highest_calling_threshold(model);
  threshold = std::clamp(threshold, model.full_risk, highest);
  for (int step = 0; step < kMostSteps; ++step) {
    const Estimate cost =
        simulate(site, {{Kind::kTrigger, threshold}}, options, context).policies[0].cost_rate;
    const double previous = std::exchange(threshold, std::clamp(cost.value, model.full_risk, highest));
    if (std::abs(threshold - previous) <= cost.std_error) break;
  }
  return threshold;
}

}  // namespace

Solution solve_by_simulation(const Site& site, const SimulateOptions& options, const Context& context) {
  const vending::Model model(site);
  if (vending::regime_of(model) != Regime::kTrigger || model.never_calls(model.full_risk) ||
      vending::waits_for_deadline(model))
    return solve(site, {}, context);
  Solution solution = vending::solve_closed_forms(model);
  solution.optimal.threshold = search_threshold(site, model, solution.alpha_ghat.threshold, options, context);

  std::vector<TriggerRule*> simulated;
  std::vector<Policy> policies;
  for (TriggerRule* rule : {&solution.optimal, &solution.alpha_g, &solution.alpha_ghat}) {
    if (const auto exact = vending::extreme_threshold_cost(model, rule->threshold)) {
      rule->cost = *exact;
    } else {
      simulated.push_back(rule);
      policies.push_back({Kind::kTrigger, rule->threshold});
    }
  }
  const Simulation simulation = simulate(site, policies, options, context);
  for (std::size_t i = 0; i < simulated.size(); ++i) simulated[i]->cost = cost_of(simulation.policies[i]);
  solution.provenance = {Method::kSimulate, simulation.backend, simulation.precision_met,
                         simulation.warnings};
  return solution;
}

}  // namespace restock
