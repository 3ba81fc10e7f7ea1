// Answers a batch's questions for one site.
#pragma once

#include "transform/curve.hpp"
#include "transform/fixed_cycle.hpp"
#include "transform/fluid.hpp"
#include "transform/listing.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// Works out what the next pass needs, from the bounds that the last one gave.
class Refinement {
 public:
  RESTOCK_TEAM explicit Refinement(const PassPlan& last) : last_(last), next_(last) {}

  RESTOCK_TEAM bool is_needed() const { return is_needed_; }
  RESTOCK_TEAM const PassPlan& plan() const { return next_; }

  /// The optimum's gap is of second order in the blur, and any other threshold's of first.
  RESTOCK_TEAM void judge(const BoundedRule& bounded, double tolerance, int order) {
    // The three parts aim at these shares of the tolerance, which leave a little for what they did not
    // foresee.
    constexpr double kGapShare = 0.72;
    constexpr double kSlackShare = 0.1;
    constexpr double kQuadratureShare = 0.12;
    constexpr double kLeastPrecision = 1e-13;
    const Widths& widths = bounded.widths;
    const bool is_met = bounded.rule.width() <= tolerance;
    is_needed_ = is_needed_ || !is_met;

    double shrink = smaller(1.0, kGapShare * tolerance / (widths.gap + 1e-300));
    if (order == 2) shrink = sqrt(shrink);
    if (is_met) shrink = 1;
    next_.blur = smaller(next_.blur, shrink * last_.blur);
    // A chord divides the slack by its step, which shrinks with the blur.
    const double slack_cut =
        smaller(1.0, kSlackShare * tolerance * (order == 1 ? shrink : 1.0) / widths.slack);
    if (!is_met)
      next_.precision = larger(kLeastPrecision, smaller(next_.precision, slack_cut * last_.precision));
    if (is_met || widths.quadrature <= kQuadratureShare * tolerance) return;
    // The logarithm of the error falls like the degree, or like its square.
    const double growth = log(kQuadratureShare * tolerance / 2) / log(smaller(widths.quadrature, 0.5) / 2);
    const int tiles = static_cast<int>(ceil(1.0 * last_.degree / kTile * pow(smaller(growth, 8.0), 0.7)));
    next_.degree = larger(next_.degree, larger(last_.degree + kTile, tiles * kTile));
  }

 private:
  PassPlan last_;
  PassPlan next_;
  bool is_needed_ = false;
};

template <class AddTile>
class SiteSolver {
 public:
  RESTOCK_TEAM SiteSolver(const SiteView& site, bool is_listed, const Questions& questions,
                          const AddTile& add_tile)
      : site_(site),
        questions_(questions),
        add_tile_(add_tile),
        is_listed_(is_listed),
        totals_(tabulate_site(site)),
        curve_(site, totals_),
        listed_(site, totals_),
        cycle_guess_(0.5 * totals_.stock_value / totals_.empty_risk) {
    if (questions.optimum && site.lead_time > 0)
      a_min_ = site.review > 0 ? larger(0.0, totals_.full_risk * site.lead_time - totals_.full_shortage)
                               : cycle_terms(site, site.lead_time).break_even;
    if (questions.whole_cycle && site.has_floor()) a_max_ = largest_visit_cost(site);
    if (is_listed && site.review == 0 && (questions.optimum || wants(0) || wants(1))) listed_.compute();
  }

  RESTOCK_TEAM Answer answer(const Scenario& scenario) {
    Answer answer{Answer::Outcome::kTrigger};
    answer.a_min = a_min_;
    answer.a_max = a_max_;
    full_cost_ = scenario.fixed_cost + totals_.full_shortage;
    if (!(totals_.stock_value > 0) || !find_cycles(scenario, answer)) return {};
    find_thresholds(scenario, answer);

    if (questions_.optimum && !site_.has_floor() && scenario.fixed_cost >= totals_.stock_value) {
      answer.outcome = Answer::Outcome::kNever;
    } else if (questions_.optimum && scenario.fixed_cost <= a_min_) {
      answer.outcome = Answer::Outcome::kAlways;
    }
    if (answer.outcome != Answer::Outcome::kTrigger) {
      answer.optimum = answer.outcome == Answer::Outcome::kNever
                           ? never_calling(totals_.empty_risk)
                           : always_calling(full_cost_ / site_.lead_time);
      for (RuleAnswer& rule : answer.rules) {
        const double threshold = rule.threshold;
        rule = answer.optimum;
        rule.threshold = threshold;
      }
      return answer;
    }
    if (!settle_extreme_thresholds(answer)) return {};
    return (is_listed_ ? list(answer, scenario) : bound(answer, scenario)) ? answer : Answer{};
  }

