// A fine pass that takes its high frequencies at a few nodes only.
//
// Let K be the transform of the ramp's estimate at a wide blur. Then W = s²·K falls from 1 to 0 over the low
// frequencies, and
//
//     U = W·U + (1 − W)·U.
//
// The second part gives what the fine estimate adds to the wide one. At each time that is at most the gap
// g(t) of the wide bounds, which is itself small, and their ratio is smooth. So the first part is summed over
// all the nodes, and the second by the Gauss rule whose weight is g. The sums that estimate the error are
// blended in the same way, so a series is read as after any other pass.
//
// The rule is made for the rises between `least` and the span, over which g is integrated. It fits no others.
#pragma once

#include "transform/gauss_rule.hpp"
#include "transform/series.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

struct SplitShape {
  int few_nodes = 0;  ///< 0 for a pass that is not split.
  int low_frequencies = 0;
  double wide_blur = 0;
  double least = 0;
  double span = 0;
};

/// Its three steps have a pass of the back end between each two.
class SplitPass {
 public:
  RESTOCK_TEAM SplitPass(const SiteView& site, const Frequencies& frequencies, const SplitShape& shape)
      : site_(site),
        tables_(*site.memory.split),
        shape_(shape),
        all_{site.memory.series, frequencies},
        low_{tables_.low_sums, {frequencies.tilt, frequencies.period, shape.low_frequencies}} {}

  /// Gives the pass of the low frequencies, with the probe that makes it find g.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE Pass start(double horizon, int degree) const {
    const Frequencies& low = low_.frequencies;
    RESTOCK_EXPECT(degree <= kMostSplitDegree && low.count <= kMostLowFrequencies);
    const Terms probe{tables_.probe, low};
    // The Gauss rule does not depend on the scale of g, so the factor exp(σ·span) is left out.
    each_ramp(low, shape_.wide_blur, [&](int m, const RampTransform& ramp) {
      const Phasor s = frequency(low, m);
      const Phasor rises =
          Phasor::exponential({0, s.imaginary * shape_.span}) -
          Phasor::exponential({s.real * (shape_.least - shape_.span), s.imaginary * shape_.least});
      probe.set(0, m, (m == 0 ? 0.5 : 1.0) * ramp.gap * rises * s.inverse());
    });
    const double at_start = Team::sum(low.count, [&](int m) { return probe.at(0, m).real; });
    Team::each(degree, [&](int i) {
      tables_.times[i] = site_.memory.tabled_nodes[(i + 1) * (1 + kNodeSums)];
      tables_.weights[i] = site_.memory.tabled_nodes[(i + 1) * (1 + kNodeSums) + 1];
      if (i == 0) tables_.gap_at_start = at_start;
    });
    return {low, kTile, horizon, degree, true};
  }

  /// Leaves the few nodes in the workspace, and sets the errors that they bring. False if there is no Gauss
  /// rule.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE bool choose_nodes(int degree, PassErrors& errors) const {
    const Frequencies& low = low_.frequencies;
    Team::each(low.start_of(kNodeSums), [&](int i) { tables_.low_sums[i] = site_.memory.series[i]; });
    GaussRule rule(tables_, degree, error_of_gap(), shape_.few_nodes);
    if (!rule.write_to(site_.memory.nodes)) return false;
    errors.cut = 2 / low.period * ramp_tail(frequency(low, low.count), low.spacing(), shape_.wide_blur);
    // The rises span a wide blur at least. So what a kink adds to the second part is less than what it adds
    // to g, over that blur, and what it adds to the slope is less than twice that again.
    errors.unseen = rule.unseen() * 2 / low.period * exp(low.tilt * shape_.span) / shape_.wide_blur;
    errors.unseen_slope = 2 * errors.unseen / shape_.wide_blur;
    return true;
  }

  /// Leaves the three sums of both parts in the workspace's series.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE void blend(PassErrors& errors) const {
    errors.largest = low_.at(0, 0).real + all_.at(0, 0).real;
    each_ramp(low_.frequencies, shape_.wide_blur, [&](int m, const RampTransform& ramp) {
      const Phasor s = frequency(low_.frequencies, m);
      const Phasor window = s * s * ramp.estimate;
      for (int sum = 0; sum < kNodeSums; ++sum)
        all_.set(sum, m, all_.at(sum, m) + window * (low_.at(sum, m) - all_.at(sum, m)));
    });
  }

 private:
  RESTOCK_TEAM double error_of_gap() const {
    const Terms probe{tables_.probe, low_.frequencies};
    const Numbers<2> last = Team::sum(low_.frequencies.count, [&](int m) {
      return Numbers<2>{{(probe.at(0, m) * low_.at(1, m)).real, (probe.at(0, m) * low_.at(2, m)).real}};
    });
    return quadrature_error(last.at[0], last.at[1]);
  }

  const SiteView& site_;
  SplitTables& tables_;
  SplitShape shape_;
  Terms all_;
  Terms low_;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
