#include "joint/value_iteration.hpp"

#include <algorithm>
#include <numeric>

#include "core/host_device.hpp"
#include "joint/item_cycle.hpp"

namespace restock::joint {

ValueIteration::ValueIteration(const Model& model, std::span<const std::size_t> items, double fixed_cost,
                               std::span<const int> positions)
    : model_(model), fixed_cost_(fixed_cost), first_axis_(kMostOptimalItems - items.size()) {
  std::vector<double> alone;  // Each item's cost by itself, above its least G.
  double customer_rate = 0;
  for (const std::size_t index : items) {
    const ModelItem& item = model.items[index];
    const double cost =
        ItemCycle::watched(item, model.decay).optimise(fixed_cost + item.minor_cost()).level_cost;
    alone.push_back(cost - item.cost.least());
    rate_ += cost;
    never_rate_ += item.cost.never_ordering();
    customer_rate += item.demand.customer_rate();
  }
  rate_ = std::min(rate_, never_rate_);
  step_time_ = model.in_periods ? 1 : 1 / (customer_rate + model.decay);
  step_discount_ = model.in_periods ? model.discount : customer_rate * step_time_;

  // Below the box, the items' cost rate is above what they cost when each is ordered alone.
  const double all_alone = std::accumulate(alone.begin(), alone.end(), 0.0);
  for (std::size_t i = 0; i < items.size(); ++i) {
    Axis& axis = axes_[first_axis_ + i];
    axis.item = &model.items[items[i]];
    const CostCurve& curve = axis.item->cost;
    const auto is_within = [&](int position, double height) {
      return curve.at(position) - curve.least() <= height;
    };
    const int most = static_cast<int>(kMostPositions);
    axis.low = curve.is_flat() ? 0 : curve.low - kernels::count_leading(most, [&](int k) {
                                       return is_within(curve.low - k, all_alone);
                                     });
    while (axis.low + 1 < curve.cheapest && !is_within(axis.low + 1, all_alone)) ++axis.low;
    int high = curve.high() +
               kernels::count_leading(most, [&](int k) { return is_within(curve.high() + k, alone[i]); });
    while (!is_within(high, alone[i]) && high > curve.cheapest) --high;
    high = std::max(high + (high - curve.cheapest) / 8 + 1, positions.empty() ? high : positions[i]);
    require_span(1.0 * high - axis.low);
    axis.size = high - axis.low + 1;
  }
  axes_[1].stride = axes_[2].size;
  axes_[0].stride = axes_[1].stride * axes_[1].size;
  for (Axis& axis : axes_) set_demand(axis, customer_rate);
}

// In periods every item has a demand in each step, and otherwise one of them.
void ValueIteration::set_demand(Axis& axis, double customer_rate) const {
  axis.tails.assign(axis.size + 1, 0.0);
  axis.chances = {model_.in_periods && axis.item == nullptr ? 1.0 : 0.0};
  axis.tails[0] = axis.chances[0];
  if (axis.item == nullptr) return;
  const demand::Window& law = axis.item->step_demand;
  const double share = model_.in_periods ? 1 : axis.item->demand.customer_rate() / customer_rate;
  axis.least_demand = std::max(1, law.first);
  axis.chances.assign(std::min(law.end(), axis.size), 0.0);
  for (int units = law.first; units < law.end(); ++units) {
    const double chance = share * law.mass[units - law.first];
    if (units < axis.size) axis.chances[units] = chance;
    axis.tails[std::min(units, axis.size)] += chance;
  }
  for (int units = axis.size; units > 0; --units) axis.tails[units - 1] += axis.tails[units];
}

double ValueIteration::states() const { return 1.0 * axes_[0].size * axes_[1].size * axes_[2].size; }

double ValueIteration::bytes() const {
  return states() * static_cast<double>((model_.in_periods ? 4 : 2) * sizeof(Value) + 3 * sizeof(double));
}

double ValueIteration::terms_per_sweep() const {
  constexpr double kTermsForOrders = 30;  // What the rest of a sweep takes, for each state.
  double terms = kTermsForOrders;
  for (const Axis& axis : axes_)
    terms += std::clamp(static_cast<double>(axis.chances.size()) - axis.least_demand, 0.0, axis.size / 2.0);
  return states() * terms;
}

/// Adds the expected values after a demand that lowers the position, for `count` neighbouring states.
/// `values` is at the axis's lowest position.
void ValueIteration::Axis::add_lower(int at, const Value* values, std::size_t count, Value* sums) const {
  if (at == 0) return;
  const int end = std::min(at, static_cast<int>(chances.size()));
  if (count == 1) {
    Value sum = tails[at] * values[0];
    for (int units = least_demand; units < end; ++units)
      sum = sum + chances[units] * values[(at - units) * stride];
    sums[0] = sums[0] + sum;
    return;
  }
  const auto add = [&](double chance, const Value* row) {
    for (std::size_t k = 0; chance > 0 && k < count; ++k) sums[k] = sums[k] + chance * row[k];
  };
  add(tails[at], values);
  for (int units = least_demand; units < end; ++units) add(chances[units], values + (at - units) * stride);
}

// The items' demands are independent, so in periods the expectation is taken over one item at a time.
void ValueIteration::sweep_row(int first, int second) {
  const bool in_periods = model_.in_periods;
  const Axis& last = axes_[2];
  const std::size_t row = state_of({first, second, 0});
  std::vector<Value> outer(last.size);
  std::vector<Value> middle(last.size);
  axes_[0].add_lower(first, &(in_periods ? partial_[1] : before_)[state_of({0, second, 0})], last.size,
                     outer.data());
  axes_[1].add_lower(second, &(in_periods ? partial_[0] : before_)[state_of({first, 0, 0})], last.size,
                     middle.data());
  const double first_stays = axes_[0].stays(first);
  const double second_stays = axes_[1].stays(second);
  double row_cost = -rate_;
  if (axes_[0].item != nullptr) row_cost += axes_[0].item->cost.at(axes_[0].low + first);
  if (axes_[1].item != nullptr) row_cost += axes_[1].item->cost.at(axes_[1].low + second);
  for (int k = 0; k < last.size; ++k) {
    Value inner;
    last.add_lower(k, &before_[row], 1, &inner);
    const Value lower = in_periods ? outer[k] + first_stays * (middle[k] + second_stays * inner)
                                   : outer[k] + middle[k] + inner;
    const double stays = step_discount_ * (in_periods ? first_stays * second_stays * last.stays(k)
                                                      : first_stays + second_stays + last.stays(k));
    const double cost = row_cost + last.item->cost.at(last.low + k);
    const Value step = step_time_ * Value{cost, 1} + step_discount_ * lower;
    Value& value = before_[row + k];
    // With no discount, waiting at the lowest corner is never ordering again.
    Value waiting{rate_ < never_rate_ ? HUGE_VAL : value.cost, 0};
    if (model_.decay > 0 || row + k > 0) waiting = 1 / (1 - stays) * step;
    value = waiting.cost < ordering_[row + k] ? waiting : Value{ordering_[row + k], 0};
    after_[row + k] = step + stays * value;
    if (!in_periods) continue;
    partial_[0][row + k] = inner + last.stays(k) * value;
    partial_[1][row + k] = middle[k] + second_stays * partial_[0][row + k];
  }
}

/// Turns W into the value of ordering. The choice for each item can be made in turn.
void ValueIteration::find_orders(std::vector<double>& values, bool is_forced) const {
  std::vector<double> higher;
  for (std::size_t index = first_axis_; index < kMostOptimalItems; ++index) {
    const Axis& axis = axes_[index];
    const double minor_cost = axis.minor_cost();
    for (std::size_t block = 0; block < values.size(); block += axis.stride * axis.size) {
      higher.assign(axis.stride, HUGE_VAL);
      for (int at = axis.size - 1; at >= 0; --at) {
        const bool may_stay = at > 0 || !is_forced || !axis.must_order_at_bottom();
        double* own = &values[block + at * axis.stride];
        for (std::size_t k = 0; k < axis.stride; ++k) {
          const double staying = own[k];
          own[k] = std::min(may_stay ? staying : HUGE_VAL, minor_cost + higher[k]);
          higher[k] = std::min(higher[k], staying);
        }
      }
    }
  }
  for (double& value : values) value += fixed_cost_;
}

/// `width` is what would lie between them if no order were forced, and so what more sweeps can gain.
ValueIteration::Bounds ValueIteration::bounds(double& width) const {
  std::vector<double> ordering(after_.size());
  std::array<double, 2> most{-HUGE_VAL, -HUGE_VAL};
  double least = HUGE_VAL;
  for (const bool is_forced : {false, true}) {
    for (std::size_t state = 0; state < ordering.size(); ++state) ordering[state] = after_[state].cost;
    find_orders(ordering, is_forced);
    for (std::size_t row = 0; row < ordering.size(); row += axes_[2].size) {
      const Point point = point_of(row);
      const auto is_at_bottom = [&](int axis, int at) {
        return is_forced && at == 0 && axes_[axis].must_order_at_bottom();
      };
      const bool is_forced_row = is_at_bottom(0, point[0]) || is_at_bottom(1, point[1]);
      for (int k = 0; k < axes_[2].size; ++k) {
        const double waiting = is_forced_row || is_at_bottom(2, k) ? HUGE_VAL : after_[row + k].cost;
        const double change = std::min(waiting, ordering[row + k]) - before_[row + k].cost;
        most[is_forced] = std::max(most[is_forced], change);
        least = std::min(least, change);
      }
    }
  }
  Point empty{};
  for (std::size_t i = first_axis_; i < kMostOptimalItems; ++i) empty[i] = axes_[i].index_of(0);
  const double rate = rate_ + model_.decay * before_[state_of(empty)].cost;
  width = (most[0] - least) / step_time_;
  return {rate + least / step_time_, rate + most[1] / step_time_};
}

ValueIteration::Bounds ValueIteration::solve(double tolerance, int most_sweeps,
                                             const kernels::Executor& executor) {
  const auto count = static_cast<std::size_t>(states());
  before_.assign(count, {});
  after_.assign(count, {});
  for (std::vector<Value>& partial : partial_) partial.resize(model_.in_periods ? count : 0);
  double minor_costs = 0;
  for (const Axis& axis : axes_) minor_costs += axis.minor_cost();
  // An item that joins every second order would otherwise make the values swing for ever.
  const double damping = minor_costs > 0 && first_axis_ + 1 < kMostOptimalItems ? 0.75 : 1;
  std::vector<double> guess(count, -fixed_cost_ - minor_costs);  // Of W.
  Bounds best{-HUGE_VAL, HUGE_VAL};
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    ordering_ = guess;
    find_orders(ordering_, false);
    if (sweep == 0) std::fill(ordering_.begin(), ordering_.end(), 0.0);
    for (int first = 0; first < axes_[0].size; ++first) {
      for (int second = 0; second < axes_[1].size; ++second) {
        executor.check_cancelled();
        sweep_row(first, second);
      }
    }
    const auto top = static_cast<std::size_t>(
        std::min_element(after_.begin(), after_.end(), [](Value a, Value b) { return a.cost < b.cost; }) -
        after_.begin());
    const double drift = after_[top].cost - *std::min_element(guess.begin(), guess.end());
    const double step = std::min(drift / after_[top].time, never_rate_ - rate_);
    if (std::abs(step) <= tolerance * rate_ || sweep + 1 == most_sweeps) {
      double width = 0;
      const Bounds found = bounds(width);
      best = {std::max(best.lower, found.lower), std::min(best.upper, found.upper)};
      if (width <= tolerance * rate_) break;
    }
    const double weight = sweep == 0 ? 1 : damping;
    rate_ += weight * step;
    for (std::size_t state = 0; state < count; ++state)
      guess[state] += weight * (after_[state].cost - step * after_[state].time - guess[state]);
  }
  return best;
}

