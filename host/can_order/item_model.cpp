#include "can_order/item_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock::can_order {
namespace {

using runtime::kMostPositions;
using runtime::require_span;

constexpr int kMostIterations = 300;
constexpr double kStrictGain = 1e-10;
constexpr double kMostSearchSteps = 2e8;

void check_can_order_item(const CanOrderItem& item) {
  runtime::require_positive("the rate", item.rate);
  backlog::check_numbers(numbers_of(item));
  if (item.joining_cost > item.trigger_cost)
    throw InputError(
        "the minor cost is above the fixed cost, which is the whole cost of an order and includes it");
  if (!item.rule)
    backlog::require_reason_to_order(numbers_of(item), "a shortage cost, a penalty or a fill_rate");
  double total = 0;
  for (const LeadTime& lead_time : item.lead_time) {
    backlog::check_lead_time(lead_time.length);
    runtime::require_between("a lead time's probability", lead_time.probability, 0, 1);
    runtime::require_between("the demand in a lead time", item.rate * lead_time.length, 0, kMostPositions);
    total += lead_time.probability;
  }
  if (std::abs(total - 1) > 1e-6)
    throw InputError(fmt::format("the lead times' probabilities sum to {:.9g}; they must sum to 1", total));
  if (item.rule) {
    runtime::require_between("order_up_to", item.rule->order_up_to, -1e8, 1e8);
    runtime::require_between("can_order", item.rule->can_order, item.rule->order_up_to - kMostPositions,
                             item.rule->order_up_to - 1);
    runtime::require_between("must_order", item.rule->must_order, item.rule->order_up_to - kMostPositions,
                             item.rule->can_order);
  }
  demand::batch_probabilities(item.batches);
}

const CanOrderItem& checked(const CanOrderItem& item) {
  try {
    check_can_order_item(item);
  } catch (const InputError& error) {
    if (item.name.empty()) throw;
    error.rethrow_at(fmt::format("item '{}'", item.name));
  }
  return item;
}

demand::Window lead_time_demand(const CanOrderItem& item, const demand::DemandLaw& demand) {
  std::vector<demand::Window> laws(item.lead_time.size());
  demand::Window mixed{std::numeric_limits<int>::max()};
  double total = 0;
  for (std::size_t i = 0; i < laws.size(); ++i) {
    demand.capped(item.lead_time[i].length, demand::kUncapped, 1e-20, laws[i]);
    mixed.first = std::min(mixed.first, laws[i].first);
    total += item.lead_time[i].probability;
  }
  for (std::size_t i = 0; i < laws.size(); ++i) {
    mixed.mass.resize(std::max(mixed.end(), laws[i].end()) - mixed.first, 0.0);
    for (int k = laws[i].first; k < laws[i].end(); ++k)
      mixed.mass[k - mixed.first] += item.lead_time[i].probability / total * laws[i].mass[k - laws[i].first];
  }
  return mixed;
}

}  // namespace

backlog::ItemNumbers numbers_of(const CanOrderItem& item) {
  return {item.rate,         item.holding_cost, item.shortage_cost, item.penalty,
          item.trigger_cost, item.joining_cost, item.fill_rate};
}

ItemModel::ItemModel(const CanOrderItem& item)
    : item_(checked(item)),
      demand_(item.rate, item.batches),
      lead_demand_(lead_time_demand(item, demand_)),
      losses_(lead_demand_) {
  const std::vector<double>& sizes = demand_.sizes();
  at_least_.assign(sizes.size() + 1, 0.0);
  for (std::size_t k = sizes.size(); k-- > 0;) at_least_[k] = at_least_[k + 1] + sizes[k];
  while (at_least_[reach_ + 1] > 1e-3) ++reach_;
  for (int position = lead_demand_.first; position < lead_demand_.end() + static_cast<int>(sizes.size());
       ++position) {
    short_.push_back(losses_.units_short(demand_, position));
  }
}

double ItemModel::inventory_cost(int position) const {
  return item_.holding_cost * losses_.surplus(position) + item_.shortage_cost * losses_.shortage(position);
}

double ItemModel::units_short(int position) const {
  if (position <= lead_demand_.first) return item_.rate;
  const auto row = static_cast<std::size_t>(position - lead_demand_.first);
  return row < short_.size() ? short_[row] : 0.0;
}

// Eqs. 2.7 to 2.9, solved for the unknown that they have on both sides.
std::vector<ItemModel::Passage> ItemModel::passages(CanOrderRule rule, int top,
                                                    double opportunity_rate) const {
  require_span(1.0 * top - rule.must_order);
  const std::vector<double>& sizes = demand_.sizes();
  const double customers = demand_.customer_rate();
  const std::vector<int>& possible = demand_.size_chances().sizes();
  std::size_t fitting = 0;  // Of those, the sizes that leave the position above s.
  std::vector<Passage> rows(top - rule.must_order);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const int position = rule.must_order + 1 + static_cast<int>(i);
    Passage later{};
    Passage second{};  // Two sums keep the adder busy.
    const auto add = [&](Passage& sum, std::size_t size) {
      for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += sizes[size] * rows[i - size][k];
    };
    if (fitting < possible.size() && possible[fitting] <= static_cast<int>(i)) ++fitting;
    std::size_t left = fitting;
    for (; left > 1; left -= 2) {
      add(later, possible[left - 1]);
      add(second, possible[left - 2]);
    }
    if (left == 1) add(later, possible[0]);
    const Passage here{1, inventory_cost(position), units_short(position),
                       customers * at_least_[std::min(i + 1, sizes.size())]};
    const double stay = 1 / (customers + (position <= rule.can_order ? opportunity_rate : 0.0));
    for (std::size_t k = 0; k < here.size(); ++k)
      rows[i][k] = (here[k] + customers * (later[k] + second[k])) * stay;
  }
  return rows;
}

