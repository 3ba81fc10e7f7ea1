// The cost of the trigger rule as a function of its threshold, with bounds, from one pass.
#pragma once

#include "transform/nodes.hpp"
#include "transform/split_pass.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// How fine a pass is to be.
struct PassPlan {
  double span;       ///< The greatest rise that will be asked about.
  double blur;       ///< At most.
  double precision;  ///< The known errors of H are kept to about a tenth of this share of a cycle's cost.
  int degree;        ///< Of the quadrature.
  int few_nodes;     ///< For the high frequencies, if that saves work; 0 for all the nodes.
  double least;      ///< The least rise that will be asked about.
};

/// What makes up the relative width of a cost's bounds. Each part has its own field of the plan.
struct Widths {
  double gap;
  double slack;
  double quadrature;
};

struct BoundedRule {
  RuleAnswer rule;
  Widths widths;
};

/// The frequencies and the blur that meet a plan.
struct PassShape {
  Frequencies frequencies;
  double blur;
  SplitShape split;

  PassShape() = default;

  /// With ε the precision, and a cycle about a third of the horizon:
  /// - aliasing is below 0.03·ε if σP = log(200/ε);
  /// - rounding is magnified by exp(σa), which limits σa, and so sets a least period;
  /// - the series repeats with the period, magnified by exp(σP), so its next kink must be a few blurs beyond
  /// the span;
  /// - cutting the series where the ramp's transform has fallen by exp(−d) costs about exp(σa − d)/10 of the
  /// blur, for each unit of a cycle's length.
  RESTOCK_TEAM PassShape(const PassPlan& plan, double cost, int items, int most_frequencies)
      : blur(plan.blur) {
    // Back ends round differently, and beyond this they would disagree by more than 1e-10.
    constexpr double kMostGrowth = 14.5;
    const double decay = log(200 / plan.precision);
    const double growth = clamped(log(0.5 * plan.precision / rounding_of_pass(items)), 3.0, kMostGrowth);
    const double clearance = ramp_reach(decay + log(1 + plan.blur / (cost * plan.precision)));
    const double period = larger(plan.span + clearance * plan.blur, plan.span * decay / growth);
    const double bandwidth =
        ramp_bandwidth(decay * plan.span / period + log(8 + 4 * plan.blur / (cost * plan.precision)));
    const double needed = bandwidth * period / (kTwoPi * plan.blur);
    const int count = kTile * static_cast<int>(ceil(smaller<double>(needed, most_frequencies) / kTile));
    frequencies = {decay / period, period, count};
    blur *= needed / count;
    if (plan.few_nodes > 0 && plan.degree <= kMostSplitDegree) choose_split(plan, cost);
  }

 private:
  /// The wide blur has to meet the same conditions as the fine one, with the same period.
  RESTOCK_TEAM void choose_split(const PassPlan& plan, double cost) {
    // The low frequencies reach this share of the others at least, or the second part is too large.
    constexpr double kLeastLowShare = 0.18;
    constexpr double kUsualBlursPerSpan = 70;
    constexpr double kNodesOfPhases = 4;  // A tile's phases take as long as so many nodes.
    // Nearer to the full site's kink, the second part is not small.
    constexpr double kLeastBlursFromFull = 8;
    constexpr double kMostWorkShare = 0.8;
    const double period = frequencies.period;
    const double excess = log(8 + 8 * plan.span / (kUsualBlursPerSpan * cost * plan.precision));
    const double bandwidth = ramp_bandwidth(frequencies.tilt * plan.span + excess);
    // The second part has both blurs, whose variances add up. The fine one counts twice, for its ripples.
    const double room = (period - plan.span) / ramp_reach(frequencies.tilt * period + excess);
    const double widest = sqrt(larger(0.0, room * room - 2 * blur * blur));
    const double needed = larger(bandwidth * period / (kTwoPi * widest), kLeastLowShare * frequencies.count);
    const int low = kTile * static_cast<int>(ceil(smaller<double>(needed, kMostLowFrequencies) / kTile));
    const double wide_blur = bandwidth * period / (kTwoPi * low);
    const double work_of_all = plan.degree * (1 + kNodesOfPhases / kTile);
    if (wide_blur <= widest && plan.least > kLeastBlursFromFull * wide_blur &&
        work_of_all * low + (plan.few_nodes + kNodesOfPhases) * frequencies.count <
            kMostWorkShare * work_of_all * frequencies.count)
      split = {plan.few_nodes, low, wide_blur, smaller(plan.least, plan.span - wide_blur), plan.span};
  }
};

