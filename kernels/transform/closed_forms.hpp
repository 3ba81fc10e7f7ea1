// What a curve's scenarios have that needs no pass: their fixed cycles, the two approximate thresholds, their
// regimes, and the rules that always or never call.
//
// Many scenarios read these from tables, a thread each. The whole team works out those that are left.
#pragma once

#include "transform/cycle_table.hpp"
#include "transform/fluid_table.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// One curve's scenarios, the dearest first, and the room for their answers.
struct CurveTask {
  Questions questions;
  bool is_listed;
  int count;
  const Scenario* scenarios;
  Answer* answers;

  RESTOCK_TEAM bool wants(int rule) const {
    return rule == 0 ? questions.alpha_g || questions.given_threshold : questions.alpha_ghat;
  }
  RESTOCK_TEAM bool is_open(const Answer& answer, int rule) const {
    return wants(rule) && !answer.rules[rule].is_closed_form;
  }
};

class ClosedForms {
 public:
  /// A table takes about as long as the searches of this many scenarios.
  static constexpr int kLeastForTables = 12;

  RESTOCK_TEAM ClosedForms(const SiteView& site, const SiteTotals& totals, const CurveTask& task)
      : site_(site), totals_(totals), task_(task), questions_(task.questions) {}

  /// Starts every answer. One with a `span` of 0 or more still needs the curve.
  RESTOCK_TEAM void fill() const {
    ExactTerms terms{site_};
    const double a_min =
        questions_.optimum ? least_visit_cost(terms, totals_, site_.lead_time, site_.review) : 0;
    const double a_max = questions_.whole_cycle && site_.has_floor() ? largest_visit_cost(site_) : 0;
    Team::each(task_.count, [&](int i) {
      Answer& answer = task_.answers[i] = {};
      answer.a_min = a_min;
      answer.a_max = a_max;
      if (questions_.given_threshold) answer.rules[0].threshold = task_.scenarios[i].value;
      if (takes(task_.scenarios[i].fixed_cost)) answer.outcome = Answer::Outcome::kTrigger;
    });
    if (wants_best_cycle() || questions_.given_cycle) fill_cycles(terms);
    if (questions_.alpha_g || questions_.alpha_ghat) fill_thresholds();
    const double shortage = site_.has_deadline() ? terms(site_.lead_time + site_.longest_wait).shortage : 0;
    Team::each(task_.count, [&](int i) { settle(task_.scenarios[i], shortage, task_.answers[i]); });
  }

 private:
  /// Consecutive scenarios often ask for the same length.
  struct ExactTerms {
    const SiteView& site;
    double last_length = -1;
    CycleTerms last{};

    RESTOCK_TEAM CycleTerms operator()(double length) {
      if (length != last_length) last = cycle_terms(site, length);
      last_length = length;
      return last;
    }
  };

  struct Cycles {
    CycleAnswer best;
    CycleAnswer drivable;
    CycleAnswer whole;
    double cap;

    RESTOCK_TEAM void write_to(Answer& answer) const {
      answer.cycle = best;
      answer.drivable_cycle = drivable;
      answer.whole_cycle = whole;
      answer.cap = cap;
    }
  };

  /// The visit costs that are searched for: those that the kernel takes, and at which visits can pay.
  struct Costs {
    double cheapest;
    double dearest;
  };

  RESTOCK_TEAM bool wants_best_cycle() const { return questions_.optimum || questions_.best_cycle; }

  /// Not a visit that is free. Nor, without a deadline, one that is nearly as dear as all that it can save:
  /// there the transform has no horizon, and closer still the best cycle is lost in rounding.
  RESTOCK_TEAM bool takes(double fixed_cost) const {
    const double stock_value = totals_.stock_value;
    if (!(stock_value > 0)) return false;
    if (!wants_best_cycle() || fixed_cost >= stock_value * (1 + kTie)) return true;
    return fixed_cost >= kLeastVisitShare * stock_value && (site_.has_deadline() || pays_clearly(fixed_cost));
  }

  RESTOCK_TEAM bool pays_clearly(double fixed_cost) const {
    return fixed_cost <= (1 - (task_.is_listed || site_.review > 0 ? kLeastListedSaving : kLeastSaving)) *
                             totals_.stock_value;
  }

  RESTOCK_TEAM bool is_searched(double fixed_cost) const {
    return takes(fixed_cost) && fixed_cost > 0 && pays_clearly(fixed_cost);
  }

  template <class Term>
  RESTOCK_TEAM double least_of_searched(Term term) const {
    return least_of<Team>(task_.count, [&](int i) {
      return is_searched(task_.scenarios[i].fixed_cost) ? term(task_.scenarios[i]) : HUGE_VAL;
    });
  }

