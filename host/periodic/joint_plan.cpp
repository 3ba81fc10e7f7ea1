#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <thread>

#include "numerics/special.hpp"
#include "periodic/optimum.hpp"
#include "restock/can_order.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace {

/// An item's best interval as its share of the joint cost grows. With whole levels it rises in jumps.
class IntervalLift {
 public:
  IntervalLift(const PeriodicItem& item, double joint_cost, const Context& context)
      : reviews_(item), own_cost_(item.fixed_cost), context_(context) {
    if (item.shortage_cost == 0)
      throw InputError("a joint plan needs a shortage cost for each item, and takes no targets");
    policy_at(0);
    policy_at(joint_cost);
  }

  double alone() const { return known_.begin()->second.interval; }
  double with_all() const { return known_.rbegin()->second.interval; }

  /// The least share that lifts the best interval to `interval`.
  double share_for(double interval) {
    if (interval <= alone()) return 0;
    const double whole = known_.rbegin()->first;
    while (true) {
      const auto high = std::find_if(known_.begin(), known_.end(),
                                     [&](const auto& entry) { return entry.second.interval >= interval; });
      if (high == known_.end()) return whole;
      const auto low = std::prev(high);
      if (reviews_.item().sigma || low->second.order_up_to == high->second.order_up_to) {
        // On one curve, the interval is best at the fixed cost that makes the closing cost the mean cost.
        const auto review = reviews_.every(interval);
        const double level = reviews_.item().sigma ? review->best_level() : low->second.order_up_to;
        return std::clamp(
            interval * (review->closing_cost(level) - review->inventory_cost(level)) - own_cost_, low->first,
            high->first);
      }
      if (high->first - low->first <= 1e-9 * whole) return high->first;
      policy_at((low->first + high->first) / 2);
    }
  }

  PeriodicPolicy every(double interval) {
    reviews_.set_fixed_cost(own_cost_);
    const auto review = reviews_.every(interval);
    return review->policy(review->best_level());
  }

 private:
  void policy_at(double share) {
    reviews_.set_fixed_cost(own_cost_ + share);
    known_[share] = periodic::best_policy(reviews_, context_);
  }

  periodic::Reviews reviews_;
  double own_cost_;
  const Context& context_;
  std::map<double, PeriodicPolicy> known_;
};

/// The best policy of an item by itself: (Q, r), or with batches (s, S).
double least_cost(PeriodicItem item, double share) {
  item.fixed_cost += share;
  if (const auto policy = solve_qr(item)) return policy->cost_rate;
  const CanOrderItem alone{.rate = item.rate,
                           .batches = item.batches,
                           .lead_time = {{item.lead_time}},
                           .holding_cost = item.holding_cost,
                           .shortage_cost = item.shortage_cost,
                           .trigger_cost = item.fixed_cost};
  return solve_can_order_item(alone, 0).cost_rate;
}

/// The cheaper of the two powers of two around the item's own best interval.
PeriodicPolicy best_multiple(IntervalLift& lift, double base) {
  const double doublings = std::max(0.0, std::floor(std::log2(lift.alone() / base)));
  const PeriodicPolicy shorter = lift.every(base * std::exp2(doublings));
  if (lift.alone() <= base) return shorter;
  const PeriodicPolicy longer = lift.every(base * std::exp2(doublings + 1));
  return longer.cost_rate < shorter.cost_rate ? longer : shorter;
}

JointPlan plan_demanded_items(const std::vector<PeriodicItem>& items, double joint_cost,
                              const Context& context) {
  const kernels::Executor executor = runtime::place_on_cpu(context);
  std::vector<std::optional<IntervalLift>> lifts(items.size());
  for (const PeriodicItem& item : items) periodic::check_item(item);
  // One item can take long, so its search reports progress whenever the calling thread has it.
  Context searching = context;
  searching.progress = [&, caller = std::this_thread::get_id()](std::optional<double> share) {
    return !context.progress || std::this_thread::get_id() != caller || context.progress(share);
  };
  executor.for_each(items.size(), [&](std::size_t i) { lifts[i].emplace(items[i], joint_cost, searching); });
  double shortest = HUGE_VAL;
  double longest = HUGE_VAL;
  for (const auto& lift : lifts) {
    shortest = std::min(shortest, lift->alone());
    longest = std::min(longest, lift->with_all());
  }
  if (longest == 0)
    throw InputError(
        "with no joint cost and no cost of its own, an item is best ordered continuously, so there is no "
        "base interval");

  JointPlan plan{.base_interval = longest, .shares = std::vector<double>(items.size(), 0.0)};
  const auto excess = [&](double interval) {
    executor.for_each(items.size(), [&](std::size_t i) { plan.shares[i] = lifts[i]->share_for(interval); });
    return std::accumulate(plan.shares.begin(), plan.shares.end(), -joint_cost);
  };
  if (joint_cost > 0 && excess(longest) > 0)
    plan.base_interval = numerics::find_root(excess, shortest, longest);
  const double shared = excess(plan.base_interval) + joint_cost;

  for (std::size_t i = 0; i < items.size(); ++i) {
    if (shared > 0) plan.shares[i] /= shared;
    plan.lower_bound += least_cost(items[i], plan.shares[i] * joint_cost);
  }

  // The paper keeps that base. Once the other items are rounded to its multiples, another is cheaper.
  plan.items.resize(items.size());
  const auto cost_with = [&](double base) {
    executor.for_each(items.size(), [&](std::size_t i) { plan.items[i] = best_multiple(*lifts[i], base); });
    double cost = joint_cost / base;
    for (const PeriodicPolicy& policy : plan.items) cost += policy.cost_rate;
    return cost;
  };
  constexpr double kFactor = 1.015;
  const double base = plan.base_interval;
  plan.base_interval = numerics::find_rough_minimum(cost_with, {base, base / 2, 2 * base, kFactor}).at;
  plan.cost_rate = cost_with(plan.base_interval);
  return plan;
}

}  // namespace

JointPlan plan_joint_replenishment(const std::vector<PeriodicItem>& items, double joint_cost,
                                   const Context& context) {
  check_context(context);
  runtime::require_amount("the joint cost", joint_cost);
  std::vector<PeriodicItem> demanded;
  std::copy_if(items.begin(), items.end(), std::back_inserter(demanded),
               [](const PeriodicItem& item) { return item.rate != 0; });
  if (demanded.empty()) throw InputError("a joint plan needs at least one item with a rate above 0");
  JointPlan plan = plan_demanded_items(demanded, joint_cost, context);
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (items[i].rate != 0) continue;
    plan.items.insert(plan.items.begin() + i, {.interval = HUGE_VAL, .service_level = 1, .fill_rate = 1});
    plan.shares.insert(plan.shares.begin() + i, 0.0);
  }
  return plan;
}

}  // namespace restock