/// The whole team computes it, and stops for each pass of the back end. A `Crew` reads it: the `Team` again,
/// or a `Solo`.
class TransformCurve {
 public:
  /// All that it keeps while a pass runs.
  struct State {
    Pass pass;
    PassPlan plan;
    SplitShape split;
    Series series;
    double cut_share;
    /// The full site is always waited in: for 1/Λ on average, or for as many looks as find it full.
    double wait_when_full;
  };

  RESTOCK_TEAM TransformCurve(const SiteView& site, const SiteTotals& totals, State& state)
      : site_(site), totals_(totals), state_(state) {}

  /// That of the last pass, with the blur and the least rise that it really had. Its span is 0 before the
  /// first.
  RESTOCK_TEAM const PassPlan& plan() const { return state_.plan; }
  RESTOCK_TEAM bool is_split() const { return state_.plan.least > -HUGE_VAL; }
  RESTOCK_TEAM int frequencies() const { return state_.series.frequencies.count; }

  /// Asks for the state's `pass`, after which comes `resume`. False if no horizon was found, as when the span
  /// is nearly the whole rise. The curve is then unusable.
  RESTOCK_TEAM bool start(const PassPlan& plan, const PassShape& shape, double cycle_guess) {
    constexpr double kRowShare = 0.007;
    constexpr double kCutShare = 0.02;
    const double cost = totals_.full_risk + plan.span;
    state_.plan.span = 0;
    const double row_error =
        choose_rows(site_, shape.frequencies.period, kRowShare * plan.precision * cost / site_.item_count);
    state_.cut_share = kCutShare * plan.precision;
    const double guess = (1 - 0.1 * log(state_.cut_share)) * cycle_guess;
    const Pass pass = pass_until(site_, shape.frequencies,
                                 HorizonSearch(site_, plan.span).find(state_.cut_share, guess), plan.degree);
    if (pass.degree == 0) return false;
    const double horizon = pass.horizon;
    const int degree = pass.looks < pass.degree ? plan.degree : pass.degree;
    discount_rows(site_, shape.frequencies.tilt);
    tabulate_nodes(site_, pass);

    // The fees themselves are rounded too.
    const double fee_error =
        1e-15 * (totals_.empty_risk + (site_.review > 0 ? totals_.stock_value / site_.review : 0.0));
    state_.series = {site_.memory.series,
                     shape.frequencies,
                     shape.blur,
                     horizon,
                     row_error + fee_error,
                     rounding_of_pass(site_.item_count)};
    const double rate = totals_.customer_rate;
    state_.wait_when_full =
        site_.review > 0 ? site_.review * exp(-rate * site_.time_of_look(0)) / -expm1(-rate * site_.review)
                         : 1 / rate;
    state_.wait_when_full *= -expm1(-rate * site_.longest_wait);
    state_.plan = {plan.span, shape.blur, plan.precision, degree, plan.few_nodes, -HUGE_VAL};
    state_.split = shape.split;
    const bool splits = shape.split.few_nodes > 0 && site_.review == 0 && horizon < site_.longest_wait;
    state_.pass = splits ? split_pass().start(horizon, degree) : pass;
    return true;
  }

  /// True if it asks for another pass, and false once it can be read.
  RESTOCK_TEAM bool resume() {
    Series& series = state_.series;
    if (state_.pass.probes) {
      const bool has_nodes = split_pass().choose_nodes(state_.plan.degree, series.errors);
      state_.pass = has_nodes ? Pass{series.frequencies, state_.split.few_nodes} : pass_on_all_nodes();
      return true;
    }
    if (state_.pass.nodes < kTile) {
      split_pass().blend(series.errors);
      state_.plan.least = state_.split.least;
    } else {
      series.errors = {site_.memory.series[0]};  // No |U(s)| exceeds U(σ).
    }
    series.prepare();
    return false;
  }

