// Answers one curve's scenarios.
//
// The dearest scenario that is still open *leads*: the whole team makes the passes, or the list of states,
// that it needs. The cheaper ones then *follow*, a thread each, and are only roots of that curve. The first
// for which it is too coarse leads next.
//
// The team does not run a pass itself. It stops, and takes up its `Progress` again once the back end has.
#pragma once

#include "transform/closed_forms.hpp"
#include "transform/listing.hpp"
#include "transform/refinement.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// What the leader's passes owe to its followers.
struct Band {
  double reach = 1;        ///< Their errors must be so many times its own,
  double least_share = 1;  ///< and their rises go down to this share of its own.
};

/// How far a leader's bounds have got.
struct Lead {
  Band band;
  double optimum_span;
  double root;  ///< A guess of the optimum's rise.
  int passes;
  bool has_bounds;
};

/// All that a team keeps of a curve while a pass runs, besides its workspace and its answers.
struct Progress {
  SiteTotals totals;
  double cycle_guess;
  double root_share = 1;  ///< The last leader's root, as a share of its cap. Its followers start there.
  int leader = -1;
  Lead lead{};
  TransformCurve::State curve{};
};

class CurveSolver {
 public:
  RESTOCK_TEAM CurveSolver(const SiteView& site, const CurveTask& task, Progress& progress)
      : site_(site),
        totals_(progress.totals),
        task_(task),
        questions_(task.questions),
        progress_(progress),
        curve_(site, totals_, progress.curve),
        listed_(site, totals_) {}

  /// True if it stops for a pass, and false once all scenarios are answered.
  RESTOCK_TEAM bool advance() {
    int& leader = progress_.leader;
    bool has_leader = leader >= 0;
    if (has_leader && curve_.resume()) return true;
    for (;; has_leader = false) {
      if (!has_leader) leader = follow(leader + 1);
      if (leader == task_.count) return false;
      Answer answer = task_.answers[leader];
      if (!has_leader) take_lead(answer);
      const double full_cost = full_cost_of(leader);
      const bool stops = !task_.is_listed && refine(full_cost, answer);
      if (!stops) {
        conclude(task_.is_listed ? list_up_to(answer.span) && read_list<Team>(full_cost, answer)
                                 : progress_.lead.has_bounds,
                 answer);
      }
      Team::each(1, [&](int) { task_.answers[leader] = answer; });
      if (stops) return true;
    }
  }

 private:
  RESTOCK_TEAM void take_lead(const Answer& answer) {
    if (questions_.optimum && answer.cycle.length < HUGE_VAL) progress_.cycle_guess = answer.cycle.length;
    const double span = questions_.optimum ? totals_.span(answer.cap) : 0;
    if (!task_.is_listed) progress_.lead = {band_of(progress_.leader), span, span};
  }

  RESTOCK_TEAM void conclude(bool is_answered, Answer& answer) {
    if (!is_answered) {
      answer.outcome = Answer::Outcome::kDeclined;
    } else if (questions_.optimum && answer.cap > totals_.full_risk) {
      progress_.root_share = totals_.span(answer.optimum.cost) / totals_.span(answer.cap);
    }
  }

  /// G(Q)
  RESTOCK_TEAM double full_cost_of(int i) const {
    return task_.scenarios[i].fixed_cost + totals_.full_shortage;
  }

  /// Answers the scenarios from `first` that the curve serves as it is, and returns the first that it does
  /// not.
  RESTOCK_TEAM int follow(int first) const {
    const bool has_curve = task_.is_listed ? listed_span_ >= 0 : curve_.plan().span > 0;
    if (!has_curve) {
      while (first < task_.count && task_.answers[first].span < 0) ++first;
      return first;
    }
    for (; first < task_.count; first += Team::kSize) {
      const int i = first + Team::rank();
      const bool is_served = i >= task_.count || task_.answers[i].span < 0 || read_alone(i);
      const double leader = Team::total(is_served ? HUGE_VAL : i, Least());
      if (leader < HUGE_VAL) return static_cast<int>(leader);
    }
    return task_.count;
  }

