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
  span = larger(span, 1e-9 * (totals.full_risk + 1e-3 * totals.empty_risk));
  return {span, reach * span / kBlursPerSpan, reach * kPrecision, kTile};
}

/// Works out what the next pass needs, from the bounds that the last one gave.
class Refinement {
 public:
  /// The pass is also to serve cheaper scenarios, whose errors must be `reach` times as small.
  RESTOCK_TEAM Refinement(const PassPlan& last, double reach) : last_(last), next_(last), reach_(reach) {}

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
    if (is_met && reach_ == 1) return;

    double shrink = kGapShare * tolerance / (widths.gap + 1e-300);
    if (order == 2) shrink = sqrt(shrink);
    shrink = smaller(1.0, reach_ * shrink);
    next_.blur = smaller(next_.blur, shrink * last_.blur);
    // A chord divides the slack by its step, which shrinks with the blur.
    const double slack_cut =
        smaller(1.0, reach_ * kSlackShare * tolerance * (order == 1 ? shrink : 1.0) / widths.slack);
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
  double reach_;
  bool is_needed_ = false;
};

/// Cuts a plan to the work that is allowed, and gives its shape. With `must_gain`, false if that would gain
/// little on the curve's last pass.
RESTOCK_TEAM inline bool afford_pass(const TransformCurve& curve, double cost, int items, double most_work,
                                     bool must_gain, PassPlan& plan, PassShape& shape) {
  constexpr int kHighestDegree = 2048;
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
  return !must_gain || plan.degree > last.degree || (is_finer && !is_at_limit);
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
