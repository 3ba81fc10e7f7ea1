// The paper's two estimates of α*, which follow the expected levels Q − λt (section 4.4).
#pragma once

#include "core/tails.hpp"
#include "transform/site_tables.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// An item's terms in G and ĝ at fractional levels. Poisson demand has a smooth extension in the incomplete
/// gamma function; with batches, the whole levels are joined by straight lines.
struct FluidItem {
  int slots;
  double rate;
  double stockout_cost;
  double mean;  ///< λτ
  double full_fee;
  const double* rise;      ///< By demand; null without batches.
  const double* shortage;  ///< By level.

  RESTOCK_TEAM double empty_after() const { return slots / rate; }
  RESTOCK_TEAM double empty_fee() const { return rate * stockout_cost; }

  /// The tail that a term needs: `fee` that of its own level, and `shortage_cost` that of one `higher`.
  RESTOCK_TEAM TailAt tail_after(double time, double higher = 0) const {
    const double level = level_after(time);
    return rise == nullptr && level > 0 ? TailAt{level + higher, mean} : TailAt{};
  }

  RESTOCK_TEAM double shortage_cost(double time, PoissonTail above) const {
    const double level = level_after(time);
    if (level <= 0) return stockout_cost * (mean - level);
    return stockout_cost *
           (rise == nullptr ? poisson_shortage(level, mean, above) : between(shortage, level));
  }

  RESTOCK_TEAM double fee(double time, PoissonTail tail) const {
    const double level = level_after(time);
    if (level <= 0) return empty_fee();
    return rise == nullptr ? empty_fee() * tail.at_least : full_fee + between(rise, slots - level);
  }

  /// Σ fee(n·step) for whole n from `first` to `last`.
  RESTOCK_TEAM double fee_sum(double first, double last, double step) const {
    // Gregory's formula has seven end corrections, so its error is about the seventh power of the steepness:
    // the change of the terms' logarithm in a step. With fewer terms than this, the plain sum is quicker
    // anyway.
    constexpr double kMostSteepness = 0.08;
    constexpr double kLeastTerms = 40;
    const double units = rate * step;
    // Levels far below the lead time's demand have the empty item's fee, and those far above it have none.
    const double as_empty = rise == nullptr ? larger(0.0, 2 * mean - poisson_reach(mean)) : 0.0;
    const double last_stocked = smaller(last, ceil((slots - as_empty) / units * (1 - kTie)) - 1);
    const double sum = (last - larger(first - 1, last_stocked)) * empty_fee();
    if (rise != nullptr) return sum + piecewise_linear_sum(first, last_stocked, step);
    if (mean == 0) return sum;

    first = larger(first, floor((slots - poisson_reach(mean)) / units));
    const double slope = fabs(log((smaller<double>(slots, poisson_reach(mean)) + 1) / mean));
    if (units * (1 + slope) < kMostSteepness && last_stocked - first > kLeastTerms) {
      const double steepness = units * (smaller(1.0, 4 / sqrt(1 + mean)) + slope);
      return sum + integral(first, last_stocked, step, steepness) +
             end_corrections(first, last_stocked, step);
    }
    const int terms = static_cast<int>(larger(0.0, last_stocked - first + 1));
    return sum + weighted_fees(terms, [=](int i) { return Node{(first + i) * step, 1}; });
  }

 private:
  struct Node {
    double time;
    double weight;
  };

  template <class NodeAt>
  RESTOCK_TEAM double weighted_fees(int count, NodeAt node_at) const {
    return sum_over_tails<Solo>(
        count, [&](int i) { return tail_after(node_at(i).time); },
        [&](int i, PoissonTail tail) { return node_at(i).weight * fee(node_at(i).time, tail); });
  }

  RESTOCK_TEAM double level_after(double time) const {
    const double level = slots - rate * time;
    return level < kTie * slots ? smaller(level, 0.0) : level;
  }

  RESTOCK_TEAM double between(const double* table, double position) const {
    const int below = smaller(static_cast<int>(position), slots - 1);
    return table[below] + (position - below) * (table[below + 1] - table[below]);
  }