 private:
  RESTOCK_TEAM bool wants(int rule) const {
    return rule == 0 ? questions_.alpha_g || questions_.given_threshold : questions_.alpha_ghat;
  }
  RESTOCK_TEAM bool is_open(const Answer& answer, int rule) const {
    return wants(rule) && !answer.rules[rule].is_closed_form;
  }

  /// False for a visit that is free, or nearly as dear as all that it can save: there the transform has no
  /// horizon, and closer still the best cycle is lost in rounding.
  RESTOCK_TEAM bool find_cycles(const Scenario& scenario, Answer& answer) {
    const double fixed_cost = scenario.fixed_cost;
    if (questions_.given_cycle) answer.cycle = cycle_of_length(site_, fixed_cost, scenario.value);
    if (!questions_.optimum && !questions_.best_cycle) return true;
    if (fixed_cost >= totals_.stock_value * (1 + kTie)) {
      answer.cycle = {HUGE_VAL, totals_.empty_risk};
      answer.drivable_cycle = answer.cycle;
      answer.whole_cycle = answer.cycle;
      return true;
    }
    if (fixed_cost < 1e-9 * totals_.stock_value ||
        fixed_cost > (1 - (is_listed_ || site_.review > 0 ? 1e-7 : 1e-3)) * totals_.stock_value)
      return false;
    answer.cycle = best_cycle(site_, fixed_cost, cycle_guess_);
    cycle_guess_ = answer.cycle.length;
    answer.drivable_cycle = answer.cycle.length < site_.drive_time
                                ? cycle_of_length(site_, fixed_cost, site_.drive_time)
                                : answer.cycle;
    if (questions_.whole_cycle) answer.whole_cycle = best_whole_cycle(site_, fixed_cost, answer.cycle.length);
    return true;
  }

  RESTOCK_TEAM void find_thresholds(const Scenario& scenario, Answer& answer) const {
    if (questions_.given_threshold) answer.rules[0].threshold = scenario.value;
    if (!questions_.alpha_g && !questions_.alpha_ghat) return;
    const SiteView* site = &site_;
    const auto item_at = [site](int index) {
      const ItemParameters item = site->items[index];
      return FluidItem{item.slots,
                       item.rate,
                       item.stockout_cost,
                       item.rate * site->lead_time,
                       site->memory.fee[index],
                       item.first_size == kSingleUnits && site->review == 0
                           ? nullptr
                           : site->memory.rise + item.first_rung,
                       site->memory.shortage + item.first_rung};
    };
    const Approximations found =
        FluidSite(item_at, site_.item_count, totals_, scenario.fixed_cost, site_.lead_time)
            .approximate(questions_.alpha_ghat);
    answer.rules[0].threshold = found.alpha_g;
    answer.rules[1].threshold = found.alpha_ghat;
  }

  RESTOCK_TEAM static RuleAnswer closed_form(double threshold, double cost, double length, double states) {
    constexpr double kRounding = 5e-12;  // A small shortage is a difference of larger terms.
    return {threshold, cost, cost * (1 - kRounding), cost * (1 + kRounding), length, length, length,
            states,    true};
  }
  RESTOCK_TEAM RuleAnswer always_calling(double threshold) const {
    return closed_form(threshold, full_cost_ / site_.lead_time, site_.lead_time, 0);
  }
  RESTOCK_TEAM RuleAnswer never_calling(double threshold) const {
    return closed_form(threshold, totals_.empty_risk, HUGE_VAL, -1);
  }

  /// Thresholds below every risk, or above every one. False if such a rule has no finite cost.
  RESTOCK_TEAM bool settle_extreme_thresholds(Answer& answer) const {
    for (int i = 0; i < 2; ++i) {
      if (!wants(i)) continue;
      const double threshold = answer.rules[i].threshold;
      if (totals_.span(threshold) < 0) {
        if (site_.lead_time == 0) return false;
        answer.rules[i] = always_calling(threshold);
      } else if (!site_.has_floor() && threshold * (1 + kTie) >= totals_.empty_risk) {
        answer.rules[i] = never_calling(threshold);
      }
    }
    return true;
  }

