// Visits by the calendar (eqs. 19 to 23), and the regimes. With S(T) = Σ b·E(D(T) − Q)⁺, a cycle T costs
// (A + S(T))/T. That is least where A equals T·S′(T) − S(T), the break-even visit cost, which rises with T
// from 0 to Σ bQ.
//
// `terms(T)` gives both as `CycleTerms`. The kernel, its table of them and the host's model each have one.
#pragma once

#include "core/tails.hpp"
#include "transform/site_tables.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

struct CycleTerms {
  double shortage;
  double break_even;
};

RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline CycleTerms cycle_terms(const SiteView& site, double length) {
  const auto ask = [&](int index) {
    const ItemParameters item = site.items[index];
    return item.first_size == kSingleUnits ? TailAt{item.slots + 1.0, item.rate * length} : TailAt{};
  };
  const Numbers<2> sums = sum_over_tails<Team>(site.item_count, ask, [&](int index, PoissonTail above) {
    const ItemParameters item = site.items[index];
    const double mean = item.rate * length;
    double shortage = 0;
    double break_even = 0;
    if (item.first_size == kSingleUnits) {
      shortage = poisson_shortage(item.slots, mean, above);
      break_even = item.slots * above.at_least;
    } else {
      const double* sizes = site.sizes + item.first_size;
      double* law = site.memory.law + item.first_rung;
      compound_law(sizes, length, item.slots, law, 1);
      double sold = item.slots;
      for (int n = 0; n < item.slots; ++n) sold -= (item.slots - n) * law[n];
      shortage = mean - sold;
      break_even = sold - length * sales_rate(sizes, law, item.slots);
    }
    return Numbers<2>{
        {item.stockout_cost * larger(0.0, shortage), item.stockout_cost * larger(0.0, break_even)}};
  });
  return {sums.at[0], sums.at[1]};
}

template <class Terms>
RESTOCK_TEAM CycleAnswer cycle_of_length(Terms& terms, double fixed_cost, double length) {
  return {length, (fixed_cost + terms(length).shortage) / length};
}

/// The logarithms of a guess of the best cycle, and of two lengths that it lies between.
struct CycleBracket {
  double guess;
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  double slope = 3;  ///< Of the break-even cost's logarithm, roughly.
};

RESTOCK_TEAM inline CycleBracket first_bracket(const SiteTotals& totals) {
  return {log(0.5 * totals.stock_value / totals.empty_risk)};
}

/// For 0 < A < Σ bQ. On logarithmic scales the break-even cost is nearly a line, so the secant method needs
/// about six steps; a step that leaves the bracket, and now and then another, halves it instead.
template <class Terms>
RESTOCK_TEAM CycleAnswer best_cycle(Terms& terms, double fixed_cost, CycleBracket bracket) {
  constexpr double kLongestStep = 2;
  constexpr double kLastStep = 1e-10;
  constexpr int kFreeSteps = 8;
  constexpr int kMostSteps = 300;  // Enough to cross every amount that a site may have.
  auto [at, low, high, slope] = bracket;
  double last_at = 0;
  double last_excess = 0;
  for (int steps = 0;; ++steps) {
    const double length = exp(at);
    const CycleTerms found = terms(length);
    const double cost = (fixed_cost + found.shortage) / length;
    const double excess = log(larger(found.break_even / fixed_cost, 1e-300));
    if (excess < 0) {
      low = at;
    } else {
      high = at;
    }
    if (steps > 0) slope = (excess - last_excess) / (at - last_at);
    double step = excess < 0 ? kLongestStep : -kLongestStep;
    if (slope > 0) step = clamped(-excess / slope, -kLongestStep, kLongestStep);
    // The cost is flat there, so the last step does not change it.
    if (fabs(step) < kLastStep) return {length * (1 + step), cost};
    if (high - low < kLastStep || steps == kMostSteps) return {length, cost};
    last_at = at;
    last_excess = excess;
    at += step;
    const bool is_slow = steps >= kFreeSteps && steps % 2 == 0 && high - low < HUGE_VAL;
    if (is_slow || at <= low || at >= high) at = (low + high) / 2;
  }
}

