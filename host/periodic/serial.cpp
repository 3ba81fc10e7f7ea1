#include "periodic/serial.hpp"

#include <cmath>
#include <map>

#include "core/remedies.hpp"
#include "numerics/special.hpp"
#include "periodic/review.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace periodic {
namespace {

constexpr int kMostMultiple = 1000;

/// A backlog at the store also leaves the echelon's stock that much higher than its net level.
Reviews store_reviews(const SerialSystem& system) {
  check_serial(system);
  PeriodicItem store = system.store;
  store.shortage_cost += system.depot_holding_cost;
  return Reviews(store);
}

/// The system under one interval and multiple.
class Schedule {
 public:
  Schedule(const SerialSystem& system, const Reviews& reviews, double interval, int multiple)
      : system_(system), store_(reviews.every(interval)), interval_(interval), multiple_(multiple) {
    // The demand since the depot's order, at a random one of the store's n orders.
    for (int k = 0; k < multiple; ++k) {
      const demand::Window law = reviews.law_at(system.depot_lead_time + k * interval);
      if (k == 0) drawn_down_.first = law.first;
      drawn_down_.mass.resize(std::max(drawn_down_.end(), law.end()) - drawn_down_.first, 0.0);
      for (int d = std::max(law.first, drawn_down_.first); d < law.end(); ++d)
        drawn_down_.mass[d - drawn_down_.first] += law.mass[d - law.first] / multiple;
    }
  }

  double cost(int store_up_to, int depot_up_to) const {
    const double cycle = multiple_ * interval_;
    double total = system_.depot_fixed_cost / cycle +
                   system_.depot_holding_cost *
                       (depot_up_to - system_.store.rate * (system_.depot_lead_time + cycle / 2));
    for (int d = drawn_down_.first; d < drawn_down_.end(); ++d)
      total += drawn_down_.mass[d - drawn_down_.first] * store_->cost(std::min(store_up_to, depot_up_to - d));
    return total;
  }

  /// The store's best level does not depend on the depot (Clark and Scarf), and the cost is convex in the
  /// depot's.
  SerialPolicy best() const {
    const auto store = static_cast<int>(store_->best_level());
    const int depot = kernels::count_leading(
        store + drawn_down_.end(), [&](int level) { return cost(store, level + 1) < cost(store, level); });
    return {std::min(store, depot), depot, interval_, multiple_, cost(store, depot)};
  }

 private:
  const SerialSystem& system_;
  std::unique_ptr<Review> store_;
  double interval_;
  int multiple_;
  demand::Window drawn_down_;
};

/// A grid, since each pair of levels has a minimum of its own; then finer grids around the best, and a last
/// polish.
SerialPolicy search_interval(const SerialSystem& system, const Reviews& reviews, int multiple,
                             const Context& context) {
  const PeriodicItem& store = system.store;
  const double setups = store.fixed_cost + system.depot_fixed_cost / multiple;
  const double holding = store.holding_cost + system.depot_holding_cost * multiple;
  const double blended = holding * store.shortage_cost / (holding + store.shortage_cost);
  SerialPolicy best{.interval = std::sqrt(2 * setups / (blended * store.rate)), .cost_rate = HUGE_VAL};
  for (const double reach : {6.0, 1.3, 1.03}) {
    constexpr int kSteps = 20;
    std::vector<SerialPolicy> tried(2 * kSteps + 1);
    runtime::place_on_cpu(context).for_each(tried.size(), [&](std::size_t i) {
      tried[i] = Schedule(system, reviews,
                          best.interval * std::pow(reach, static_cast<double>(i) / kSteps - 1), multiple)
                     .best();
    });
    for (const SerialPolicy& policy : tried) best = policy.cost_rate < best.cost_rate ? policy : best;
  }
  const auto cost = [&](double interval) {
    return Schedule(system, reviews, interval, multiple).cost(best.store_up_to, best.depot_up_to);
  };
  const SerialPolicy polished =
      Schedule(system, reviews, numerics::find_minimum(cost, 0.99 * best.interval, 1.01 * best.interval).at,
               multiple)
          .best();
  return polished.cost_rate < best.cost_rate ? polished : best;
}

}  // namespace

void check_serial(const SerialSystem& system) {
  check_item(system.store);
  if (system.store.sigma || system.store.shortage_cost == 0) {
    throw InputError("the two-stage model needs a shortage cost, and Poisson or compound Poisson demand");
  }
  runtime::require_amount("the depot's lead time", system.depot_lead_time);
  runtime::require_amount("the depot's fixed cost", system.depot_fixed_cost);
  runtime::require_positive("the depot's holding cost", system.depot_holding_cost);
}

void check_serial_policy(const SerialPolicy& policy) {
  runtime::require_positive("the interval", policy.interval);
  runtime::require_between("the multiple", policy.multiple, 1, kMostMultiple);
  for (const int level : {policy.store_up_to, policy.depot_up_to})
    runtime::require_between("an order-up-to level", level, -1e9, 1e9);
}

}  // namespace periodic

double serial_cost(const SerialSystem& system, const SerialPolicy& policy) {
  periodic::check_serial_policy(policy);
  const periodic::Reviews reviews = periodic::store_reviews(system);
  return periodic::Schedule(system, reviews, policy.interval, policy.multiple)
      .cost(policy.store_up_to, policy.depot_up_to);
}

SerialPolicy solve_serial(const SerialSystem& system, std::optional<double> interval,
                          std::optional<int> multiple, const Context& context) {
  check_context(context);
  const periodic::Reviews reviews = periodic::store_reviews(system);
  periodic::check_serial_policy({.interval = interval.value_or(1), .multiple = multiple.value_or(1)});
  const double store_cost = system.store.fixed_cost;
  if (!interval && store_cost == 0 && (!multiple || system.depot_fixed_cost == 0)) {
    throw InputError(
        "with no fixed cost the store is best supplied continuously, so there is no best interval",
        {remedy::give(Setting::kInterval)});
  }
  std::map<int, SerialPolicy> known;
  const auto cost = [&](int n) {
    if (!known.contains(n))
      known[n] = interval ? periodic::Schedule(system, reviews, *interval, n).best()
                          : periodic::search_interval(system, reviews, n, context);
    return known[n].cost_rate;
  };
  const double depot_cycle =
      std::sqrt(2 * system.depot_fixed_cost / (system.depot_holding_cost * system.store.rate));
  int best = multiple.value_or(
      static_cast<int>(std::clamp(depot_cycle / interval.value_or(deterministic_interval(system.store)), 1.0,
                                  1.0 * periodic::kMostMultiple)));
  cost(best);
  for (int previous = 0; !multiple && previous != best;) {
    previous = best;
    for (int n = std::max(1, previous - 2); n <= previous + 2; ++n) {
      if (n > periodic::kMostMultiple)
        throw LimitError("the search did not converge: the best multiple is above 1000",
                         {remedy::give(Setting::kMultiple), remedy::raise(Setting::kInterval)});
      if (cost(n) < cost(best)) best = n;
    }
  }
  return known[best];
}

}  // namespace restock