  /// The best fixed cycle's cost, which is at least α* unless a floor forces dearer cycles. With a review,
  /// that cycle must end at a look.
  RESTOCK_TEAM double first_cap(const Answer& answer, const Scenario& scenario) const {
    double cost = answer.cycle.cost;
    if (site_.review > 0 && answer.cycle.length < HUGE_VAL) {
      const double looks = larger(0.0, ceil((answer.cycle.length - site_.lead_time) / site_.review));
      const double length = site_.lead_time + looks * site_.review;
      cost = cycle_of_length(site_, scenario.fixed_cost, length).cost;
      if (looks > 0 && length > site_.review)
        cost = smaller(cost, cycle_of_length(site_, scenario.fixed_cost, length - site_.review).cost);
    }
    return clamped(cost * (1 + 1e-9), totals_.full_risk, totals_.empty_risk * (1 - 4 * kTie));
  }

  /// The greatest span of the rules that are still open, or −1.
  RESTOCK_TEAM double span_of_rules(const Answer& answer) const {
    double span = -1;
    for (int i = 0; i < 2; ++i) {
      if (is_open(answer, i)) span = larger(span, totals_.span(answer.rules[i].threshold));
    }
    return span;
  }

  RESTOCK_TEAM bool list(Answer& answer, const Scenario& scenario) {
    const double cap = questions_.optimum ? first_cap(answer, scenario) : 0;
    const double needed = larger(span_of_rules(answer), questions_.optimum ? totals_.span(cap) : -1.0);
    if (site_.review > 0 && needed > listed_span_) {
      // The list adds the rises up in another order, so its last state can be a rounding above the largest.
      listed_span_ = larger(site_.has_floor() ? larger(needed, totals_.largest_rise * (1 + kTie)) : needed,
                            1e-12 * totals_.empty_risk);
      if (!listed_.compute_by_looks(listed_span_, cycle_guess_)) listed_span_ = -1;
      if (listed_span_ < 0) return false;
    }
    if (questions_.optimum) answer.optimum = listed_.optimum(full_cost_, cap);
    for (int i = 0; i < 2; ++i) {
      if (!is_open(answer, i)) continue;
      RuleAnswer& rule = answer.rules[i] = listed_.rule(answer.rules[i].threshold, full_cost_);
      rule.prize = {(rule.threshold - rule.cost) * rule.length, (rule.threshold - rule.upper) * rule.length,
                    (rule.threshold - rule.lower) * rule.length};
    }
    return true;
  }

  /// Runs passes until the bounds meet their tolerances, or no affordable pass would narrow them. The first
  /// is coarse, and shows how fine the next must be. False if none gave bounds.
  RESTOCK_TEAM bool bound(Answer& answer, const Scenario& scenario) {
    constexpr int kMostPasses = 10;
    const double rules_span = span_of_rules(answer);
    if (!questions_.optimum && rules_span < 0) return true;
    // Above the largest rise only the floor calls, which needs no pass.
    if (rules_span >= totals_.largest_rise) return false;
    double optimum_span = questions_.optimum ? totals_.span(first_cap(answer, scenario)) : 0;
    double start = optimum_span;
    const auto span = [&] { return larger(rules_span, smaller(optimum_span, curve_.highest_span())); };

    bool has_bounds = false;
    for (int passes = 0; passes <= kMostPasses; ++passes) {
      PassPlan plan = coarse_plan(span());
      if (curve_.plan().span > 0 && curve_.plan().span >= rules_span) {
        Refinement refinement(curve_.plan());
        const BoundedRule optimum = questions_.optimum ? curve_.optimum(full_cost_, start) : BoundedRule{};
        if (optimum.rule.upper < HUGE_VAL) {
          if (questions_.optimum) {
            keep_narrower(answer.optimum, optimum.rule, has_bounds);
            refinement.judge(optimum, questions_.tolerance, 2);
            start = totals_.span(optimum.rule.cost);
            optimum_span =
                1.001 * totals_.span(optimum.rule.upper + (optimum.rule.upper - optimum.rule.cost));
          }
          judge_rules(answer, refinement, has_bounds);
          has_bounds = true;
          if (!refinement.is_needed()) return true;
          plan = refinement.plan();
          plan.span = span();
        } else {
          // The root is beyond the span, or the pass is too coarse to tell.
          optimum_span = larger(optimum_span, 1.05 * totals_.span(optimum.rule.cost));
          plan = coarse_plan(span());
          if (passes > 0) plan.degree = curve_.plan().degree + kTile;
        }
      }
      if (passes == kMostPasses || !run_affordable_pass(plan, has_bounds && passes > 0)) break;
    }
    answer.misses_tolerance = true;
    return has_bounds;
  }

