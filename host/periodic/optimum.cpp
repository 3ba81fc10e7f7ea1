#include "periodic/optimum.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "numerics/special.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace periodic {
namespace {

double target_of(const PeriodicItem& item) { return item.fill_rate.value_or(item.service_level.value_or(0)); }

/// The H of T_d: the cost of a unit of the interval's demand.
double blended_cost(const PeriodicItem& item) {
  return item.holding_cost * (item.shortage_cost > 0
                                  ? item.shortage_cost / (item.holding_cost + item.shortage_cost)
                                  : std::pow(target_of(item), 2));
}

double usual_interval(const PeriodicItem& item) {
  return std::max(deterministic_interval(item), 0.01 / item.rate);
}

PeriodicPolicy best_at(const Reviews& reviews, double interval) {
  const auto review = reviews.every(interval);
  return review->policy(review->best_level());
}

const PeriodicPolicy& cheaper(const PeriodicPolicy& a, const PeriodicPolicy& b) {
  return b.cost_rate < a.cost_rate ? b : a;
}

/// With whole levels, C(T) is the lower envelope of a curve for each level, with up to dozens of local
/// minima; so this is branch and bound. A cycle's inventory cost bends down by no more than hλ, which bounds
/// it from below.
PeriodicPolicy best_whole_policy(const Reviews& reviews, const Context& context) {
  const PeriodicItem& item = reviews.item();
  PeriodicPolicy best = best_at(reviews, deterministic_interval(item));
  // C(T) ≥ K/T + HλT/2.
  const double slope = blended_cost(item) * item.rate;
  const double root = best.cost_rate +
                      std::sqrt(std::max(0.0, best.cost_rate * best.cost_rate - 2 * item.fixed_cost * slope));
  std::vector<std::pair<double, double>> open{{2 * item.fixed_cost / root, root / slope}};
  while (!open.empty()) {
    report_progress(context, std::nullopt);
    const auto [from, to] = open.back();
    open.pop_back();
    const double middle = std::sqrt(from * to);
    const auto review = reviews.every(middle);
    best = cheaper(best, review->policy(review->best_level()));
    // The best level rises with T by no more than the demand can, so the middle's range of levels serves a
    // narrow interval.
    double bound = HUGE_VAL;
    const auto [low, high] = review->levels();
    for (int level = static_cast<int>(std::max(0.0, low - item.rate * (middle - from)));
         level <= high + item.rate * (to - middle); ++level) {
      const double cycle = review->cost(level) * middle;
      const double closing = review->closing_cost(level);
      for (const double end : {from, to}) {
        bound = std::min(
            bound,
            (cycle + (end - middle) * (closing - item.holding_cost * item.rate * (end - middle) / 2)) / end);
      }
    }
    if (bound >= best.cost_rate * (1 - 1e-10) || to < from * (1 + 1e-7)) continue;
    const bool best_is_below = best.interval < middle;
    open.push_back(best_is_below ? std::pair(middle, to) : std::pair(from, middle));
    open.push_back(best_is_below ? std::pair(from, middle) : std::pair(middle, to));
  }
  return best_interval(reviews, best.order_up_to);
}

/// Whether the chances of the sizes rise to one peak, and not steeply. Costs then change smoothly with the
/// level.
bool is_smooth(const std::vector<double>& sizes) {
  constexpr double kSteepest = 0.1;
  const auto peak = std::max_element(sizes.begin(), sizes.end());
  const bool has_one_peak =
      std::is_sorted(sizes.begin(), peak) && std::is_sorted(peak, sizes.end(), std::greater());
  return has_one_peak && *peak * static_cast<double>(peak - sizes.begin()) < 1 && *peak < kSteepest;
}

/// Each level has its own longest interval. Their costs fall and then rise, but for ripples from lumpy
/// batches, which are as long as a batch. So a search by thirds narrows the levels to a few ripples, and ever
/// finer grids take it from there.
PeriodicPolicy best_whole_policy_for_target(const Reviews& reviews, const Context& context) {
  constexpr int kGridPoints = 120;
  std::map<int, PeriodicPolicy> known;
  const auto lowest = reviews.every(0);
  const int least = static_cast<int>(lowest->best_level()) +
                    (lowest->service(lowest->best_level()) > target_of(reviews.item()) + 1e-9 ? 0 : 1);
  const auto cost = [&](int level) {
    report_progress(context, std::nullopt);
    if (!known.contains(level)) known[level] = best_interval(reviews, level);
    return known[level].cost_rate;
  };
  const std::vector<double>& sizes = reviews.demand().sizes();
  const int ripple = is_smooth(sizes) ? 2 : 20 + static_cast<int>(sizes.size());
  int width = std::max(ripple, static_cast<int>(reviews.item().rate * usual_interval(reviews.item()) / 4));
  while (cost(least + 2 * width) < cost(least + width)) width *= 2;
  int low = least;
  int high = least + 2 * width;
  while (high - low > 6 * ripple) {
    const int third = (high - low) / 3;
    if (cost(low + third) < cost(high - third)) {
      high -= third;
    } else {
      low += third;
    }
  }
  int best = low;
  for (int step = sizes.size() <= kGridPoints ? 1 : (high - low) / kGridPoints + 1;; step = (step + 3) / 4) {
    for (int level = low; level <= high; level += step) best = cost(level) < cost(best) ? level : best;
    if (step == 1) return known[best];
    low = std::max(least, best - step);
    high = best + step;
  }
}

PeriodicPolicy best_brownian_policy(const Reviews& reviews) {
  const PeriodicItem& item = reviews.item();
  const double guess = deterministic_interval(item);
  if (item.shortage_cost > 0) {
    const auto slope = [&](double interval) {
      const auto review = reviews.every(interval);
      const double level = review->best_level();
      return review->closing_cost(level) - review->cost(level);
    };
    return best_at(reviews, numerics::find_rising_root(slope, guess));
  }
  const auto cost = [&](double interval) { return best_at(reviews, interval).cost_rate; };
  double middle = guess;
  while (cost(2 * middle) < cost(middle)) middle *= 2;
  while (cost(middle / 2) < cost(middle)) middle /= 2;
  return best_at(reviews, numerics::find_minimum(cost, middle / 2, 2 * middle).at);
}

}  // namespace