  /// A threshold θ with the span a costs θ + (G(Q) − θτ − H(a))/(τ + H′(a)). The span is within the plan's.
  template <class Crew>
  RESTOCK_TEAM BoundedRule rule(double threshold, double full_cost) const {
    const double span = totals_.span(threshold);
    const Surplus surplus = state_.series.at<Crew>(span);
    const Wait shortest = least_wait<Crew>(span, surplus);
    const Wait longest = most_wait<Crew>(span, surplus);
    const double lead_time = site_.lead_time;
    const double wait = clamped(surplus.slope, shortest.time, larger(shortest.time, longest.time));
    const double error = quadrature_error(surplus);
    const double theta = totals_.full_risk + span;
    const double excess = full_cost - theta * lead_time;
    const double least = excess - (surplus.upper() + error) / (1 - state_.cut_share);
    const double most = excess - larger(0.0, surplus.lower() - error);
    const double lower = larger(0.0, theta + least / (lead_time + (least < 0 ? shortest : longest).time));
    const double upper = theta + most / (lead_time + (most < 0 ? longest : shortest).time);
    const double length = lead_time + wait;
    const double cost = clamped(theta + (excess - surplus.value) / length, lower, upper);

    const double lever = fabs(cost - theta);
    const double scale = 1 / (length * upper);
    const double slack = 2 * surplus.slack + lever * (shortest.slack + longest.slack) +
                         state_.cut_share * (surplus.value + lever * wait);
    const double quadrature = 2 * error + lever * (shortest.quadrature + longest.quadrature);
    const RuleAnswer rule{
        threshold, cost, lower, upper, length, lead_time + shortest.time, lead_time + longest.time, -1};
    return {rule,
            {larger(0.0, rule.width() - scale * (slack + quadrature)), scale * slack, scale * quadrature}};
  }

  /// The prize needs H alone, so it narrows as fast as the optimum. The rule's cost is left unset. The widths
  /// are shares of G(Q), or of θτ + H if that is more.
  template <class Crew>
  RESTOCK_TEAM BoundedRule prize(double threshold, double full_cost) const {
    const Surplus surplus = state_.series.at<Crew>(totals_.span(threshold));
    const double error = quadrature_error(surplus);
    const double excess = full_cost - threshold * site_.lead_time;
    const double least = larger(0.0, surplus.lower() - error) - excess;
    const double most = (surplus.upper() + error) / (1 - state_.cut_share) - excess;
    const double scale = full_cost + larger(0.0, most);
    RuleAnswer rule{threshold};
    rule.prize = {clamped(surplus.value - excess, least, most), least, most, scale};
    const double slack = 2 * surplus.slack + state_.cut_share * larger(0.0, surplus.value);
    return {rule, {surplus.gap / scale, slack / scale, 2 * error / scale}};
  }

  /// No horizon is found for a span at the very top. With a review the last sliver is left out, and an
  /// optimum in it is bounded by the empty site's risk.
  RESTOCK_TEAM double highest_span() const {
    constexpr double kSliver = 5e-5;
    return site_.review > 0 && !site_.has_floor() && !site_.has_deadline()
               ? totals_.largest_rise - smaller(kSliver * totals_.empty_risk, totals_.largest_rise / 2)
               : HUGE_VAL;
  }

  /// The root of ψ(a) = G(Q) − (ĝ(Q) + a)·τ − H(a), which falls, and is positive at 0. If ψ may still be
  /// positive at the plan's span, or no longer at its least rise, the result has an infinite upper bound, and
  /// as its cost a guess of the root from above.
  template <class Crew>
  RESTOCK_TEAM BoundedRule optimum(double full_cost, double start) const {
    const double lead_time = site_.lead_time;
    const double excess = full_cost - totals_.full_risk * lead_time;
    Surplus surplus{};
    const double root = estimate_root<Crew>(excess, smaller(start, state_.plan.span), surplus);
    const double length = lead_time + larger(surplus.slope, state_.wait_when_full);
    const double cost = totals_.full_risk + root;
    const double quadrature = quadrature_error(surplus);
    const double slack = surplus.slack + state_.cut_share * larger(0.0, surplus.value) / 2;
    const Widths widths{surplus.gap / (length * cost), 2 * slack / (length * cost),
                        2 * quadrature / (length * cost)};

    // Each bound is a point at which the sign of ψ is certain. The first try is nearly always far enough.
    const auto step_for = [&](double error) { return 1.02 * (error + quadrature) / length; };
    const double beyond = cost + larger(0.0, excess - root * lead_time - surplus.value) / length;
    double high = root;
    Surplus at_high{};
    for (double step = step_for(surplus.value - surplus.lower());; step *= 1.5) {
      high = root + step;
      if (high > state_.plan.span && state_.plan.span >= highest_span()) {
        high = totals_.largest_rise;
        break;
      }
      if (!(high <= state_.plan.span))
        return {{cost, beyond + step, totals_.full_risk, HUGE_VAL, length}, widths};
      at_high = state_.series.at<Crew>(high);
      if (excess - high * lead_time <= at_high.lower() - quadrature_error(at_high)) break;
    }
    double low = root;
    Surplus at_low = surplus;
    for (double step = step_for(surplus.upper() - surplus.value + state_.cut_share * fabs(surplus.value));
         low > 0; step *= 1.5) {
      low = larger(0.0, root - step);
      at_low = state_.series.at<Crew>(low);
      if (excess - low * lead_time >= (at_low.upper() + quadrature_error(at_low)) / (1 - state_.cut_share))
        break;
    }
    if (low < state_.plan.least) return {{cost, cost, totals_.full_risk, HUGE_VAL, length}, widths};
    const double shortest = lead_time + least_wait<Crew>(low, at_low).time;
    const double longest = high > state_.plan.span
                               ? HUGE_VAL
                               : larger(shortest, lead_time + most_wait<Crew>(high, at_high).time);
    return {{cost, cost, totals_.full_risk + low, totals_.full_risk + high,
             clamped(length, shortest, longest), shortest, longest, -1},
            widths};
  }