  RESTOCK_TEAM static void keep_narrower(RuleAnswer& kept, const RuleAnswer& found, bool has_bounds) {
    if (!has_bounds || found.width() <= kept.width()) kept = found;
  }

  RESTOCK_TEAM void judge_rules(Answer& answer, Refinement& refinement, bool has_bounds) const {
    for (int i = 0; i < 2; ++i) {
      if (!is_open(answer, i)) continue;
      const double threshold = answer.rules[i].threshold;
      const BoundedRule bounded =
          questions_.prize ? curve_.prize(threshold, full_cost_) : curve_.rule(threshold, full_cost_);
      keep_narrower(answer.rules[i], bounded.rule, has_bounds);
      refinement.judge(bounded, questions_.threshold_tolerance, questions_.prize ? 2 : 1);
    }
  }

  /// One tile of nodes and one of frequencies, which meets 1e-3 on the fleet of the benchmarks.
  RESTOCK_TEAM PassPlan coarse_plan(double span) const {
    span = larger(span, 1e-9 * (totals_.full_risk + 1e-3 * totals_.empty_risk));
    return {span, span / 25, 1e-3, kTile};
  }

  /// A plan that needs more work than is allowed gets what is, unless that would gain little on the last
  /// pass.
  RESTOCK_TEAM bool run_affordable_pass(PassPlan plan, bool must_gain) {
    constexpr int kHighestDegree = 2048;
    plan.degree = smaller(plan.degree, kHighestDegree);
    const int most =
        static_cast<int>(clamped<double>(questions_.most_work / plan.degree, kTile, kMostFrequencies)) /
        kTile * kTile;
    const double cost = totals_.full_risk + plan.span;
    // A kink can vanish from the gap all at once, so the blur shrinks by steps.
    if (must_gain) plan.blur = larger(plan.blur, curve_.plan().blur / 48);
    PassShape shape(plan, cost, site_.item_count, most);
    if (shape.blur > plan.blur) {
      plan.blur = shape.blur;
      shape = PassShape(plan, cost, site_.item_count, most);
    }
    const PassPlan& last = curve_.plan();
    const bool is_at_limit = shape.frequencies.count == most && curve_.frequencies() >= most;
    const bool is_finer = (shape.blur < 0.98 * last.blur && !is_at_limit) || plan.degree > last.degree ||
                          (plan.precision < 0.9 * last.precision && !is_at_limit);
    if (must_gain && !is_finer) return false;
    return curve_.compute(plan, shape, cycle_guess_, add_tile_);
  }

  const SiteView& site_;
  const Questions& questions_;
  const AddTile& add_tile_;
  bool is_listed_;
  SiteTotals totals_;
  TransformCurve curve_;
  ListedCurve listed_;
  double cycle_guess_;
  double listed_span_ = -1;  ///< With a review: how far the list of states holds.
  double a_min_ = 0;
  double a_max_ = 0;
  double full_cost_ = 0;  ///< G(Q), in the scenario at hand.
};

/// A batch's tables, wherever they are.
struct BatchTables {
  Questions questions;
  const SiteParameters* sites;
  const ItemParameters* items;
  const double* sizes;
  const Scenario* scenarios;
  Answer* answers;
};

/// `memory` has room for the site's `Workspace`.
template <class AddTile>
RESTOCK_TEAM void answer_site(const BatchTables& batch, std::size_t index, double* memory,
                              const AddTile& add_tile) {
  const SiteParameters parameters = batch.sites[index];
  const SiteView site{batch.items + parameters.first_item,
                      parameters.items,
                      batch.sizes,
                      parameters.lead_time + first_look_after(parameters.lead_time, parameters.review),
                      parameters.floor,
                      Workspace(memory, parameters.items, parameters.rungs),
                      parameters.lead_time,
                      parameters.review};
  SiteSolver<AddTile> solver(site, parameters.is_listed, batch.questions, add_tile);
  for (int i = parameters.first_scenario; i < parameters.first_scenario + parameters.scenarios; ++i) {
    const Answer answer = solver.answer(batch.scenarios[i]);
    Team::each(1, [&](int) { batch.answers[i] = answer; });
  }
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
