#include "vending/exact/simple_rules.hpp"

#include <cmath>

#include "numerics/quadrature.hpp"
#include "restock/error.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/survival.hpp"

namespace restock::vending {
namespace {

constexpr double kAccuracy = 1e-13;

double largest_risk(const Model& model) {
  double risk = model.full_risk;
  for (const ModelItem& item : model.items) risk += item.largest_rise();
  return risk;
}

/// P(no limit is reached by `time`), and the mean of ĝ on that event.
void survival_and_risk(const Model& model, double time, demand::Window& law, double* values) {
  double survival = 1;
  double risk = 0;
  for (const ModelItem& item : model.items) {
    item.demand.capped(time, item.limit == kNoLimit ? item.slots : item.limit, 1e-24, law);
    double item_survival = 0;
    double item_fee = 0;
    for (int demanded = law.first; demanded < std::min(law.end(), item.limit); ++demanded) {
      item_survival += law.mass[demanded - law.first];
      item_fee += law.mass[demanded - law.first] * item.fee(demanded);
    }
    risk = risk * item_survival + survival * item_fee;
    survival *= item_survival;
  }
  values[0] = survival;
  values[1] = risk;
}

/// The same integrals, as sums over the looks.
Cost reviewed_limits_cost(const Model& model) {
  constexpr double kMostLooks = 1e6;
  demand::Window law;
  double waiting = 0;
  double risks = 0;
  double values[2] = {1, 0};
  for (int look = 0; values[0] > kAccuracy / 100 && (look + 0.5) * model.review < model.longest_wait;
       ++look) {
    if (look > kMostLooks)
      throw LimitError(
          "a cycle of this rule has over a million looks, the limit; leave out the review, which then "
          "changes nothing");
    survival_and_risk(model, model.lead_time - model.drive_time + look * model.review, law, values);
    waiting += model.review * values[0];
    risks += model.review * values[1];
  }
  const double cost = (model.full_cost() + risks) / (model.lead_time + waiting);
  return {cost, cost * (1 - 100 * kAccuracy), cost * (1 + 100 * kAccuracy), model.lead_time + waiting};
}

}  // namespace

Cost always_cost(const Model& model) {
  if (model.lead_time == 0 && model.fixed_cost > 0) {
    throw InputError(
        "this rule calls a visit when the site is full, and the lead time is 0, so visits never stop and the "
        "cost "
        "is infinite; lower the floor or the reorder points, or raise the threshold");
  }
  Cost cost = rounded_cost(model.lead_time > 0 ? model.full_cost() / model.lead_time : model.full_risk,
                           model.lead_time);
  cost.continue_states = 0;
  return cost;
}

Cost never_cost(const Model& model) {
  if (!model.has_deadline()) return rounded_cost(model.empty_risk, std::nullopt);
  const double length = model.lead_time + model.longest_wait;
  return rounded_cost(cycle_of_length(model, length).cost_rate, length);
}

// With S the event that no item has reached its limit, the cost is (G(Q) + ∫ E[ĝ; S] dt) / (τ + ∫ P(S) dt).
Cost limits_cost(const Model& model) {
  if (model.limit_at_full || model.longest_wait == 0) return always_cost(model);
  if (!model.has_limit) return never_cost(model);
  if (model.review > 0) return reviewed_limits_cost(model);
  const double top_risk = largest_risk(model);
  const double horizon = std::min(model.longest_wait, Survival(model, 2 * top_risk).horizon(kAccuracy / 100));
  demand::Window law;
  numerics::Integrand integrand{.width = 2, .batch_nodes = numerics::kNodesPerPanel};
  integrand.fill = [&](std::span<const double> times, double* values) {
    for (std::size_t i = 0; i < times.size(); ++i) survival_and_risk(model, times[i], law, values + 2 * i);
  };
  integrand.norms = [](const std::vector<double>& v) {
    return numerics::Errors{std::abs(v[0]), std::abs(v[1])};
  };
  const numerics::Integral integral = numerics::integrate(
      integrand, {{0, horizon}},
      {kAccuracy * horizon, kAccuracy * std::max(model.full_cost(), 1e-9 * top_risk * horizon)});
  const double length = model.lead_time + integral.value[0];
  const double cost = (model.full_cost() + integral.value[1]) / length;
  const double error =
      (integral.errors[1] + cost * integral.errors[0]) / length + kAccuracy * (10 * cost + top_risk / 100);
  return {cost, std::max(0.0, cost - error), cost + error, length};
}

std::optional<Cost> extreme_threshold_cost(const Model& model, double threshold) {
  if (model.always_calls(threshold)) return always_cost(model);
  if (model.never_calls(threshold)) return never_cost(model);
  return std::nullopt;
}

}  // namespace restock::vending
