#include "vending/resolve.hpp"

#include <fmt/core.h>

#include <cmath>

#include "runtime/checks.hpp"
#include "vending/approximations.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/exact/reorder_search.hpp"
#include "vending/exact/simple_rules.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock::vending {

using Kind = Policy::Kind;

namespace {

Policy best_reorder_policy(const Site& site, const Model& model, const Context& context,
                           std::vector<std::string>& warnings) {
  if (site.review || site.longest_cycle)
    throw InputError(
        "the search for the best reorder points does not cover reviews or a longest cycle; give the points");
  if (regime_of(model) == Regime::kAlways) {
    Policy always{Kind::kReorder};
    for (const Item& item : site.items) always.reorder_points.push_back(item.slots);
    return always;
  }
  if (regime_of(model) == Regime::kNever || model.never_calls(model.full_risk))
    return {Kind::kCycle, HUGE_VAL};
  ReorderPoints best = best_reorder_points(site, model, context);
  if (!best.proven_optimal) {
    warnings.emplace_back(
        "there are too many sets of reorder points to try them all; no single one of these can be improved");
  }
  Policy policy{Kind::kReorder, 0, std::move(best.points)};
  // Where visits barely pay, it may take a rule that waits for several items to make them pay at all.
  Model limited = model;
  limited.add_reorder_points(site, policy.reorder_points);
  return !model.has_limit && limits_cost(limited).cost_rate > model.empty_risk
             ? Policy{Kind::kCycle, HUGE_VAL}
             : policy;
}

}  // namespace

Evaluation optimum_on_cpu(const Site& site, Context context) {
  context.backend = Backend::kCpu;
  return evaluate(site, {Kind::kOptimal}, {}, context);
}

Policy resolve(const Site& site, const Model& model, const Policy& policy, const Context& context,
               std::vector<std::string>& warnings) {
  switch (policy.kind) {
    case Kind::kOptimal: {
      const Evaluation optimum = optimum_on_cpu(site, context);
      warnings.insert(warnings.end(), optimum.provenance.warnings.begin(), optimum.provenance.warnings.end());
      return optimum.policy;
    }
    case Kind::kAlphaG:
      return {Kind::kTrigger, approximate(model).alpha_g};
    case Kind::kAlphaGhat:
      return {Kind::kTrigger, approximate(model).alpha_ghat};
    case Kind::kTrigger:
      check_threshold(policy.value);
      break;
    case Kind::kCycle:
      runtime::require_positive("the cycle length", policy.value);
      break;
    case Kind::kOptimalCycle:
      return {Kind::kCycle, best_drivable_cycle(model).cycle_length.value_or(HUGE_VAL)};
    case Kind::kIntegerCycle:
      return {Kind::kCycle, best_integer_cycle(model, best_cycle(model)).cycle_length.value_or(HUGE_VAL)};
    case Kind::kReorder:
      Model(model).add_reorder_points(site, policy.reorder_points);
      break;
    case Kind::kOptimalReorder:
      return best_reorder_policy(site, model, context, warnings);
  }
  return policy;
}

bool never_visits(const Model& model, const Policy& policy) {
  if (policy.kind == Kind::kCycle) return std::isinf(policy.value);
  if (model.has_deadline()) return false;
  if (policy.kind == Kind::kReorder) return model.items.empty();
  return !model.always_calls(policy.value) && model.never_calls(policy.value);
}

std::string short_cycle_warning(double length, double lead_time) {
  if (length >= lead_time)
    return fmt::format("a fixed cycle of {:.6g} is longer than the longest cycle that is allowed", length);
  return fmt::format("a fixed cycle of {:.6g} is shorter than the lead time {:.6g}, so it cannot be driven",
                     length, lead_time);
}

}  // namespace restock::vending
