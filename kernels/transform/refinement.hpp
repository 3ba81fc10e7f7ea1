// How fine the next pass must be.
#pragma once

#include "transform/curve.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// One tile of nodes, and one of frequencies for a lone scenario, which meets 1e-3 on the fleet of the
/// benchmarks. `reach` is as for `Refinement`.
RESTOCK_TEAM inline PassPlan coarse_plan(double span, double reach, const SiteTotals& totals) {
  constexpr double kBlursPerSpan = 34;
  constexpr double kPrecision = 1e-3;
  // Two tiles of frequencies. A third would serve less than a new pass does.
  constexpr double kLeastReach = 0.4;
  span = larger(span, 1e-9 * (totals.full_risk + 1e-3 * totals.empty_risk));
  return {span, larger(reach, kLeastReach) * span / kBlursPerSpan, reach * kPrecision, kTile, kFewestNodes,
          0};
}

RESTOCK_TEAM inline PassPlan unsplit(const PassPlan& plan, double span) {
  return {span, plan.blur, plan.precision, plan.degree + kTile, 0, 0};
}

/// The power of the blur that a gap grows with: the second for the optimum and for a prize, and the first for
/// the cost of any other threshold.
enum class GapOrder { kFirst, kSecond };

/// Works out what the next pass needs, from the bounds that the last one gave.
class Refinement {
 public:
  /// The pass is also to serve cheaper scenarios, whose errors must be `reach` times as small.
  RESTOCK_TEAM Refinement(const TransformCurve& curve, double reach)
      : last_(curve.plan()), next_(last_), reach_(reach), was_split_(curve.is_split()) {}

  RESTOCK_TEAM bool is_needed() const { return is_needed_; }

  /// For the rises from `least` to `span`. A wide range of them is reached over a wide range of times.
  RESTOCK_TEAM PassPlan plan(double least, double span) const {
    constexpr double kWideRange = 0.3;
    PassPlan plan = next_;
    plan.least = least;
    plan.span = span;
    if (plan.few_nodes > 0 && least < kWideRange * span) {
      plan.few_nodes = kMostFewNodes;
      plan.degree = larger(plan.degree, 2 * kTile);
    }
    return plan;
  }

  RESTOCK_TEAM void judge(const BoundedRule& bounded, double tolerance, GapOrder order) {
    // The three parts aim at these shares of the tolerance, which leave a little for what they did not
    // foresee.
    constexpr double kGapShare = 0.72;
    constexpr double kSlackShare = 0.1;
    constexpr double kQuadratureShare = 0.12;
    constexpr double kLeastPrecision = 1e-13;
    const Widths& widths = bounded.widths;
    const bool is_met = bounded.rule.width() <= tolerance;
    is_needed_ = is_needed_ || !is_met;
    if (is_met && reach_ == 1) return;

    double shrink = kGapShare * tolerance / (widths.gap + 1e-300);
    if (order == GapOrder::kSecond) shrink = sqrt(shrink);
    shrink = smaller(1.0, reach_ * shrink);
    next_.blur = smaller(next_.blur, shrink * last_.blur);
    // A chord divides the slack by its step, which shrinks with the blur.
    const double slack_cut = smaller(
        1.0, reach_ * kSlackShare * tolerance * (order == GapOrder::kFirst ? shrink : 1.0) / widths.slack);
    next_.precision = larger(kLeastPrecision, smaller(next_.precision, slack_cut * last_.precision));
    if (is_met || widths.quadrature <= kQuadratureShare * tolerance) return;
    // The coarse pass has vouched for the degree, so a split pass's few nodes are the first suspect.
    if (was_split_) next_.few_nodes = last_.few_nodes == kFewestNodes ? kMostFewNodes : 0;
    if (was_split_ && next_.few_nodes > 0) return;
    // The logarithm of the error falls like the degree, or like its square.
    const double growth = log(kQuadratureShare * tolerance / 2) / log(smaller(widths.quadrature, 0.5) / 2);
    const int tiles = static_cast<int>(ceil(1.0 * last_.degree / kTile * pow(smaller(growth, 8.0), 0.7)));
    next_.degree = larger(next_.degree, larger(last_.degree + kTile, tiles * kTile));
  }

 private:
  PassPlan last_;
  PassPlan next_;
  double reach_;
  bool was_split_;
  bool is_needed_ = false;
};

/// Cuts a plan to the work that is allowed, and gives its shape. With `must_gain`, false if that would gain
/// little on the curve's last pass.
RESTOCK_TEAM inline bool afford_pass(const TransformCurve& curve, double cost, int items, double most_work,
                                     bool must_gain, PassPlan& plan, PassShape& shape) {
  // A kink can vanish from the gap all at once, so the blur shrinks by steps.
  constexpr double kMostBlurCut = 48;
  // A pass gains if it brings one of these down to this share.
  constexpr double kGainingBlur = 0.98;
  constexpr double kGainingPrecision = 0.9;
  const PassPlan& last = curve.plan();
  plan.degree = smaller(plan.degree, kHighestDegree);
  const int most =
      static_cast<int>(clamped<double>(most_work / plan.degree, kTile, kMostFrequencies)) / kTile * kTile;
  if (must_gain) plan.blur = larger(plan.blur, last.blur / kMostBlurCut);
  shape = PassShape(plan, cost, items, most);
  if (shape.blur > plan.blur) {
    plan.blur = shape.blur;
    shape = PassShape(plan, cost, items, most);
  }
  const bool is_at_limit = shape.frequencies.count == most && curve.frequencies() >= most;
  const bool is_finer =
      shape.blur < kGainingBlur * last.blur || plan.precision < kGainingPrecision * last.precision;
  const bool has_more_nodes =
      plan.degree > last.degree || (curve.is_split() && plan.few_nodes != last.few_nodes);
  return !must_gain || has_more_nodes || (is_finer && !is_at_limit);
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
