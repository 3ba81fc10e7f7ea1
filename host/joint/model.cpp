#include "joint/model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "backlog/item_checks.hpp"
#include "demand/loss_table.hpp"
#include "numerics/special.hpp"
#include "runtime/checks.hpp"

namespace restock::joint {
namespace {

/// Its logarithmic batches then stay below the largest batch.
constexpr double kMostDispersion = 2000;
/// A variance that was rounded as the rate was is taken for Poisson's.
constexpr double kSameVariance = 1e-9;

void check_joint_item(const JointItem& item, const JointProblem& problem) {
  const backlog::ItemNumbers numbers{.rate = item.rate,
                                     .holding_cost = item.holding_cost,
                                     .shortage_cost = item.shortage_cost,
                                     .penalty = item.penalty,
                                     .minor_cost = item.minor_cost};
  backlog::check_numbers(numbers);
  backlog::check_lead_time(item.lead_time);
  runtime::require_amount("the unit cost", item.unit_cost);
  if (item.variance) runtime::require_amount("the variance", *item.variance);
  if (item.rate == 0) return;
  backlog::require_reason_to_order(numbers, "a shortage cost or a penalty");
  if (problem.in_periods && item.lead_time != std::floor(item.lead_time))
    throw InputError(fmt::format("in periods a lead time is a whole number, and not {}", item.lead_time));
  require_span(item.rate * (item.lead_time + (problem.in_periods ? 1 : 0)));
}

demand::DemandLaw demand_of(const JointItem& item) {
  demand::DemandLaw law(item.rate, item.batches);
  if (!item.variance) return law;
  if (law.has_batches()) throw InputError("batches decide the variance; give one or the other");
  const double dispersion = *item.variance / item.rate;
  if (dispersion < 1 - kSameVariance) {
    throw InputError(
        fmt::format("the variance {} is below the rate {}, and Poisson demand is the steadiest that is "
                    "covered; raise it to the rate, or leave it out",
                    *item.variance, item.rate));
  }
  if (dispersion > kMostDispersion) {
    throw LimitError(fmt::format(
        "the variance is over {} times the rate, the limit; count demand in larger units", kMostDispersion));
  }
  return dispersion > 1 + kSameVariance ? demand::DemandLaw::negative_binomial(item.rate, dispersion) : law;
}

void find_cheapest(CostCurve& curve) {
  constexpr double kRounding = 1e-12;
  const std::vector<double>& table = curve.table;
  const auto cheapest =
      static_cast<int>(std::min_element(table.rbegin(), table.rend()).base() - 1 - table.begin());
  curve.cheapest = curve.low + cheapest;
  for (int i = 1; i < static_cast<int>(table.size()); ++i) {
    const double wrong_way = i <= cheapest ? table[i] - table[i - 1] : table[i - 1] - table[i];
    if (wrong_way > kRounding * table[i]) curve.is_unimodal = false;
  }
}

// In periods, an order decides the closing level L periods later. The units short in that period are the
// backlog at its end, less that at its start.
CostCurve cost_curve(const ModelItem& item, const Model& model) {
  const JointItem& given = *item.given;
  const demand::Window early = item.demand_over(given.lead_time);
  const demand::Window late = model.in_periods ? item.demand_over(given.lead_time + 1) : early;
  const demand::LossTable opening(early);
  const demand::LossTable closing(late);
  const double weight = std::pow(model.discount, given.lead_time);
  const double interest = model.decay * given.unit_cost;
  const double purchases = given.unit_cost * given.rate * (model.in_periods ? model.discount : 1);
  if (interest > 0 && interest >= weight * given.shortage_cost) {
    throw InputError(fmt::format(
        "putting off a purchase saves {:.4g} a unit in interest, and its backlog costs only {:.4g}, so it "
        "is best never to buy; raise the shortage cost, or leave out the unit cost",
        interest, weight * given.shortage_cost));
  }
  runtime::require_positive("the discount over the lead time", std::max(weight, 1e-300));
  CostCurve curve;
  curve.low = early.first;
  curve.backlog_slope = weight * given.shortage_cost - interest;
  curve.stock_slope = weight * given.holding_cost + interest;
  const bool counts_customers = given.penalty > 0 && !model.in_periods;
  const int end = late.end() + (counts_customers ? static_cast<int>(item.demand.sizes().size()) : 1);
  for (int position = curve.low; position < end; ++position) {
    const double units_short = counts_customers ? closing.units_short(item.demand, position)
                                                : closing.shortage(position) - opening.shortage(position);
    const double later = given.holding_cost * closing.surplus(position) +
                         given.shortage_cost * closing.shortage(position) + given.penalty * units_short;
    curve.table.push_back(weight * later + interest * position + purchases);
    curve.sums.push_back(curve.sums.back() + curve.table.back());
  }
  find_cheapest(curve);
  return curve;
}

ModelItem model_item(const JointItem& given, const Model& model) {
  ModelItem item{&given, demand_of(given)};
  const std::vector<double>& sizes = item.demand.sizes();
  for (std::size_t size = 1; size < sizes.size(); ++size)
    item.variance += item.demand.customer_rate() * sizes[size] * static_cast<double>(size * size);
  item.cost = cost_curve(item, model);
  if (model.in_periods) {
    item.step_demand = item.demand_over(1);
    item.step_discount = model.discount;
  } else {
    item.step_demand.mass = sizes;
    item.step_time = 1 / (item.demand.customer_rate() + model.decay);
    item.step_discount = item.demand.customer_rate() * item.step_time;
  }
  return item;
}

/// All demand is backlog until the first order arrives.
double start_cost_of(const JointItem& item, const Model& model) {
  if (model.decay == 0) return 0;
  const auto cost_rate = [&](double time, double age) {
    return std::pow(model.discount, time) * item.rate * (item.shortage_cost * age + item.penalty);
  };
  if (!model.in_periods)
    return numerics::integrate_smooth([&](double time) { return cost_rate(time, time); }, 0, item.lead_time);
  require_span(item.lead_time);
  double cost = 0;
  for (int period = 0; period < item.lead_time; ++period) cost += cost_rate(period, period + 1);
  return cost;
}

}  // namespace

std::string label_of(const JointProblem& problem, std::size_t item) {
  return runtime::item_label(problem.items[item].name, item);
}

demand::Window ModelItem::demand_over(double time, int top) const {
  require_span(std::min<double>(rate() * time, top));
  demand::Window law;
  demand.capped(time, top, kNegligible, law);
  return law;
}

double ModelItem::cycle_slope() const {
  const double stocked =
      cost.is_flat() || given->penalty > 0 ? 1 : cost.backlog_slope / (cost.backlog_slope + cost.stock_slope);
  return rate() * cost.stock_slope * stocked / 2;
}

Model::Model(const JointProblem& problem)
    : fixed_cost(problem.fixed_cost), in_periods(problem.in_periods), discount(problem.discount.value_or(1)) {
  runtime::require_amount("the fixed cost", fixed_cost);
  if (problem.discount && !(discount > 0 && discount < 1)) {
    throw InputError(fmt::format(
        "the discount is {}; it must lie between 0 and 1, or be left out for the long-run cost", discount));
  }
  if (problem.items.size() > kMostJointItems)
    throw LimitError(
        fmt::format("there are {} items; the limit is {}", problem.items.size(), kMostJointItems));
  decay = in_periods ? 1 - discount : -std::log(discount);
  for (const JointItem& given : problem.items) {
    try {
      check_joint_item(given, problem);
      if (given.rate == 0) continue;
      items.push_back(model_item(given, *this));
      start_cost += start_cost_of(given, *this);
    } catch (const InputError& error) {
      error.rethrow_at(label_of(problem, &given - problem.items.data()));
    }
    customer_rate += items.back().demand.customer_rate();
    least_cost += items.back().cost.least();
    has_minor_costs = has_minor_costs || given.minor_cost > 0;
  }
  if (items.empty()) throw InputError("no item has a rate above 0, so there is nothing to order");
}

}  // namespace restock::joint
