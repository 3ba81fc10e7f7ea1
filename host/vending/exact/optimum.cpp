#include "vending/exact/optimum.hpp"

#include <fmt/core.h>

#include "core/remedies.hpp"
#include "vending/approximations.hpp"
#include "vending/engine/methods.hpp"
#include "vending/exact/simple_rules.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock::vending {
namespace {

Optimum closed_form_optimum(const Model& model, Regime regime, const std::vector<double>& others) {
  const Cost cost = regime == Regime::kAlways ? always_cost(model) : never_cost(model);
  return {{cost.cost_rate, cost}, std::vector<Cost>(others.size(), cost)};
}

/// Refines until the tolerance is met or nothing more can be done; nothing if α* lies above the curve's cap.
std::optional<Cost> refined_optimum(CostCurve& curve, double start, double tolerance) {
  while (true) {
    const std::optional<Cost> cost = curve.optimum(start);
    if (!cost || relative_width(*cost) <= tolerance || !curve.refine(relative_width(*cost) / tolerance, 2))
      return cost;
  }
}

/// Likewise for a given threshold. If some state's ĝ equals it, or nearly, finer curves gain nothing up to
/// the limit of work. A caller who does not insist stops at the first that gains little.
Cost refined_rule(CostCurve& curve, double threshold, double tolerance, bool insists = true) {
  constexpr double kLittleGain = 0.9;
  for (double last_width = HUGE_VAL;;) {
    const Cost cost = curve.rule(threshold);
    const double width = relative_width(cost);
    const bool has_stalled = !insists && width > kLittleGain * last_width;
    if (width <= tolerance || has_stalled || !curve.refine(width / tolerance, 1)) return cost;
    last_width = width;
  }
}

/// With a review, and a visit that costs no more than all the stock saves. A rule then costs more than never
/// calling only by the stock that is left when the van comes, over the cycle's length. An item that has any
/// left would sell a unit within the next Δ with the chance 1 − exp(−νΔ), and its fee lacks that much of its
/// greatest. All the fees together lack less than Σ λb − threshold.
double most_above_never(const Model& model, double threshold) {
  double stock_per_risk = 0;
  for (const ModelItem& item : model.items) {
    const double sale_chance = -std::expm1(-item.demand.customer_rate() * model.review);
    stock_per_risk = std::max(stock_per_risk, item.slots * model.review / sale_chance);
  }
  const double shortest_cycle = model.lead_time > 0 ? model.lead_time : model.review;
  return (model.empty_risk - threshold) * stock_per_risk / shortest_cycle;
}

/// A lower bound on α*. With n visits per unit of time an item sells at most n·Q units, so any rule costs at
/// least n·A + Σ b·(λ − n·Q)⁺. That is least at n = 0 or at some item's λ/Q.
double fluid_bound(const Model& model) {
  std::vector<const ModelItem*> stocked;
  for (const ModelItem& item : model.items) {
    if (item.slots > 0) stocked.push_back(&item);
  }
  const auto visits_for = [](const ModelItem* item) { return item->demand.rate() / item->slots; };
  std::ranges::sort(stocked, {}, visits_for);
  double cost = model.empty_risk;
  double visits = 0;
  double slope = model.fixed_cost - model.stock_value;
  for (const ModelItem* item : stocked) {
    cost += std::min(0.0, slope) * (visits_for(item) - visits);
    visits = visits_for(item);
    slope += item->stockout_cost * item->slots;
  }
  return cost;
}

}  // namespace

double approximations_tolerance(const SolveOptions& options) {
  constexpr double kUsualWidth = 1e-3;
  return options.threshold_tolerance.value_or(std::max(options.tolerance, kUsualWidth));
}

Cost at_least(Cost cost, const Cost& optimum) {
  cost.lower = std::max(cost.lower, optimum.lower);
  cost.cost_rate = std::max(cost.cost_rate, optimum.cost_rate);
  cost.upper = std::max(cost.upper, cost.cost_rate);
  return cost;
}

