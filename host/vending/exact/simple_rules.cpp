#include "vending/exact/simple_rules.hpp"

#include <cmath>

#include "numerics/quadrature.hpp"
#include "restock/error.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/survival.hpp"

namespace restock::vending {
namespace {

constexpr double kAccuracy = 1e-13;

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

/// By then a limit has all but surely been reached.
double horizon_of(const Model& model) {
  return Survival(model, 2 * largest_risk(model)).horizon(kAccuracy / 100);
}

numerics::Integral integrate_survival_and_risk(const Model& model, double from, double to) {
  demand::Window law;
  numerics::Integrand integrand{.width = 2, .nodes_at_once = numerics::kNodesPerPanel};
  integrand.fill = [&](std::span<const double> times, double* values) {
    for (std::size_t i = 0; i < times.size(); ++i) survival_and_risk(model, times[i], law, values + 2 * i);
  };
  integrand.norms = [](const std::vector<double>& v) {
    return numerics::Errors{std::abs(v[0]), std::abs(v[1])};
  };
  return numerics::integrate(
      integrand, {{from, to}},
      {kAccuracy * to, kAccuracy * std::max(model.full_cost(), 1e-9 * largest_risk(model) * to)});
}

/// The same integrals, as sums over the looks. With n levels in all, nothing happens faster than in t/√n. So
/// after 100√n looks, by Euler and Maclaurin, the rest is an integral between midpoints less Δ²/24 times the
/// change in slope, to 1e-12.
Cost reviewed_limits_cost(const Model& model) {
  double levels = 0;
  for (const ModelItem& item : model.items) levels += item.limit == kNoLimit ? item.slots : item.limit;
  const double smooth_from = std::ceil(100 * std::sqrt(levels + 100));
  const double looks = std::ceil(model.longest_wait / model.review - 0.5);
  const auto time_of = [&](double look) { return model.lead_time - model.drive_time + look * model.review; };
  demand::Window law;
  double waiting = 0;
  double risks = 0;
  double values[2] = {1, 0};
  const auto add = [&](double look, double weight) {
    survival_and_risk(model, time_of(look), law, values);
    waiting += weight * model.review * values[0];
    risks += weight * model.review * values[1];
  };
  double look = 0;
  for (; values[0] > kAccuracy / 100 && look < std::min(looks, smooth_from); ++look) add(look, 1);
  numerics::Errors errors{};
  if (values[0] > kAccuracy / 100 && look < looks) {
    constexpr double kSlopeWeight = 1.0 / 24;
    const double end = model.has_deadline() ? looks : std::ceil(horizon_of(model) / model.review) + look;
    const double last = std::min(time_of(end - 0.5), time_of(look) + horizon_of(model));
    const numerics::Integral rest = integrate_survival_and_risk(model, time_of(look - 0.5), last);
    waiting += rest.value[0];
    risks += rest.value[1];
    errors = rest.errors;
    add(look, kSlopeWeight);
    add(look - 1, -kSlopeWeight);
    add(end, -kSlopeWeight);
    add(end - 1, kSlopeWeight);
  }
  const double length = model.lead_time + waiting;
  const double cost = (model.full_cost() + risks) / length;
  const double error = 100 * kAccuracy * cost + (errors[1] + cost * errors[0]) / length;
  return {cost, cost - error, cost + error, length};
}

}  // namespace

double largest_risk(const Model& model) {
  double risk = model.full_risk;
  for (const ModelItem& item : model.items) risk += item.largest_rise();
  return risk;
}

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
  const numerics::Integral integral =
      integrate_survival_and_risk(model, 0, std::min(model.longest_wait, horizon_of(model)));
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