 private:
  RESTOCK_TEAM SplitPass split_pass() const { return {site_, state_.series.frequencies, state_.split}; }
  RESTOCK_TEAM Pass pass_on_all_nodes() const {
    return {state_.series.frequencies, kTile, state_.series.horizon, state_.plan.degree};
  }

  /// A bound on the mean wait H′, and how much of its distance from the truth is not the blur's.
  struct Wait {
    double time;
    double slack;
    double quadrature;
  };

  /// Newton's method, within a bracket: the blurred H need not be convex. Leaves H at the root in `surplus`.
  template <class Crew>
  RESTOCK_TEAM double estimate_root(double excess, double at, Surplus& surplus) const {
    constexpr int kMostSteps = 60;
    double low = 0;
    double high = HUGE_VAL;
    for (int steps = 0; steps < kMostSteps; ++steps) {
      surplus = state_.series.at<Crew>(at);
      const double psi = excess - at * site_.lead_time - surplus.value;
      if (psi > 0 && at >= state_.plan.span) break;
      if (psi > 0) {
        low = at;
      } else {
        high = at;
      }
      const double step = psi / (site_.lead_time + larger(surplus.slope, 0.5 * state_.wait_when_full));
      // The next step would be of the order of this one's square over the blur.
      if (fabs(step) < 1e-5 * state_.series.blur) return larger(0.0, at + step);
      at = smaller(at + step, state_.plan.span);
      if (at <= low || at >= high) at = (low + high) / 2;
    }
    return at;
  }

  // H is convex, so its slope at a lies between its chords to a − s and to a + s. Between the bounds on H
  // those chords miss by blur²·H″/s + sH″/2, which is least at s = √2·blur. The quadrature's error is
  // estimated for the chord itself.
  template <class Crew>
  RESTOCK_TEAM Wait chord(double rise, const Surplus& here, double direction) const {
    const double step = 1.4142135623730951 * state_.series.blur;
    const Surplus there = state_.series.at<Crew>(rise + direction * step);
    const double quadrature = quadrature_error(there.last_coefficients[0] - here.last_coefficients[0],
                                               there.last_coefficients[1] - here.last_coefficients[1]) +
                              step * state_.series.errors.unseen_slope;
    return {direction * (there.upper() - here.lower() + quadrature) / step, (there.slack + here.slack) / step,
            quadrature / step};
  }

  template <class Crew>
  RESTOCK_TEAM Wait least_wait(double rise, const Surplus& here) const {
    Wait wait = chord<Crew>(rise, here, -1);
    wait.time = larger(wait.time, state_.wait_when_full);
    return wait;
  }

  template <class Crew>
  RESTOCK_TEAM Wait most_wait(double rise, const Surplus& here) const {
    Wait wait = chord<Crew>(rise, here, 1);
    wait.time =
        smaller(smaller(wait.time, state_.series.horizon) / (1 - state_.cut_share), site_.longest_wait);
    return wait;
  }

  const SiteView& site_;
  const SiteTotals& totals_;
  State& state_;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