Performance ItemModel::summarise(CanOrderRule rule, const Passage& cycle) const {
  const auto [time, cost, lost, triggers] = cycle;
  return {rule, (cost + std::lerp(item_.joining_cost, item_.trigger_cost, triggers)) / time, lost / time,
          triggers / time, time};
}

Performance ItemModel::evaluate(CanOrderRule rule, double opportunity_rate) const {
  return summarise(rule, passages(rule, rule.order_up_to, opportunity_rate).back());
}

CanOrderResult ItemModel::describe(const Performance& performance, double opportunity_rate,
                                   double penalty) const {
  return {performance.rule,
          performance.cost + item_.penalty * performance.units_short,
          1 - performance.units_short / item_.rate,
          performance.trigger_rate,
          opportunity_rate,
          penalty};
}

/// The cheapest position, with about an economic order quantity around it.
CanOrderRule ItemModel::first_rule(double penalty) const {
  const auto rate_at = [&](int position) {
    return inventory_cost(position) + penalty * units_short(position);
  };
  int best = lead_demand_.first;
  for (int i = 0; i < static_cast<int>(short_.size()); ++i)
    best = rate_at(lead_demand_.first + i) < rate_at(best) ? lead_demand_.first + i : best;
  const double quantity = std::sqrt(2 * item_.trigger_cost * item_.rate / item_.holding_cost);
  require_span(quantity);
  return {best + static_cast<int>(quantity), best - 1, best - 1};
}

// One step of policy iteration. With g the rule's cost rate, a position's value is its expected cost until
// the next order, that order's setup included, less g times the time. Ordering beats waiting where the value
// exceeds the setup.
ItemModel::Step ItemModel::improve(const Performance& current, double opportunity_rate,
                                   double penalty) const {
  const CanOrderRule old = current.rule;
  const double gain = current.cost + penalty * current.units_short;
  const double margin = kStrictGain * gain * current.cycle_length;
  // Ordering up to a position whose holding cost alone is above the mean cost never pays.
  int top = old.order_up_to;
  while (item_.holding_cost * losses_.surplus(top + 1) <= gain) {
    ++top;
    require_span(top - old.must_order);
  }
  const std::vector<Passage> rows = passages(old, top, opportunity_rate);
  const double customers = demand_.customer_rate();
  const auto value = [&](int position) {
    if (position <= old.must_order) {
      return (inventory_cost(position) + penalty * units_short(position) - gain +
              customers * item_.trigger_cost + opportunity_rate * item_.joining_cost) /
             (customers + opportunity_rate);
    }
    const auto [time, cost, lost, triggers] = rows[position - old.must_order - 1];
    return cost + penalty * lost + std::lerp(item_.joining_cost, item_.trigger_cost, triggers) - gain * time;
  };

  CanOrderRule rule = old;
  for (int position = old.can_order + 1; position <= top; ++position) {
    if (value(position) < value(rule.order_up_to) - margin) rule.order_up_to = position;
  }
  // A level rises over the positions where ordering beats waiting; if it cannot, it falls past those where it
  // does not.
  const auto move = [&](int level, double setup, int least, int most) {
    const int start = level;
    while (level < most && setup + value(rule.order_up_to) < value(level + 1) - margin) ++level;
    if (level > start) return level;
    while (level > least && value(level) < setup - margin) {
      --level;
      require_span(top - level);
    }
    return level;
  };
  const int floor = lowest_must_order();
  rule.must_order = move(old.must_order, item_.trigger_cost, floor,
                         opportunity_rate > 0 ? old.can_order : rule.order_up_to - 1);
  rule.can_order = opportunity_rate > 0
                       ? move(old.can_order, item_.joining_cost, rule.must_order, rule.order_up_to - 1)
                       : rule.must_order;

  bool is_best = true;
  for (int position = std::max(floor + 1, old.must_order - reach_); position < old.order_up_to; ++position) {
    const auto agrees = [&](int level, double setup) {
      return position <= level ? value(position) >= setup - margin : value(position) <= setup + margin;
    };
    is_best = is_best && agrees(old.must_order, item_.trigger_cost) &&
              (opportunity_rate == 0 || agrees(old.can_order, item_.joining_cost));
  }
  return {rule, top, is_best};
}