  RESTOCK_TEAM double piecewise_linear_sum(double first, double last, double step) const {
    const double units = rate * step;
    double sum = 0;
    for (double demanded = floor(first * units) + 1; first <= last && demanded <= slots + 1; ++demanded) {
      const double end = smaller(last, floor(demanded / units));
      if (end >= first) sum += (end - first + 1) * (fee(first * step, {}) + fee(end * step, {})) / 2;
      first = larger(first, end + 1);
    }
    return sum;
  }

  /// Gauss's eight-point rule, on panels over which the terms change by e⁴ at most. That leaves an error of
  /// 1e-12.
  RESTOCK_TEAM double integral(double first, double last, double step, double steepness) const {
    constexpr int kPoints = 8;
    const double panels = ceil((last - first) * steepness / 4);
    const double half = (last - first) / panels / 2;
    return half * weighted_fees(kPoints * static_cast<int>(panels), [=](int i) {
             constexpr Node kHalfRule[] = {{0.1834346424956498, 0.3626837833783620},
                                           {0.5255324099163290, 0.3137066458778873},
                                           {0.7966664774136267, 0.2223810344533745},
                                           {0.9602898564975363, 0.1012285362903763}};
             const int panel = i / kPoints;
             const Node node = kHalfRule[i % kPoints / 2];
             return Node{(first + (2 * panel + 1 + (i % 2 == 0 ? -node.time : node.time)) * half) * step,
                         node.weight};
           });
  }

  /// What Gregory's formula adds to the integral: weighted differences of the terms at both ends.
  RESTOCK_TEAM double end_corrections(double first, double last, double step) const {
    constexpr int kOrders = 7;
    constexpr double kWeights[kOrders] = {1.0 / 2,   1.0 / 12,      1.0 / 24,     19.0 / 720,
                                          3.0 / 160, 863.0 / 60480, 275.0 / 24192};
    const auto time = [=](int i) { return (i < kOrders ? first + i : last - (i - kOrders)) * step; };
    double ends[kOrders] = {};
    each_tail(
        2 * kOrders, [&](int i) { return tail_after(time(i)); },
        [&](int i, PoissonTail tail) { ends[i % kOrders] += fee(time(i), tail); });
    double sum = 0;
    for (int order = 0; order < kOrders; ++order) {
      sum += kWeights[order] * ends[0];
      for (int k = 0; k + order + 1 < kOrders; ++k) ends[k] -= ends[k + 1];
    }
    return sum;
  }
};

struct Approximations {
  double alpha_g;     ///< Eq. 14, over T ≥ τ.
  double alpha_ghat;  ///< Eq. 15, with N + 1 + τΛ below the line.
};

struct FluidPoint {
  double time;
  double value;
};

/// The step from the best of three points to the vertex of their parabola; not finite if they have none.
RESTOCK_TEAM inline double step_to_vertex(FluidPoint best, FluidPoint second, FluidPoint third) {
  const double to_second = second.time - best.time;
  const double to_third = third.time - best.time;
  const double p = to_second * (third.value - best.value);
  const double q = to_third * (second.value - best.value);
  return (to_third * q - to_second * p) / (2 * (q - p));
}

/// The least of a function that falls and then rises, from the best point that is known between two times. It
/// is Brent's method: parabolas while their steps shrink, and otherwise golden sections. Boost.Math's does
/// not run on a device.
template <class PointAt>
RESTOCK_TEAM FluidPoint find_least(PointAt point_at, double low, FluidPoint best, double high) {
  constexpr double kGoldenShare = 0.3819660112501051;
  constexpr int kMostSteps = 80;
  const double near = 3e-7 * (high - low);  // So close to its least, the function is flat to twelve digits.
  FluidPoint second = best;
  FluidPoint third = best;
  double step = 0;
  double step_before = 0;
  for (int steps = 0; steps < kMostSteps && larger(high - best.time, best.time - low) > 2 * near; ++steps) {
    const double far_side = (high - best.time > best.time - low ? high : low) - best.time;
    const double vertex = step_to_vertex(best, second, third);
    const bool trusts_vertex =
        fabs(vertex) < fabs(step_before) / 2 && best.time + vertex > low && best.time + vertex < high;
    step_before = trusts_vertex ? step : far_side;
    step = trusts_vertex ? vertex : kGoldenShare * far_side;
    if (fabs(step) < near) step = copysign(near, far_side);
    const FluidPoint tried = point_at(best.time + step);
    const FluidPoint worse = tried.value < best.value ? best : tried;
    if (tried.value < best.value) best = tried;
    (worse.time < best.time ? low : high) = worse.time;
    if (steps == 0 || worse.value <= second.value) {
      third = second;
      second = worse;
    } else if (steps == 1 || worse.value <= third.value) {
      third = worse;
    }
  }
  return best;
}