bool prefers_second(const Cost& transform, const Cost& other) {
  return relative_width(other) <= 1.5 * relative_width(transform);
}

Cost combined(const Cost& transform, const Cost& other) {
  Cost cost = prefers_second(transform, other) ? other : transform;
  cost.lower = std::min(cost.cost_rate, std::max(transform.lower, other.lower));
  cost.upper = std::max(cost.cost_rate, std::min(transform.upper, other.upper));
  return cost;
}

void unless_too_large(const std::function<void()>& step) {
  try {
    step();
  } catch (const runtime::ShareTooSmall&) {
    throw;
  } catch (const LimitError&) {
    return;
  }
}

Regime regime_of(kernels::Answer::Outcome outcome) {
  if (outcome == kernels::Answer::Outcome::kAlways) return Regime::kAlways;
  return outcome == kernels::Answer::Outcome::kNever ? Regime::kNever : Regime::kTrigger;
}

Regime regime_of(const Model& model) {
  if (model.limit_at_full) return Regime::kAlways;
  return regime_of(kernels::regime_of(model.fixed_cost, least_visit_cost(model), model, model.has_limit,
                                      model.longest_wait));
}

bool waits_for_deadline(const Model& model) {
  return model.has_deadline() && model.never_calls(never_cost(model).cost_rate);
}

Solution solve_closed_forms(const Model& model, bool with_approximations) {
  Solution solution;
  solution.fixed_cycle = best_cycle(model);
  solution.drivable_cycle = drivable(model, solution.fixed_cycle);
  solution.integer_cycle = best_integer_cycle(model, solution.fixed_cycle);
  solution.a_min = least_visit_cost(model);
  solution.a_max = largest_visit_cost(model);
  solution.has_approximations = with_approximations;
  if (!with_approximations) return solution;
  const Approximations approximations = approximate(model);
  solution.alpha_g.threshold = approximations.alpha_g;
  solution.alpha_ghat.threshold = approximations.alpha_ghat;
  return solution;
}

double first_cap(const Model& model, const FixedCycle& best_cycle) {
  const double cap = best_cycle.cost_rate * (1 + kernels::kCapMargin);
  return std::max(model.full_risk,
                  model.has_limit ? cap : std::min(cap, kernels::highest_calling_threshold(model)));
}

void judge(const Cost& cost, double tolerance, Provenance& provenance) {
  // Near the regime `kNever`, rules of nearly equal cost have very different cycles.
  constexpr double kUncertainRatio = 1.5;
  if (cost.cycle_bounds && cost.cycle_bounds->upper > kUncertainRatio * cost.cycle_bounds->lower) {
    warn(
        provenance, WarningKind::kUncertainCycle,
        fmt::format("the time between visits is uncertain: it is only known to lie between {:.3g} and {:.3g}",
                    cost.cycle_bounds->lower, cost.cycle_bounds->upper));
  }
  provenance.tolerance_met = relative_width(cost) <= tolerance;
  if (provenance.tolerance_met) return;
  warn(provenance, WarningKind::kToleranceMissed,
       fmt::format("the tolerance {:g} was not met: within its limits of work, memory and rounding, the {} "
                   "method bounds the cost between {} and {} (relative width {:.2g})",
                   tolerance, to_string(provenance.method), cost.lower, cost.upper, relative_width(cost)));
}

