// Exact costs of a small site with single units, from the mean time that a cycle would spend in each state if
// it never called. With all demand beyond empty lumped, the states are finite. What flows into a state flows
// out again, so
//
//     time(x) = Σ_j λ_j·time(x less a demand for j) / Σ_j λ_j,
//
// where the lower sum is over the items whose next demand leaves the state. The risk never falls, so calling
// at a threshold changes no time below it.
#pragma once

#include "transform/doubled_looks.hpp"
#include "transform/horizon.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// The rungs of an item that a listed site has.
RESTOCK_HOST_DEVICE inline int listed_rungs(int slots, int floor) {
  return floor == kNoFloor ? slots + 1 : slots - floor;
}

/// Takes the last digit off a number with mixed bases. The half keeps the product clear of whole numbers.
RESTOCK_TEAM inline int take_digit(int& number, int base) {
  const int rest = static_cast<int>((number + 0.5) * reciprocal(base));
  const int digit = number - rest * base;
  number = rest;
  return digit;
}

class ListedCurve {
 public:
  RESTOCK_TEAM ListedCurve(const SiteView& site, const SiteTotals& totals)
      : site_(site), totals_(totals), times_(site.memory.series), rises_(times_ + kMostListedStates) {}

  /// A line depends on those with one demand less, so they are filled in waves of equal demand.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE void compute() {
    int waves = 1;
    count_ = rungs(0);
    for (int j = 1; j < site_.item_count; ++j) {
      waves += rungs(j) - 1;
      count_ *= rungs(j);
    }
    RESTOCK_EXPECT(count_ <= kMostListedStates);
    if (Team::kSize == 1) {  // Those lines also have lower numbers.
      for (int line = 0; line < lines(); ++line) fill_line(line);
      return;
    }
    for (int wave = 0; wave < waves; ++wave) {
      Team::each(lines(), [&](int line) {
        int demanded = 0;
        for (int j = 1, rest = line; j < site_.item_count; ++j) demanded += take_digit(rest, rungs(j));
        if (demanded == wave) fill_line(line);
      });
    }
  }

  /// With a review, a state's time is Δ times the looks that find it, until the rule with this span has all
  /// but surely called. That covers batches too. False if that would take too long.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE bool compute_by_looks(double span, double cycle_guess) {
    choose_rows(site_, HUGE_VAL, 0);
    const double horizon = HorizonSearch(site_, span).find(1e-14, 3 * cycle_guess);
    const int looks = looks_until(site_, horizon);
    count_ = 1;
    for (int j = 0; j < site_.item_count; ++j) count_ *= rungs(j);
    Team::each(site_.item_count, [&](int j) { site_.memory.rows[j] = {0, rungs(j), !site_.has_floor()}; });
    const bool doubles = looks == 0 || looks > kMostVisitedLooks;
    if (doubles && DoubledLooks(site_, count_).sum_into(times_, rises_)) {
      Team::each(lines(), [&](int line) { start_line(line, true); });
      return true;
    }
    Team::each(lines(), [&](int line) { start_line(line); });
    for (int done = 0; done < looks; done += kTile) {
      Team::each(site_.item_count * kTile, [&](int i) {
        row_masses(site_, i / kTile, site_.time_of_look(done + i % kTile),
                   site_.memory.masses + site_.items[i / kTile].first_rung * kTile + i % kTile, kTile);
      });
      const int needed = smaller(kTile, static_cast<int>(ceil(horizon / site_.review)) - done);
      Team::each(lines(), [&](int line) { add_looks(line, span, done, needed); });
    }
    return looks > 0;
  }

  /// Eq. 13.
  template <class Crew>
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE RuleAnswer rule(double threshold, double full_cost) const {
    const double rounding = site_.review > 0 ? 2e-11 : 3e-13;  // A review's fees are differences.
    const double span = totals_.span(threshold);
    const int line_length = rungs(0);
    const Numbers<4> sums = Crew::sum(lines(), [&](int line) {
      Numbers<4> own{};
      const int end = (line + 1) * line_length;
      for (int state = line * line_length; state < end && rises_[state] <= span; ++state) {
        const double time = fabs(times_[state]);
        own = own + Numbers<4>{{time, time * rises_[state], 1, copysign(1.0, times_[state]) < 0 ? 1.0 : 0.0}};
      }
      return own;
    });
    const double length = site_.lead_time + sums.at[0];
    const double cost = (full_cost + totals_.full_risk * sums.at[0] + sums.at[1]) / length;
    return {threshold, cost,   cost * (1 - rounding),           cost * (1 + rounding), length,
            length,    length, sums.at[3] > 0 ? -1 : sums.at[2]};
  }

  /// Newton's method. After one step the threshold is some rule's cost, so at least α*; from there it falls
  /// until it is its own cost. `start` is a threshold at which the rule calls.
  template <class Crew>
  RESTOCK_TEAM RuleAnswer optimum(double full_cost, double start) const {
    double threshold = rule<Crew>(start, full_cost).cost;
    if (!site_.has_floor()) threshold = smaller(threshold, start);
    while (true) {
      RuleAnswer answer = rule<Crew>(threshold, full_cost);
      if (!(answer.cost < threshold * (1 - 1e-15))) {
        answer.threshold = answer.cost;
        return answer;
      }
      threshold = answer.cost;
    }
  }

 private:
  static constexpr int kMostVisitedLooks = 1024;

  RESTOCK_TEAM int rungs(int item) const { return listed_rungs(site_.items[item].slots, site_.floor); }

  /// The states of a line differ only in the first item. They are consecutive, and those that wait come
  /// first.
  RESTOCK_TEAM int lines() const { return count_ / rungs(0); }
  RESTOCK_TEAM int waiting_states(int line, double span) const {
    const int length = rungs(0);
    int waiting = 0;
    while (waiting < length && rises_[line * length + waiting] <= span) ++waiting;
    return waiting;
  }

  RESTOCK_TEAM void fill_line(int line) const {
    const int length = rungs(0);
    double* times = times_ + line * length;
    start_line(line);
    // Until a state's time is known, its place holds what flows into it.
    if (line == 0) times[0] = copysign(1.0, times[0]);
    double leaving = 0;
    for (int j = 1, rest = line, stride = length; j < site_.item_count; stride *= rungs(j++)) {
      const int demanded = take_digit(rest, rungs(j));
      const double rate = site_.items[j].rate;
      if (!is_lumped(j, demanded)) leaving += rate;
      if (demanded == 0) continue;
      for (int k = 0; k < length; ++k) times[k] += copysign(rate * times[k - stride], times[k]);
    }
    const double rate = site_.items[0].rate;
    const double stay = 1 / (leaving + rate);
    // Every rule that calls does so at the empty site.
    const double lumped_stay = leaving > 0 ? 1 / leaving : 0;
    double time = 0;
    for (int k = 0; k < length; ++k) {
      time = (fabs(times[k]) + rate * time) * (is_lumped(0, k) ? lumped_stay : stay);
      times[k] = copysign(time, times[k]);
    }
  }

  RESTOCK_TEAM bool is_lumped(int item, int demanded) const {
    return !site_.has_floor() && demanded == site_.items[item].slots;
  }

  /// A state that stands for endlessly many, because an item in it is empty, keeps its time with a minus
  /// sign.
  RESTOCK_TEAM void start_line(int line, bool keeps_times = false) const {
    double rise = 0;
    bool lumps = false;
    for (int j = 1, rest = line; j < site_.item_count; ++j) {
      const int demanded = take_digit(rest, rungs(j));
      rise += site_.memory.rise[site_.items[j].first_rung + demanded];
      lumps = lumps || is_lumped(j, demanded);
    }
    for (int demanded = 0, length = rungs(0); demanded < length; ++demanded) {
      double& time = times_[line * length + demanded];
      time = copysign(keeps_times ? time : 0, lumps || is_lumped(0, demanded) ? -1.0 : 1.0);
      rises_[line * length + demanded] = rise + site_.memory.rise[site_.items[0].first_rung + demanded];
    }
  }

  /// Adds at least the first `looks` of the tile, which come after `done` others.
  RESTOCK_TEAM void add_looks(int line, double span, int done, int looks) const {
    constexpr int kAtOnce = 16;
    const int waiting = waiting_states(line, span);
    double* times = times_ + line * rungs(0);
    for (int first = 0; first < looks && waiting > 0; first += kAtOnce) {
      Numbers<kAtOnce> others;
      for (int k = 0; k < kAtOnce; ++k) others.at[k] = site_.may_wait_at(done + first + k) ? site_.review : 0;
      for (int j = 1, rest = line; j < site_.item_count; ++j) {
        const int rung = site_.items[j].first_rung + take_digit(rest, rungs(j));
        for (int k = 0; k < kAtOnce; ++k) others.at[k] *= site_.memory.masses[rung * kTile + first + k];
      }
      for (int demanded = 0; demanded < waiting; ++demanded) {
        const double* own = site_.memory.masses + (site_.items[0].first_rung + demanded) * kTile + first;
        Numbers<4> sums{};
        for (int k = 0; k < kAtOnce; ++k) sums.at[k % 4] += others.at[k] * own[k];
        times[demanded] += copysign((sums.at[0] + sums.at[1]) + (sums.at[2] + sums.at[3]), times[demanded]);
      }
    }
  }

  const SiteView& site_;
  const SiteTotals& totals_;
  double* times_;
  double* rises_;
  int count_ = 0;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