/// `item_at(i)` gives a `FluidItem`.
template <class ItemAt>
class FluidSite {
 public:
  RESTOCK_TEAM FluidSite(ItemAt item_at, int item_count, const SiteTotals& totals, double lead_time)
      : item_at_(item_at),
        item_count_(item_count),
        totals_(totals),
        lead_time_(lead_time),
        step_(1 / totals.customer_rate),
        all_empty_after_(-least_of_items([](const FluidItem& item) { return -item.empty_after(); })) {}

  /// α_ĝ is left 0 unless it is wanted.
  RESTOCK_TEAM Approximations approximate(double fixed_cost, bool wants_alpha_ghat) const {
    if (fixed_cost >= totals_.stock_value) return {totals_.empty_risk, totals_.empty_risk};
    if (fixed_cost == 0 && lead_time_ == 0) return {totals_.full_risk, totals_.full_risk};
    const FluidPoint best = least_ratio(fixed_cost);
    return {within_risks(best.value),
            wants_alpha_ghat ? within_risks(alpha_ghat(fixed_cost, best.time)) : 0.0};
  }

  /// Expected levels miss a batch that outsizes the slots. With no lead time, calling at the full site would
  /// never end.
  RESTOCK_TEAM double within_risks(double threshold) const {
    return clamped(threshold, lead_time_ == 0 ? totals_.full_risk : 0.0, totals_.empty_risk);
  }

  RESTOCK_TEAM double cycle_length(double time) const { return time + lead_time_; }

  /// G(Q − λt) − A
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE double shortage_cost(double time) const {
    return sum_over_tails<Team>(
        item_count_, [&](int i) { return item_at_(i).tail_after(time, 1); },
        [&](int i, PoissonTail above) { return item_at_(i).shortage_cost(time, above); });
  }

  /// G(Q − λt)/(t + τ), from the shortage cost at that time.
  RESTOCK_TEAM FluidPoint ratio(double fixed_cost, FluidPoint shortage) const {
    return {shortage.time, (fixed_cost + shortage.value) / cycle_length(shortage.time)};
  }

  /// The next time at which G has a corner.
  RESTOCK_TEAM double next_corner(double time) const {
    constexpr double kNear = 1e-9;  // A corner within this share of the time is behind it.
    const double after = time * (1 + kNear);
    return least_of_items([=](const FluidItem& item) {
      if (item.empty_after() <= after) return HUGE_VAL;
      return item.rise == nullptr ? item.empty_after() : (floor(after * item.rate) + 1) / item.rate;
    });
  }