// Lumpy order sizes make the values zigzag, and then a level may have to jump over positions that are worse.
CanOrderRule ItemModel::search_around(const Performance& current, int top, double opportunity_rate,
                                      double penalty) const {
  const CanOrderRule old = current.rule;
  const double steps_per_rule = (1.0 * top - old.must_order + reach_) * static_cast<double>(at_least_.size());
  const int width =
      static_cast<int>(std::clamp(std::sqrt(kMostSearchSteps / steps_per_rule) / 2, 1.0, reach_ + 1.0));
  CanOrderRule best = old;
  double least = (current.cost + penalty * current.units_short) * (1 - kStrictGain);
  for (int s = std::max(lowest_must_order(), old.must_order - width);
       s <= std::min(top - 1, old.must_order + width); ++s) {
    const int last = opportunity_rate > 0 ? std::min(top - 1, old.can_order + width) : s;
    for (int c = std::max(s, old.can_order - width); c <= last; ++c) {
      const std::vector<Passage> rows = passages({top, c, s}, top, opportunity_rate);
      for (int up_to = c + 1; up_to <= top; ++up_to) {
        const Performance other = summarise({up_to, c, s}, rows[up_to - s - 1]);
        const double cost = other.cost + penalty * other.units_short;
        if (cost < least) {
          least = cost;
          best = other.rule;
        }
      }
    }
  }
  return best;
}

// With no shortage cost, all positions below 1 cost the same, and s could sink for ever.
int ItemModel::lowest_must_order() const {
  return item_.shortage_cost > 0 ? std::numeric_limits<int>::min() : -1;
}

Performance ItemModel::iterate(CanOrderRule rule, double opportunity_rate, double penalty,
                               bool& converged) const {
  if (opportunity_rate == 0) rule.can_order = rule.must_order;
  for (int step = 0;; ++step) {
    const Performance current = evaluate(rule, opportunity_rate);
    const Step next = improve(current, opportunity_rate, penalty);
    rule = next.rule == current.rule && !next.was_best
               ? search_around(current, next.top, opportunity_rate, penalty)
               : next.rule;
    if (rule == current.rule) return current;
    if (step == kMostIterations) {
      converged = false;
      return current;
    }
  }
}

// The penalty is a Lagrange multiplier. Two rules cost the same at one value of it; if no third is better
// there, the one that meets the target is the answer that endless bisection would reach.
CanOrderResult ItemModel::meet_target(CanOrderRule rule, double opportunity_rate, double penalty) const {
  const double allowed = (1 - *item_.fill_rate) * item_.rate;
  const double scale = item_.holding_cost / item_.rate;
  bool converged = true;
  std::optional<Performance> meets;
  std::optional<Performance> misses;
  const auto try_penalty = [&](double value) {
    penalty = value;
    const Performance found = iterate(rule, opportunity_rate, penalty, converged);
    const bool is_new = !(meets && found.rule == meets->rule) && !(misses && found.rule == misses->rule);
    if (found.units_short <= allowed) {
      meets = found;
    } else {
      misses = found;
    }
    rule = found.rule;
    return is_new;
  };
  // First bracket the target, with steps that grow.
  try_penalty(penalty);
  for (double factor = 1.1; !meets; factor *= factor) {
    if (penalty > 1e25 * scale)
      throw LimitError("no rule meets the fill_rate of item '" + item_.name + "' within rounding");
    try_penalty(std::max(penalty, 1e-3 * scale) * std::min(factor, 8.0));
  }
  for (double factor = 1.1; !misses && penalty > item_.penalty; factor *= factor) {
    try_penalty(penalty < 1e-6 * scale ? item_.penalty
                                       : std::max(item_.penalty, penalty / std::min(factor, 8.0)));
  }
  // Then try the penalty at which the two rules cost the same, until it brings no new rule.
  for (int step = 0; misses; ++step) {
    const double break_even = (meets->cost - misses->cost) / (misses->units_short - meets->units_short);
    const bool found_new_rule = try_penalty(std::max(item_.penalty, break_even));
    if (!found_new_rule) break;
    if (step == kMostIterations) {
      converged = false;
      break;
    }
  }
  CanOrderResult result = describe(*meets, opportunity_rate, penalty);
  result.converged = converged;
  return result;
}

CanOrderResult ItemModel::solve(double opportunity_rate, const CanOrderResult* start) const {
  if (item_.rule) return describe(evaluate(*item_.rule, opportunity_rate), opportunity_rate, item_.penalty);
  const double quantity = std::sqrt(2 * item_.trigger_cost * item_.rate / item_.holding_cost);
  const double guess = item_.fill_rate
                           ? std::max(item_.penalty, item_.holding_cost * (quantity + 1) /
                                                         (4 * item_.rate * (1 - *item_.fill_rate)))
                           : item_.penalty;
  const double penalty = start != nullptr ? start->penalty : guess;
  const CanOrderRule rule = start != nullptr ? start->rule : first_rule(penalty);
  if (item_.fill_rate) return meet_target(rule, opportunity_rate, penalty);
  bool converged = true;
  CanOrderResult result =
      describe(iterate(rule, opportunity_rate, penalty, converged), opportunity_rate, penalty);
  result.converged = converged;
  return result;
}

}  // namespace restock::can_order
