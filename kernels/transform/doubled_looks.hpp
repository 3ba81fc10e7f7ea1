// The looks that find a small site in each of its states, where a slow item makes them too many to visit.
//
// Let P(t) move a law of the states on by the time t, and S(n) be the sum of the laws at the first n looks.
// Then S(2n) = S(n) + S(n)·P(nΔ), so a billion looks take thirty steps. Items are independent, so P(t) is one
// convolution for each. No term is negative, and nothing cancels.
#pragma once

#include "transform/site_tables.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

class DoubledLooks {
 public:
  /// The site's rows are its listed rungs, and there are `states` of their combinations.
  RESTOCK_TEAM DoubledLooks(const SiteView& site, int states) : site_(site), states_(states) {}

  /// Writes Δ·S of all the looks that matter. False if that would take too long.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE bool sum_into(double* times, double* scratch) const {
    constexpr double kMostTerms = 1e9;
    const double looks = looks_that_matter();
    const int digits = ilogb(looks) + 1;
    const double rungs = Team::sum(site_.item_count, [&](int j) { return 1.0 * site_.memory.rows[j].count; });
    if (digits * rungs * states_ > kMostTerms) return false;
    const auto add_moved_on = [&](double time) {
      move_on(scratch, time);
      Team::each(states_, [&](int state) { times[state] += scratch[state]; });
    };
    Team::each(states_, [&](int state) { times[state] = 0; });
    double done = 0;
    for (int digit = digits - 1; digit >= 0; --digit) {
      Team::each(states_, [&](int state) { scratch[state] = times[state]; });
      if (done > 0) add_moved_on(done * site_.review);
      done *= 2;
      if (floor(ldexp(looks, -digit)) == done) continue;
      Team::each(states_, [&](int state) { scratch[state] = state == 0 ? site_.review : 0; });
      add_moved_on(site_.time_of_look(0) + done * site_.review);
      done += 1;
    }
    return true;
  }

 private:
  /// Up to the deadline; or a power of two, by when all items are empty or one is at the floor.
  RESTOCK_TEAM double looks_that_matter() const {
    const double sign = site_.has_floor() ? 1 : -1;
    const double horizon =
        sign * least_of<Team>(site_.item_count, [&](int j) {
          const double rungs = site_.memory.rows[j].count;
          return sign * (2 * rungs + kSpareCustomers) / site_.customer_rate(site_.items[j]);
        });
    const double looks = ldexp(1.0, ilogb(larger(1.0, horizon / site_.review)) + 1);
    return clamped(ceil(site_.longest_wait / site_.review - 0.5), 1.0, looks);
  }

  RESTOCK_TEAM void move_on(double* law, double time) const {
    Team::each(site_.item_count,
               [&](int j) { row_masses(site_, j, time, site_.memory.law + site_.items[j].first_rung, 1); });
    for (int j = 0, stride = 1; j < site_.item_count; stride *= site_.memory.rows[j++].count) {
      const int rungs = site_.memory.rows[j].count;
      Team::each(states_ / rungs, [&](int line) {
        const int offset = line % stride;
        convolve(site_.memory.law + site_.items[j].first_rung, rungs, law + (line - offset) * rungs + offset,
                 stride);
      });
    }
  }

  /// From the top down, so in place. With no floor the last rung holds all greater demands too.
  RESTOCK_TEAM void convolve(const double* masses, int rungs, double* law, int stride) const {
    for (int to = rungs - 1; to >= 0; --to) {
      const bool is_lumped = to == rungs - 1 && !site_.has_floor();
      double chance = 0;
      double sum = 0;
      for (int from = 0; from <= to; ++from) {
        chance = masses[to - from] + (is_lumped ? chance : 0);
        sum += chance * law[from * stride];
      }
      law[to * stride] = sum;
    }
  }

  /// With a mean of 2n + 80, fewer than n customers come with a chance under 1e-20.
  static constexpr double kSpareCustomers = 80;

  const SiteView& site_;
  int states_;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