  /// ĝ after so many customers, for one thread by itself. It is endless beyond the last that a cycle waits
  /// for.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE double risk_after(double n) const {
    if ((n - 1) * step_ > all_empty_after_) return HUGE_VAL;
    return risk_at<Solo>(n * step_);
  }

  /// Eq. 15's ratio, from the sum of the risks up to customer `last`.
  RESTOCK_TEAM double risk_ratio(double fixed_cost, double last, double risks) const {
    return (fixed_cost + totals_.full_shortage + risks * step_) / (lead_time_ + (last + 1) * step_);
  }

  /// G is convex, so the ratio falls and then rises. Once all items are empty it only creeps towards Σ λb.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE FluidPoint least_ratio(double fixed_cost) const {
    const auto ratio_at = [&](double time) { return ratio(fixed_cost, {time, shortage_cost(time)}); };
    const double shortest = 1e-9 * lead_time_;
    FluidPoint best = ratio_at(smaller(all_empty_after_, totals_.stock_value / totals_.empty_risk));
    while (best.time < all_empty_after_) {
      const FluidPoint later = ratio_at(2 * best.time);
      if (later.value > best.value) break;
      best = later;
    }
    while (best.time > shortest) {
      const FluidPoint earlier = ratio_at(best.time / 2);
      if (!(earlier.value < best.value * (1 - 1e-15))) break;
      best = earlier;
    }
    best = find_least(ratio_at, best.time > shortest ? best.time / 2 : 0, best, 2 * best.time);

    // The search stops short of a minimum at the start, or at a corner, where an item's level is whole.
    const double near = best.time;
    const auto corner_of = [=](const FluidItem& item) {
      return item.rise == nullptr ? item.empty_after()
                                  : smaller<double>(item.slots, rint(near * item.rate)) / item.rate;
    };
    const double distance =
        least_of_items([=](const FluidItem& item) { return fabs(corner_of(item) - near); });
    const double corner = least_of_items([=](const FluidItem& item) {
      return fabs(corner_of(item) - near) <= distance ? corner_of(item) : HUGE_VAL;
    });
    const double candidates[] = {0, corner};
    for (const double time : candidates) {
      if (cycle_length(time) == 0 || fabs(time - near) > near + shortest) continue;
      const FluidPoint tried = ratio_at(time);
      if (tried.value < best.value) best = tried;
    }
    return best;
  }

 private:
  template <class Crew>
  RESTOCK_TEAM double risk_at(double time) const {
    return sum_over_tails<Crew>(
        item_count_, [&](int i) { return item_at_(i).tail_after(time); },
        [&](int i, PoissonTail tail) { return item_at_(i).fee(time, tail); });
  }

  // Items with no stockout cost have no part in either estimate.
  template <class Term>
  RESTOCK_TEAM double least_of_items(Term term) const {
    return least_of<Team>(item_count_, [&](int i) {
      const FluidItem item = item_at_(i);
      return item.stockout_cost > 0 ? term(item) : HUGE_VAL;
    });
  }

  /// The terms rise with n, so the best N is the last whose term is at most the ratio: iterate on that.
  RESTOCK_TEAM double alpha_ghat(double fixed_cost, double guessed_time) const {
    double last = floor(guessed_time / step_);
    double risks = risk_sum(0, last);
    double best = HUGE_VAL;
    while (true) {
      const double found = risk_ratio(fixed_cost, last, risks);
      if (!(found < best)) return best;
      best = found;
      const double next = last_within(best, last);
      if (next == last) return best;
      if (next > last) {
        risks += risk_sum(last + 1, next);
      } else if (next > last / 2) {
        risks -= risk_sum(next + 1, last);
      } else {
        risks = risk_sum(0, next);  // Taking most of the sum away would cancel.
      }
      last = next;
    }
  }

  RESTOCK_TEAM RESTOCK_OUT_OF_LINE double risk_sum(double first, double last) const {
    return Team::sum(item_count_, [&](int i) {
      const FluidItem item = item_at_(i);
      return item.stockout_cost > 0 ? item.fee_sum(first, last, step_) : 0.0;
    });
  }

  RESTOCK_TEAM RESTOCK_OUT_OF_LINE bool is_within(double alpha, double n) const {
    if ((n - 1) * step_ > all_empty_after_) return false;
    return n <= 0 || risk_at<Team>(n * step_) <= alpha;
  }

  /// The last n, or 0, whose risk is at most `alpha`: by doubling steps from `near`, then halving.
  RESTOCK_TEAM double last_within(double alpha, double near) const {
    double low = near;
    double high = near;
    double stride = larger(1.0, floor(near * 1e-12));
    if (is_within(alpha, near)) {
      high += stride;
      while (is_within(alpha, high)) {
        low = high;
        stride *= 2;
        high += stride;
      }
    } else {
      low = larger(0.0, low - stride);
      while (!is_within(alpha, low)) {
        high = low;
        stride *= 2;
        low = larger(0.0, low - stride);
      }
    }
    while (high - low > larger(1.0, high * 1e-13)) {
      const double middle = floor((low + high) / 2);
      if (is_within(alpha, middle)) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  ItemAt item_at_;
  int item_count_;
  SiteTotals totals_;
  double lead_time_;
  double step_;  ///< The mean time between customers.
  double all_empty_after_;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