ValueIteration::Point ValueIteration::point_of(std::size_t state) const {
  return {static_cast<int>(state / axes_[0].stride),
          static_cast<int>(state / axes_[1].stride % axes_[1].size), static_cast<int>(state % axes_[2].size)};
}

std::size_t ValueIteration::state_of(const Point& point) const {
  return point[0] * axes_[0].stride + point[1] * axes_[1].stride + point[2];
}

ValueIteration::Point ValueIteration::best_move(const Point& from, bool pays_fixed_cost) const {
  Point best = from;
  double least = after_[state_of(from)].cost - (pays_fixed_cost ? fixed_cost_ : 0);
  for (Point to = from; to[0] < axes_[0].size; ++to[0]) {
    for (to[1] = from[1]; to[1] < axes_[1].size; ++to[1]) {
      for (to[2] = from[2]; to[2] < axes_[2].size; ++to[2]) {
        double cost = after_[state_of(to)].cost;
        for (std::size_t i = 0; i < kMostOptimalItems; ++i)
          cost += to[i] > from[i] ? axes_[i].minor_cost() : 0;
        if (cost >= least) continue;
        least = cost;
        best = to;
      }
    }
  }
  return best;
}

std::vector<JointLevels> ValueIteration::levels() const {
  const Point top = best_move({}, false);
  std::vector<JointLevels> levels;
  for (std::size_t i = first_axis_; i < kMostOptimalItems; ++i) {
    const auto highest_ordered = [&](Point from, bool pays_fixed_cost) {
      return axes_[i].low - 1 + kernels::count_leading(top[i], [&](int at) {
               from[i] = at;
               return best_move(from, pays_fixed_cost)[i] > at;
             });
    };
    const int must_order = highest_ordered(top, true);
    const bool is_alone = first_axis_ + 1 == kMostOptimalItems;
    const int can_order = is_alone ? must_order : highest_ordered({}, false);
    levels.push_back({axes_[i].low + top[i], can_order, std::min(must_order, can_order)});
    // The lowest position stands for all below it.
    if (must_order < axes_[i].low && !axes_[i].must_order_at_bottom()) levels.back().must_order.reset();
  }
  return levels;
}

std::vector<int> ValueIteration::order_at(std::span<const int> positions) const {
  Point from{};
  for (std::size_t i = 0; i < positions.size(); ++i)
    from[first_axis_ + i] = axes_[first_axis_ + i].index_of(positions[i]);
  const Point to = best_move(from, true);
  std::vector<int> units;
  for (std::size_t i = first_axis_; i < kMostOptimalItems; ++i)
    units.push_back(to[i] > from[i] ? axes_[i].low + to[i] - positions[i - first_axis_] : 0);
  return units;
}

}  // namespace restock::joint