PeriodicPolicy best_interval(const Reviews& reviews, double level) {
  const PeriodicItem& item = reviews.item();
  const double target = target_of(item);
  if (target > 0) {
    if (reviews.every(0)->service(level) <= target)
      throw InputError(fmt::format("a level of {} misses the target at every interval", level));
    const auto miss = [&](double interval) { return target - reviews.every(interval)->service(level); };
    return reviews.every(numerics::find_rising_root(miss, usual_interval(item)) * (1 - 1e-10))->policy(level);
  }
  const auto slope = [&](double interval) {
    const auto review = reviews.every(interval);
    return review->closing_cost(level) - review->cost(level);
  };
  if (item.fixed_cost == 0 && slope(1e-4 * usual_interval(item)) >= 0) return reviews.every(0)->policy(level);
  return reviews.every(numerics::find_rising_root(slope, usual_interval(item)))->policy(level);
}

PeriodicPolicy best_policy(const Reviews& reviews, const Context& context) {
  const PeriodicItem& item = reviews.item();
  if (!item.sigma && item.shortage_cost == 0) return best_whole_policy_for_target(reviews, context);
  if (item.fixed_cost == 0) return best_at(reviews, 0);
  return item.sigma ? best_brownian_policy(reviews) : best_whole_policy(reviews, context);
}

}  // namespace periodic

double deterministic_interval(const PeriodicItem& item) {
  return std::sqrt(2 * item.fixed_cost / (periodic::blended_cost(item) * item.rate));
}

PeriodicPolicy solve_periodic(const PeriodicItem& item, std::optional<double> order_up_to,
                              std::optional<double> interval, const Context& context) {
  check_context(context);
  const periodic::Reviews reviews(item);
  if (order_up_to) {
    runtime::require_between("the order-up-to level", *order_up_to, -1e15, 1e15);
    if (!item.sigma && *order_up_to != std::floor(*order_up_to))
      throw InputError("the order-up-to level must be whole, unless demand is Brownian");
  }
  if (!interval)
    return order_up_to ? periodic::best_interval(reviews, *order_up_to)
                       : periodic::best_policy(reviews, context);
  if (item.fixed_cost > 0) runtime::require_positive("the interval", *interval);
  runtime::require_amount("the interval", *interval);
  const auto review = reviews.every(*interval);
  return review->policy(order_up_to ? *order_up_to : review->best_level());
}

}  // namespace restock