// The cost falls up to the best cycle and rises after it (Theorem 4), which gives the next three.

/// For any visit cost above 0. With no longest cycle, it is endless if no visit pays.
template <class Terms>
RESTOCK_TEAM CycleAnswer best_cycle_within(Terms& terms, double fixed_cost, CycleBracket bracket,
                                           const SiteTotals& totals, double longest) {
  // Within rounding of Σ bQ the root is lost in the noise, and so is the gain over never visiting.
  constexpr double kMostShare = 1 - 1e-14;
  const CycleAnswer best = fixed_cost < kMostShare * totals.stock_value
                               ? best_cycle(terms, fixed_cost, bracket)
                               : CycleAnswer{HUGE_VAL, totals.empty_risk};
  return best.length > longest ? cycle_of_length(terms, fixed_cost, longest) : best;
}

template <class Terms>
RESTOCK_TEAM CycleAnswer drivable_cycle(Terms& terms, double fixed_cost, CycleAnswer best,
                                        double drive_time) {
  return best.length < drive_time ? cycle_of_length(terms, fixed_cost, drive_time) : best;
}

/// Of the lengths `first`, `first + step` and so on, up to the longest; or the first, if that is longer.
template <class Terms>
RESTOCK_TEAM CycleAnswer best_cycle_in_steps(Terms& terms, double fixed_cost, double best_length,
                                             double first, double step, double longest) {
  const double below = first + step * larger(0.0, floor((best_length - first) / step));
  if (below > 0 && below + step > longest * (1 + kTimeTie)) return cycle_of_length(terms, fixed_cost, below);
  const CycleAnswer longer = cycle_of_length(terms, fixed_cost, below + step);
  if (below == 0) return longer;
  const CycleAnswer shorter = cycle_of_length(terms, fixed_cost, below);
  return longer.cost < shorter.cost ? longer : shorter;
}

RESTOCK_HOST_DEVICE inline bool can_be_driven(double length, double drive_time, double longest) {
  return length >= drive_time && length <= longest * (1 + kTimeTie);
}

/// The shortest cycle of whole units of time that can be driven.
RESTOCK_HOST_DEVICE inline double least_whole_cycle(double drive_time) {
  return larger(1.0, ceil(drive_time));
}

/// A_min: up to this visit cost, the van is called again at once. With a review, that is where the full
/// site's risk equals the cost of doing so.
template <class Terms>
RESTOCK_TEAM double least_visit_cost(Terms& terms, const SiteTotals& totals, double lead_time,
                                     double review) {
  if (lead_time == 0) return 0;
  return review > 0 ? larger(0.0, totals.full_risk * lead_time - totals.full_shortage)
                    : terms(lead_time).break_even;
}

RESTOCK_TEAM inline Answer::Outcome regime_of(double fixed_cost, double a_min, const SiteTotals& totals,
                                              bool has_floor, double longest_wait) {
  if (!has_floor && longest_wait == HUGE_VAL && fixed_cost >= totals.stock_value)
    return Answer::Outcome::kNever;
  return fixed_cost <= a_min || longest_wait == 0 ? Answer::Outcome::kAlways : Answer::Outcome::kTrigger;
}

/// The best fixed cycle costs at least α*, unless a floor forces dearer cycles. No method looks at risks
/// above that cost, with this share more for its rounding.
inline constexpr double kCapMargin = 1e-9;

/// Below Σ λb by more than a tie, so that the empty site still calls.
RESTOCK_TEAM inline double highest_calling_threshold(const SiteTotals& totals) {
  return totals.empty_risk * (1 - 4 * kTie);
}

/// A_max: the break-even cost of the time in which the first item's mean demand reaches the floor.
RESTOCK_TEAM inline double largest_visit_cost(const SiteView& site) {
  const double longest = least_of<Team>(
      site.item_count, [&](int i) { return limit_of(site.items[i].slots, site.floor) / site.items[i].rate; });
  return cycle_terms(site, longest).break_even;
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