  /// It changes nothing that a later reading starts from, since on a GPU it also runs beyond the next leader.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE bool read_alone(int i) const {
    Answer& answer = task_.answers[i];
    const double full_cost = full_cost_of(i);
    if (task_.is_listed) return answer.span <= listed_span_ && read_list<Solo>(full_cost, answer);
    if (!holds(spans_of_rules(answer))) return false;
    if (questions_.optimum) {
      answer.optimum = curve_.optimum<Solo>(full_cost, progress_.root_share * totals_.span(answer.cap)).rule;
      if (!(answer.optimum.upper < HUGE_VAL && answer.optimum.width() <= questions_.tolerance)) return false;
    }
    for (int rule = 0; rule < kRules; ++rule) {
      if (!task_.is_open(answer, rule)) continue;
      answer.rules[rule] = bound_rule<Solo>(answer.rules[rule].threshold, full_cost).rule;
      if (!(answer.rules[rule].width() <= questions_.threshold_tolerance)) return false;
    }
    return true;
  }

  struct Spans {
    double least = HUGE_VAL;
    double most = -1;
  };

  /// Of the rules that are still open.
  RESTOCK_TEAM Spans spans_of_rules(const Answer& answer) const {
    Spans spans;
    for (int rule = 0; rule < kRules; ++rule) {
      const double span = totals_.span(answer.rules[rule].threshold);
      if (task_.is_open(answer, rule)) spans = {smaller(spans.least, span), larger(spans.most, span)};
    }
    return spans;
  }

  RESTOCK_TEAM bool holds(Spans spans) const {
    const PassPlan& plan = curve_.plan();
    return plan.span > 0 && spans.least >= plan.least && spans.most <= plan.span;
  }

  RESTOCK_TEAM bool list_up_to(double span) {
    if (span <= listed_span_) return true;
    if (site_.review == 0) {
      listed_.compute();
      listed_span_ = HUGE_VAL;
      return true;
    }
    // The list adds the rises up in another order, so its last state can be a rounding above the largest.
    const double wanted = site_.has_floor() ? larger(span, totals_.largest_rise * (1 + kTie)) : span;
    listed_span_ = larger(wanted, kTie * totals_.empty_risk);
    if (!listed_.compute_by_looks(listed_span_, progress_.cycle_guess)) listed_span_ = -1;
    return listed_span_ >= 0;
  }

  template <class Crew>
  RESTOCK_TEAM bool read_list(double full_cost, Answer& answer) const {
    if (questions_.optimum) answer.optimum = listed_.optimum<Crew>(full_cost, answer.cap);
    for (int i = 0; i < kRules; ++i) {
      if (!task_.is_open(answer, i)) continue;
      RuleAnswer& rule = answer.rules[i] = listed_.rule<Crew>(answer.rules[i].threshold, full_cost);
      rule.prize = {(rule.threshold - rule.cost) * rule.length, (rule.threshold - rule.upper) * rule.length,
                    (rule.threshold - rule.lower) * rule.length};
    }
    return true;
  }

  /// A pass takes work in proportion to its span over its blur, and a scenario needs a blur in proportion to
  /// √(span·cost). So passes that each serve spans within a ratio ρ take ρ/log ρ in all, which is flat around
  /// ρ = e. The spans that are left are cut into equal such bands.
  RESTOCK_TEAM Band band_of(int leader) const {
    constexpr double kRootRoom = 0.85;  // A root is not always the same share of its span.
    constexpr double kWidestBand = 2.7;
    const int left = task_.count - leader;
    if (left == 1) return {};
    const Answer* answers = task_.answers + leader;
    const double span = answers[0].span;
    const auto least_span_above = [&](double least) {
      return least_of<Team>(left,
                            [=](int i) { return answers[i].span > least ? answers[i].span : HUGE_VAL; });
    };
    const double range = log(span / least_span_above(0));
    if (!(range > 0)) return {};
    const double lowest = least_span_above(span * exp(-range / ceil(range / log(kWidestBand))) * (1 - kTie));
    const double served = Team::sum(left, [=](int i) { return answers[i].span >= lowest ? 1.0 : 0.0; });
    const double reach = sqrt(lowest / span * (totals_.full_risk + lowest) / (totals_.full_risk + span));
    return served * reach > 1 ? Band{reach, kRootRoom * lowest / span} : Band{};
  }

  /// Reads the leader's bounds from the last pass, and starts a finer one. False if they meet their
  /// tolerances, or if no affordable pass would narrow them. The first pass is coarse, and shows how fine the
  /// next must be.
  RESTOCK_TEAM bool refine(double full_cost, Answer& answer) {
    Lead& lead = progress_.lead;
    const Spans rules = spans_of_rules(answer);
    // Above the largest rise only the floor calls, which needs no pass. With a deadline the optimum may.
    if (rules.most >= totals_.largest_rise && (questions_.given_threshold || !site_.has_deadline()))
      return false;
    PassPlan plan = coarse_plan(span_to_cover(rules), lead.band.reach, totals_);
    if (holds(rules) && !read_and_plan(full_cost, rules, answer, plan)) return false;
    PassShape shape;
    const bool starts = lead.passes < kMostPasses &&
                        afford_pass(curve_, totals_.full_risk + plan.span, site_.item_count,
                                    questions_.most_work, lead.has_bounds && lead.passes > 0, plan, shape) &&
                        curve_.start(plan, shape, progress_.cycle_guess);
    ++lead.passes;
    answer.misses_tolerance = !starts;
    return starts;
  }

  RESTOCK_TEAM double span_to_cover(Spans rules) const {
    return larger(rules.most, smaller(progress_.lead.optimum_span, curve_.highest_span()));
  }

  /// False if the bounds need no other pass.
  RESTOCK_TEAM bool read_and_plan(double full_cost, Spans rules, Answer& answer, PassPlan& plan) {
    // A span has this much room beyond a root's bound, and beyond a mere guess of it.
    constexpr double kBoundRoom = 1.001;
    constexpr double kGuessRoom = 1.05;
    constexpr double kLeastRoom = 0.98;  // The same below the least rise, which may still fall.
    Lead& lead = progress_.lead;
    const BoundedRule optimum =
        questions_.optimum ? curve_.optimum<Team>(full_cost, lead.root) : BoundedRule{};
    if (!(optimum.rule.upper < HUGE_VAL)) {
      // The root is beyond the span, or the pass is too coarse to tell.
      lead.optimum_span = larger(lead.optimum_span, kGuessRoom * totals_.span(optimum.rule.cost));
      plan = coarse_plan(span_to_cover(rules), lead.band.reach, totals_);
      if (lead.passes > 0) plan.degree = curve_.plan().degree + kTile;
      if (lead.passes > 0 && curve_.is_split()) plan = unsplit(curve_.plan(), span_to_cover(rules));
      return true;
    }
    Refinement refinement(curve_, lead.band.reach);
    double least = rules.least;
    if (questions_.optimum) {
      keep_narrower(answer.optimum, optimum.rule, lead.has_bounds);
      refinement.judge(optimum, questions_.tolerance, GapOrder::kSecond);
      lead.root = totals_.span(optimum.rule.cost);
      least = smaller(least, totals_.span(optimum.rule.lower));
      // The next pass looks for its bound from its own root, which may be as high as this bound.
      const double next_bound = optimum.rule.upper + (optimum.rule.upper - optimum.rule.cost);
      lead.optimum_span = kBoundRoom * totals_.span(next_bound);
    }
    judge_rules(full_cost, answer, refinement, lead.has_bounds);
    lead.has_bounds = true;
    plan = refinement.plan(kLeastRoom * lead.band.least_share * least, span_to_cover(rules));
    return refinement.is_needed();
  }

  RESTOCK_TEAM static void keep_narrower(RuleAnswer& kept, const RuleAnswer& found, bool has_bounds) {
    if (!has_bounds || found.width() <= kept.width()) kept = found;
  }

  template <class Crew>
  RESTOCK_TEAM BoundedRule bound_rule(double threshold, double full_cost) const {
    return questions_.prize ? curve_.prize<Crew>(threshold, full_cost)
                            : curve_.rule<Crew>(threshold, full_cost);
  }

  RESTOCK_TEAM void judge_rules(double full_cost, Answer& answer, Refinement& refinement,
                                bool has_bounds) const {
    for (int i = 0; i < kRules; ++i) {
      if (!task_.is_open(answer, i)) continue;
      const BoundedRule bounded = bound_rule<Team>(answer.rules[i].threshold, full_cost);
      keep_narrower(answer.rules[i], bounded.rule, has_bounds);
      refinement.judge(bounded, questions_.threshold_tolerance,
                       questions_.prize ? GapOrder::kSecond : GapOrder::kFirst);
    }
  }

  const SiteView& site_;
  const SiteTotals& totals_;
  const CurveTask& task_;
  const Questions& questions_;
  Progress& progress_;
  TransformCurve curve_;
  ListedCurve listed_;       ///< It needs no pass, so it never outlasts a stop.
  double listed_span_ = -1;  ///< How far the list of states holds.
};

RESTOCK_TEAM inline CurveTask task_of(const CurveTables& tables, std::size_t index) {
  const CurveParameters& curve = tables.curves[index];
  return {curve.questions, curve.is_listed, curve.scenarios, tables.scenarios + curve.first_scenario,
          tables.answers + curve.first_scenario};
}

/// Fills in a curve's tables and its closed forms. `tabled_site` stays with the workspace from curve to
/// curve: it has the items of the site whose table of cycles is there, and starts as null.
RESTOCK_TEAM inline Progress start_curve(const SiteView& site, const CurveTask& task,
                                         const ItemParameters*& tabled_site) {
  const SiteTotals totals = tabulate_site(site);
  if (task.count >= ClosedForms::kLeastForTables && tabled_site != site.items) {
    CycleTable(site, totals).forget();
    tabled_site = site.items;
  }
  ClosedForms(site, totals, task).fill();
  constexpr double kGuessedSales = 0.5;  // The share of the stock's value that sells in a cycle.
  return {totals, kGuessedSales * totals.stock_value / totals.empty_risk};
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