  /// False if the scenarios are too few for a table.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE bool find_searched_costs(Costs& costs) const {
    if (task_.count < kLeastForTables) return false;
    costs = {least_of_searched([](const Scenario& scenario) { return scenario.fixed_cost; }),
             -least_of_searched([](const Scenario& scenario) { return -scenario.fixed_cost; })};
    return costs.cheapest <= costs.dearest;
  }

  template <class Terms>
  RESTOCK_TEAM Cycles find_cycles(Terms& terms, const Scenario& scenario, CycleBracket bracket) const {
    const double fixed_cost = scenario.fixed_cost;
    const CycleAnswer never{HUGE_VAL, totals_.empty_risk};
    Cycles found{never, never, never, never.cost};
    if (questions_.given_cycle) {
      found.best = cycle_of_length(terms, fixed_cost, scenario.value);
    } else if (fixed_cost < totals_.stock_value || site_.has_deadline()) {
      const double longest = site_.longest_cycle;
      found.best = best_cycle_within(terms, fixed_cost, bracket, totals_, longest);
      found.drivable = drivable_cycle(terms, fixed_cost, found.best, site_.drive_time);
      if (questions_.whole_cycle) {
        found.whole = best_cycle_in_steps(terms, fixed_cost, found.best.length, scenario.least_whole,
                                          scenario.time_unit, longest);
      }
      // With a review, a cycle that a rule can follow must end at a look.
      found.cap = site_.review > 0 && questions_.optimum
                      ? best_cycle_in_steps(terms, fixed_cost, found.best.length, site_.lead_time,
                                            site_.review, longest)
                            .cost
                      : found.best.cost;
    }
    // A deadline ends the cycle at any threshold.
    found.cap = clamped(found.cap * (1 + kCapMargin), totals_.full_risk,
                        site_.has_deadline() ? HUGE_VAL : highest_calling_threshold(totals_));
    return found;
  }

  RESTOCK_TEAM void fill_cycles(ExactTerms& terms) const {
    if (Costs costs{}; wants_best_cycle() && find_searched_costs(costs)) read_cycles(costs);
    CycleBracket bracket = first_bracket(totals_);
    for (int i = 0; i < task_.count; ++i) {
      Answer& answer = task_.answers[i];
      if (answer.outcome == Answer::Outcome::kDeclined || answer.cycle.length > 0) continue;
      const Cycles found = find_cycles(terms, task_.scenarios[i], bracket);
      if (found.best.length < HUGE_VAL) bracket.guess = log(found.best.length);
      Team::each(1, [&](int) { found.write_to(answer); });
    }
  }

  RESTOCK_TEAM RESTOCK_OUT_OF_LINE void read_cycles(Costs costs) const {
    constexpr int kScenariosPerPanel = 2;
    const int most_panels = task_.count / kScenariosPerPanel;
    CycleTable table(site_, totals_);
    table.cover_costs(costs.cheapest, costs.dearest, most_panels);
    // The nearest cycles in steps are at least half of the best, and at most two steps beyond it or the
    // first.
    double step = questions_.optimum ? site_.review : 0;
    if (questions_.whole_cycle)
      step = larger(step, -least_of_searched([](const Scenario& scenario) { return -scenario.time_unit; }));
    table.cover_lengths(step > 0 ? larger(table.shortest() - step, table.shortest() / 2) : HUGE_VAL,
                        larger(table.longest() + step, site_.lead_time + 2 * step), most_panels);
    Team::each(task_.count, [&](int i) {
      const Scenario scenario = task_.scenarios[i];
      if (!is_searched(scenario.fixed_cost) || !table.holds_best_cycle(scenario.fixed_cost)) return;
      CycleTable::Reader terms{table, scenario.fixed_cost};
      const Cycles found = find_cycles(terms, scenario, table.bracket(scenario.fixed_cost));
      if (!terms.has_missed) found.write_to(task_.answers[i]);
    });
  }

  RESTOCK_TEAM void fill_thresholds() const {
    const SiteView* site = &site_;
    const auto item_at = [site](int index) {
      const ItemParameters item = site->items[index];
      const bool is_smooth = item.first_size == kSingleUnits && site->review == 0;
      return FluidItem{item.slots,
                       item.rate,
                       item.stockout_cost,
                       item.rate * site->lead_time,
                       site->memory.fee[index],
                       is_smooth ? nullptr : site->memory.rise + item.first_rung,
                       site->memory.shortage + item.first_rung};
    };
    const FluidSite fluid(item_at, site_.item_count, totals_, site_.lead_time);
    if (Costs costs{}; find_searched_costs(costs)) read_thresholds(fluid, costs);
    for (int i = 0; i < task_.count; ++i) {
      Answer& answer = task_.answers[i];
      if (answer.outcome == Answer::Outcome::kDeclined || answer.rules[0].threshold > 0) continue;
      const Approximations found = fluid.approximate(task_.scenarios[i].fixed_cost, questions_.alpha_ghat);
      Team::each(1, [&](int) { write_thresholds(found, answer); });
    }
  }

  template <class Fluid>
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE void read_thresholds(const Fluid& fluid, Costs costs) const {
    const FluidTable table(fluid, site_.memory, costs.cheapest, costs.dearest, task_.count,
                           questions_.alpha_ghat);
    Team::each(task_.count, [&](int i) {
      const double fixed_cost = task_.scenarios[i].fixed_cost;
      Approximations found{};
      if (is_searched(fixed_cost) && table.approximate(fixed_cost, questions_.alpha_ghat, found))
        write_thresholds(found, task_.answers[i]);
    });
  }

  RESTOCK_TEAM static void write_thresholds(Approximations found, Answer& answer) {
    answer.rules[0].threshold = found.alpha_g;
    answer.rules[1].threshold = found.alpha_ghat;
  }

  RESTOCK_TEAM static RuleAnswer closed_form(double threshold, double cost, double length, double states) {
    constexpr double kRounding = 5e-12;  // A small shortage is a difference of larger terms.
    return {threshold, cost, cost * (1 - kRounding), cost * (1 + kRounding), length, length, length,
            states,    true};
  }
  RESTOCK_TEAM RuleAnswer always_calling(double threshold, double full_cost) const {
    return closed_form(threshold, full_cost / site_.lead_time, site_.lead_time, 0);
  }
  /// The van then comes by the deadline alone, if there is one. `cycle_cost` is that of such a cycle.
  RESTOCK_TEAM RuleAnswer never_calling(double threshold, double cycle_cost) const {
    const double length = site_.lead_time + site_.longest_wait;
    return closed_form(threshold, site_.has_deadline() ? cycle_cost / length : totals_.empty_risk, length,
                       -1);
  }

  /// With batches, a small tail is one less the rest here. A prize changes smoothly, so it can bear that.
  RESTOCK_TEAM bool is_lost_in_rounding(double threshold) const {
    if (!questions_.given_threshold || questions_.prize ||
        threshold >= kLeastBatchThreshold * totals_.empty_risk)
      return false;
    return Solo::sum(site_.item_count,
                     [&](int i) { return site_.items[i].first_size == kSingleUnits ? 0.0 : 1.0; }) > 0;
  }

  /// The regime, thresholds below every risk or above every one, and the span of what is left. `shortage` is
  /// that of a cycle that lasts to the deadline.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE void settle(const Scenario& scenario, double shortage,
                                               Answer& answer) const {
    answer.span = -1;
    if (answer.outcome == Answer::Outcome::kDeclined) return;
    const double full_cost = scenario.fixed_cost + totals_.full_shortage;
    if (questions_.optimum)
      answer.outcome =
          regime_of(scenario.fixed_cost, answer.a_min, totals_, site_.has_floor(), site_.longest_wait);
    if (answer.outcome != Answer::Outcome::kTrigger) {
      answer.optimum = answer.outcome == Answer::Outcome::kNever
                           ? never_calling(totals_.empty_risk, 0)
                           : always_calling(full_cost / site_.lead_time, full_cost);
      for (RuleAnswer& rule : answer.rules) {
        const double threshold = rule.threshold;
        rule = answer.optimum;
        rule.threshold = threshold;
      }
      return;
    }
    double span = -1;
    for (int i = 0; i < 2; ++i) {
      if (!task_.wants(i)) continue;
      const double threshold = answer.rules[i].threshold;
      const bool has_no_finite_cost = totals_.span(threshold) < 0 && site_.lead_time == 0;
      if (has_no_finite_cost || is_lost_in_rounding(threshold)) {
        answer.outcome = Answer::Outcome::kDeclined;
        return;
      }
      if (totals_.span(threshold) < 0 || site_.longest_wait == 0) {
        answer.rules[i] = always_calling(threshold, full_cost);
      } else if (!site_.has_floor() && threshold * (1 + kTie) >= totals_.empty_risk) {
        answer.rules[i] = never_calling(threshold, scenario.fixed_cost + shortage);
      } else {
        span = larger(span, totals_.span(threshold));
      }
    }
    // Where the longest cycle costs more than any risk, it is the optimum.
    RuleAnswer longest = never_calling(0, scenario.fixed_cost + shortage);
    longest.threshold = longest.cost;
    if (span < 0 && site_.has_deadline() && !site_.has_floor() && longest.cost >= totals_.empty_risk) {
      answer.optimum = longest;
    } else if (questions_.optimum) {
      span = larger(span, larger(0.0, totals_.span(answer.cap)));
    }
    answer.span = span;
  }

  const SiteView& site_;
  const SiteTotals& totals_;
  const CurveTask& task_;
  const Questions& questions_;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