Optimum find_optimum(const Model& model, const FixedCycle& best_cycle, const std::vector<double>& others,
                     const SolveOptions& options, const Context& context) {
  const Regime regime = regime_of(model);
  if (regime != Regime::kTrigger) return closed_form_optimum(model, regime, others);
  const auto never_calls = [&](double threshold) { return model.never_calls(threshold); };
  if (waits_for_deadline(model) && std::ranges::all_of(others, never_calls))
    return closed_form_optimum(model, Regime::kNever, others);
  // The kernel has declined the site, and a review has no other method.
  constexpr double kShareNearNever = 0.9;
  if (model.review > 0 && !model.has_limit && !model.has_deadline() &&
      fluid_bound(model) > kShareNearNever * model.empty_risk) {
    Optimum never = closed_form_optimum(model, Regime::kNever, others);
    never.rule.cost.lower *= fluid_bound(model) / model.empty_risk;
    for (std::size_t i = 0; i < others.size(); ++i) {
      if (model.never_calls(others[i])) continue;
      never.others[i].lower = never.rule.cost.lower;
      never.others[i].upper += most_above_never(model, others[i]);
    }
    judge(never.rule.cost, options.tolerance, never.provenance);
    return never;
  }
  if ((model.review > 0 || model.has_deadline()) && model.has_limit && others.empty()) {
    const Cost by_floor = limits_cost(model);
    if (by_floor.lower >= largest_risk(model)) return {{by_floor.cost_rate, by_floor}};
  }
  double cap = first_cap(model, best_cycle);
  // Then α* lies between ĝ(Q) and Σ λb, which differ only by rounding.
  if (!model.has_deadline() && model.never_calls(cap))
    return closed_form_optimum(model, Regime::kNever, others);
  for (const double threshold : others) {
    if (!model.never_calls(threshold)) cap = std::max(cap, threshold);
  }

  Optimum result;
  for (std::size_t attempt = 0;;) {
    const OtherMethods choice(model, cap, options, context);
    const Method method = choice.order()[std::min(attempt, choice.order().size() - 1)];
    const std::unique_ptr<CostCurve> curve = choice.make_curve(method);
    const double start = others.empty() ? cap : std::clamp(others.back(), model.full_risk, cap);
    std::optional<Cost> cost = refined_optimum(*curve, start, options.tolerance);
    if (!cost && model.has_limit) {
      cap = std::max(cap * 1.01, std::min(curve->rule(cap).upper, limits_cost(model).upper));
      continue;
    }
    if (!cost) {  // α* is within a few ties of Σ λb, above every cap that still calls.
      cost = curve->rule(cap);
      *cost = {model.empty_risk, cap, model.empty_risk * (1 + kTie), cost->cycle_length};
    }
    if (relative_width(*cost) > options.tolerance && ++attempt < choice.order().size()) continue;

    result.rule = {model.has_limit ? cost->cost_rate : std::min(cost->cost_rate, cap), *cost};
    for (const double threshold : others) {
      const std::optional<Cost> extreme = extreme_threshold_cost(model, threshold);
      result.others.push_back(
          at_least(extreme ? *extreme
                           : refined_rule(*curve, threshold, approximations_tolerance(options),
                                          options.threshold_tolerance.has_value()),
                   *cost));
    }
    result.provenance = {method, curve->backend()};
    judge(*cost, options.tolerance, result.provenance);
    return result;
  }
}

Cost threshold_cost(Model model, double threshold, const SolveOptions& options, const Context& context,
                    Provenance& provenance) {
  if (const auto cost = extreme_threshold_cost(model, threshold)) return *cost;
  // Levels that exceed the threshold by themselves become limits. If nothing else can, the limits are the
  // rule.
  double largest_rise = 0;
  for (ModelItem& item : model.items) {
    item.limit = item.limit_within(model.span(threshold));
    model.has_limit = model.has_limit || item.limit != kNoLimit;
    largest_rise += item.largest_rise();
  }
  const bool lists_states = options.method == Method::kEnumerate || options.method == Method::kSplit;
  if (largest_rise <= model.span(threshold)) {
    if (!lists_states) return limits_cost(model);
    threshold = std::min(threshold, model.full_risk + largest_rise);
  }

  const OtherMethods choice(model, threshold, options, context, OtherMethods::Purpose::kThreshold);
  Cost cost;
  for (const Method method : choice.order()) {
    const std::unique_ptr<CostCurve> curve = choice.make_curve(method);
    cost = refined_rule(*curve, threshold, options.tolerance);
    provenance = {method, curve->backend()};
    if (relative_width(cost) <= options.tolerance) break;
  }
  return cost;
}

}  // namespace restock::vending
