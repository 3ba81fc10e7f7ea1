// Visits by the calendar (eqs. 19 to 23). With S(T) = Σ b·E(D(T) − Q)⁺, a cycle T costs (A + S(T))/T. That is
// least where A equals T·S′(T) − S(T), the break-even visit cost, which rises with T from 0 to Σ bQ.
#pragma once

#include "transform/site_tables.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

struct CycleTerms {
  double shortage;
  double break_even;
};

RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline CycleTerms cycle_terms(const SiteView& site, double length) {
  const Numbers<2> sums = Team::sum(site.item_count, [&](int index) {
    const ItemParameters item = site.items[index];
    const double mean = item.rate * length;
    double shortage = 0;
    double break_even = 0;
    if (item.first_size == kSingleUnits) {
      const PoissonTail above = poisson_tail(item.slots + 1.0, mean);
      shortage = (mean - item.slots) * above.at_least + (item.slots + 1) * above.mass;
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

RESTOCK_TEAM inline CycleAnswer cycle_of_length(const SiteView& site, double fixed_cost, double length) {
  return {length, (fixed_cost + cycle_terms(site, length).shortage) / length};
}

/// For 0 < A < Σ bQ. On logarithmic scales the break-even cost is nearly a line, so the secant method needs
/// about six steps; a step that leaves the bracket, and now and then another, halves it instead.
RESTOCK_TEAM inline CycleAnswer best_cycle(const SiteView& site, double fixed_cost, double guess) {
  constexpr double kLongestStep = 2;
  constexpr double kLastStep = 1e-10;
  constexpr int kFreeSteps = 8;
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  double at = log(guess);
  double slope = 3;
  double last_at = 0;
  double last_excess = 0;
  for (int steps = 0;; ++steps) {
    const double length = exp(at);
    const CycleTerms terms = cycle_terms(site, length);
    const double excess = log(larger(terms.break_even / fixed_cost, 1e-300));
    if (excess < 0) {
      low = at;
    } else {
      high = at;
    }
    if (steps > 0) slope = (excess - last_excess) / (at - last_at);
    double step = excess < 0 ? kLongestStep : -kLongestStep;
    if (slope > 0) step = clamped(-excess / slope, -kLongestStep, kLongestStep);
    // The cost is flat there, so the last step does not change it.
    if (fabs(step) < kLastStep) return {length * (1 + step), (fixed_cost + terms.shortage) / length};
    if (high - low < kLastStep) return {length, (fixed_cost + terms.shortage) / length};
    last_at = at;
    last_excess = excess;
    at += step;
    const bool is_slow = steps >= kFreeSteps && steps % 2 == 0 && high - low < HUGE_VAL;
    if (is_slow || at <= low || at >= high) at = (low + high) / 2;
  }
}

/// Of those that can be driven. The cost falls up to the best cycle and rises after it (Theorem 4).
RESTOCK_TEAM inline CycleAnswer best_whole_cycle(const SiteView& site, double fixed_cost,
                                                 double best_length) {
  const double below = larger(larger(1.0, ceil(site.drive_time)), floor(best_length));
  const CycleAnswer shorter = cycle_of_length(site, fixed_cost, below);
  const CycleAnswer longer = cycle_of_length(site, fixed_cost, below + 1);
  return longer.cost < shorter.cost ? longer : shorter;
}

/// A_max: the break-even cost of the time in which the first item's mean demand reaches the floor.
RESTOCK_TEAM inline double largest_visit_cost(const SiteView& site) {
  double longest = HUGE_VAL;
  for (int i = Team::rank(); i < site.item_count; i += Team::kSize) {
    longest = smaller(longest, limit_of(site.items[i].slots, site.floor) / site.items[i].rate);
  }
  return cycle_terms(site, Team::total(longest, Least())).break_even;
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
