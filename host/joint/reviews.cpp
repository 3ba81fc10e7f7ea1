#include "joint/reviews.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "joint/item_cycle.hpp"
#include "joint/quantity_cycles.hpp"
#include "numerics/special.hpp"

namespace restock::joint {
namespace {

/// A search keeps within this factor above its start. Only an item that is best not stocked gains by more.
constexpr double kWidestSearch = 16;

/// Prices reviews of one kind, and starts each item's search from its last rule.
class ReviewPricer {
 public:
  using CycleOf = std::function<ItemCycle(std::size_t item)>;

  ReviewPricer(const Model& model, const JointRule& given, const kernels::Executor& executor)
      : model_(model), given_(given), executor_(executor), rules_(model.items.size()) {}

  double price(const CycleOf& cycle_of) {
    double time = 0;
    executor_.for_each(rules_.size(), [&](std::size_t i) {
      ItemCycle cycle = cycle_of(i);
      const double minor_cost = model_.items[i].minor_cost();
      rules_[i] = given_.levels.empty()
                      ? cycle.optimise(minor_cost, has_rules_ ? &rules_[i] : nullptr)
                      : cycle.evaluate(given_.levels[i].can_order, given_.levels[i].order_up_to, minor_cost);
      if (i == busiest_) time = cycle.time();
    });
    has_rules_ = true;
    double cost = model_.fixed_cost / time;
    for (const ItemRule& rule : rules_) cost += rule.cost;
    return cost;
  }

  /// With the rules of the last price.
  PricedRule result(double cost) const {
    PricedRule priced{given_, cost};
    priced.rule.levels.clear();
    for (const ItemRule& rule : rules_) priced.rule.levels.push_back({rule.order_up_to, rule.reorder_point});
    return priced;
  }

 private:
  const Model& model_;
  const JointRule& given_;
  const kernels::Executor& executor_;
  std::vector<ItemRule> rules_;
  bool has_rules_ = false;
  /// All cycles take the same time, and this item's has the most digits.
  std::size_t busiest_ = std::max_element(model_.items.begin(), model_.items.end(),
                                          [](const ModelItem& a, const ModelItem& b) {
                                            return a.demand.customer_rate() < b.demand.customer_rate();
                                          }) -
                         model_.items.begin();
};

/// An item's cycles between periodic reviews. In periods, a longer one only adds to a shorter one's stays.
class PeriodicCycles {
 public:
  PeriodicCycles(const Model& model, const ModelItem& item) : model_(model), item_(item) {}

  ItemCycle of(double interval) {
    if (!model_.in_periods)
      return ItemCycle::ending_at(item_, model_.decay, item_.demand_over(interval),
                                  std::pow(model_.discount, interval));
    require_span(interval);
    const auto shorter = std::prev(known_.upper_bound(static_cast<int>(interval)));
    std::vector<double> stays = shorter->second;
    for (int period = shorter->first; period < interval; ++period) {
      const double weight = std::pow(model_.discount, period);
      if (weight < kNegligible) break;
      const demand::Window law = item_.demand_over(period);
      stays.resize(std::max<std::size_t>(stays.size(), law.end()), 0.0);
      for (int d = law.first; d < law.end(); ++d) stays[d] += weight * law.mass[d - law.first];
    }
    constexpr std::size_t kMostKeptStays = 1 << 14;
    if (known_.size() * stays.size() < kMostKeptStays) known_.emplace(static_cast<int>(interval), stays);
    return {item_, model_.decay, std::move(stays)};
  }

 private:
  const Model& model_;
  const ModelItem& item_;
  std::map<int, std::vector<double>> known_{{0, {}}};
};

/// The base interval if demand were certain: items join in order of their own cycles, while those are
/// shorter.
double certain_interval(const Model& model) {
  std::vector<std::pair<double, const ModelItem*>> by_cycle;
  for (const ModelItem& item : model.items)
    by_cycle.emplace_back(item.minor_cost() / item.cycle_slope(), &item);
  std::sort(by_cycle.begin(), by_cycle.end());
  double setups = model.fixed_cost;
  double slope = 0;
  for (const auto& [square, item] : by_cycle) {
    if (slope > 0 && square > setups / slope) break;
    setups += item->minor_cost();
    slope += item->cycle_slope();
  }
  return std::sqrt(setups / slope);
}

/// The part of a cost that reviews can change, which is what a search should compare.
double avoidable(const Model& model, double cost) { return std::max(cost - model.least_cost, 1e-12 * cost); }

}  // namespace

PricedRule best_periodic_rule(const Model& model, const JointRule& given, const kernels::Executor& executor) {
  ReviewPricer pricer(model, given, executor);
  std::vector<PeriodicCycles> cycles;
  for (const ModelItem& item : model.items) cycles.emplace_back(model, item);
  const auto price = [&](double interval) {
    return pricer.price([&](std::size_t i) { return cycles[i].of(interval); });
  };
  const double shortest = model.in_periods ? 1 : 1e-3 / model.customer_rate;
  const double start =
      std::max(std::min(certain_interval(model), model.decay > 0 ? 2 / model.decay : HUGE_VAL), shortest);
  const numerics::Scan scan{model.fixed_cost > 0 ? start : shortest, shortest,
                            std::ceil(kWidestSearch * start / shortest) * shortest,
                            model.in_periods ? 1.1 : 1.05, model.in_periods};
  const double interval =
      given.interval
          ? *given.interval
          : numerics::find_rough_minimum([&](double at) { return avoidable(model, price(at)); }, scan).at;
  PricedRule priced = pricer.result(price(interval));
  priced.rule.interval = interval;
  return priced;
}

PricedRule best_quantity_rule(const Model& model, const JointRule& given, double interval, double most_terms,
                              const kernels::Executor& executor) {
  ReviewPricer pricer(model, given, executor);
  QuantityCycles cycles(model, most_terms, executor);
  const auto price = [&](double quantity) {
    require_span(quantity);
    cycles.prepare(static_cast<int>(quantity));
    return pricer.price([&](std::size_t i) { return cycles.of(i, static_cast<int>(quantity)); });
  };
  const double start =
      std::max(1.0, std::round(cycles.counted_rate() * (model.in_periods ? interval - 0.5 : interval)));
  const double quantity =
      given.quantity ? static_cast<double>(*given.quantity)
                     : numerics::find_rough_minimum([&](double at) { return avoidable(model, price(at)); },
                                                    {start, 1, kWidestSearch * start, 1.1, true})
                           .at;
  PricedRule priced = pricer.result(price(quantity));
  priced.rule.quantity = static_cast<std::int64_t>(quantity);
  return priced;
}

}  // namespace restock::joint
