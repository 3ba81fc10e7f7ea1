// The Gauss rule for a positive weight g that is known at the nodes of a finer rule.
//
// Stieltjes' procedure gives the recurrence b₊·p₊ = (t − a)·p − b·p₋ of the weight's orthonormal polynomials.
// The n nodes are the zeros of p_n, and a node has the share 1/Σ p_k² of the weight. The rule integrates f as
// g times the ratio f/g. The ratio's coefficients of p_(n−1) and p_(n−2) estimate the error, which is really
// of the order of the coefficient of p_2n.
#pragma once

#include "transform/site_tables.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

class GaussRule {
 public:
  /// The tables have the times, weights and gaps of `known` nodes, in rising order. `error` is that of their
  /// own rule for g.
  RESTOCK_TEAM GaussRule(SplitTables& tables, int known, double error, int nodes)
      : tables_(tables), known_(known), nodes_(nodes), unseen_(error) {}

  /// Writes the times and the three weights into a tile. False if the known nodes resolve g too coarsely, or
  /// if it is much like noise.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE bool write_to(double* tile) {
    const double greatest = -least_of<Team>(known_, [&](int i) { return -tables_.gaps[i]; });
    // The full site is far from these rises, so its gap is all error.
    if (fabs(tables_.gap_at_start) > kMostUnseenShare * greatest) return false;
    noise_ = larger(kNoiseShare * greatest, unseen_ / tables_.times[known_ - 1]);
    const Numbers<3> sums = Team::sum(known_, [&](int i) {
      return Numbers<3>{
          {mass(i), mass(i) > 0 ? 1.0 : 0.0, tables_.weights[i] * fabs(tables_.gaps[i]) - mass(i)}};
    });
    total_ = sums.at[0];
    unseen_ += sums.at[2];
    if (!(greatest > 0) || sums.at[1] < nodes_ + kSpareNodes || unseen_ > kMostUnseenShare * total_)
      return false;
    find_recurrence();
    Team::each(nodes_, [&](int i) {
      const Numbers<1 + kNodeSums> node = weigh(find_node(i));
      for (int k = 0; k <= kNodeSums; ++k) tile[k * kTile + i] = node.at[k];
    });
    Team::each(kTile - nodes_, [&](int i) { tile[nodes_ + i] = tile[nodes_ - 1]; });
    return true;
  }

  /// The part of ∫ g dt that the rule leaves out, or may have wrong.
  RESTOCK_TEAM double unseen() const { return unseen_; }

 private:
  /// Below this share of its greatest, g is mostly the error of its own series, and counts as 0.
  static constexpr double kNoiseShare = 1e-5;
  static constexpr double kMostUnseenShare = 1e-3;
  static constexpr int kSpareNodes = 8;

  RESTOCK_TEAM double mass(int i) const {
    return tables_.weights[i] * (tables_.gaps[i] > noise_ ? tables_.gaps[i] : 0.0);
  }

  RESTOCK_TEAM void find_recurrence() const {
    double* before = tables_.polynomials[0];
    double* present = tables_.polynomials[1];
    // These hold p times the root of each node's share.
    Team::each(known_, [&](int i) {
      before[i] = 0;
      present[i] = sqrt(mass(i) / total_);
    });
    double spread = 0;
    for (int k = 0; k < nodes_; ++k) {
      const double centre =
          Team::sum(known_, [&](int i) { return tables_.times[i] * present[i] * present[i]; });
      const auto next = [=, times = tables_.times](int i) {
        return (times[i] - centre) * present[i] - spread * before[i];
      };
      const double next_spread = sqrt(Team::sum(known_, [&](int i) { return next(i) * next(i); }));
      const double scale = 1 / next_spread;
      Team::each(known_, [&](int i) {
        const double value = scale * next(i);
        before[i] = present[i];
        present[i] = value;
        if (i > 0) return;
        tables_.centres[k] = centre;
        tables_.spreads[k] = spread;
        tables_.scales[k] = scale;
      });
      spread = next_spread;
    }
  }

  /// By bisection: the monic polynomials change sign once for each zero above the time.
  RESTOCK_TEAM double find_node(int index) const {
    constexpr int kHalvings = 30;
    const double unit = 1 / tables_.times[known_ - 1];
    double low = 0;
    double width = tables_.times[known_ - 1];
    for (int halvings = 0; halvings < kHalvings; ++halvings) {
      width /= 2;
      double before = 0;
      double present = 1;
      int zeros_below = 0;
      for (int k = 0; k < nodes_; ++k) {
        const double spread = unit * tables_.spreads[k];
        const double next = unit * (low + width - tables_.centres[k]) * present - spread * spread * before;
        zeros_below += (next < 0) == (present < 0) ? 1 : 0;
        before = present;
        present = next;
      }
      low += zeros_below <= index ? width : 0;
    }
    return low + width / 2;
  }

  RESTOCK_TEAM Numbers<1 + kNodeSums> weigh(double time) const {
    double before = 0;
    double present = 1;
    double squares = 1;
    for (int k = 0; k + 1 < nodes_; ++k) {
      const double next =
          ((time - tables_.centres[k]) * present - tables_.spreads[k] * before) * tables_.scales[k];
      before = present;
      present = next;
      squares += next * next;
    }
    const double weight = total_ / (squares * gap_at(time));
    return {{time, weight, weight * present, weight * before}};
  }

  /// By the barycentric formula on the nodes of `chebyshev_node`, whose second half mirrors the first and has
  /// no gap. Both sums are kept over one denominator, the product of the distances to the nodes, which
  /// cancels. In units of a quarter of the nodes' range, that product ends near 1.
  RESTOCK_TEAM double gap_at(double time) const {
    const double horizon = tables_.times[known_ - 1];
    const double unit = 2 / horizon;
    const double to_middle = unit * (time - horizon);
    double denominator = 1;
    double above = 0;
    double below = 0;
    const auto add_pair = [&](double node, double weight, double gap) {
      const double to_node = unit * (time - node);
      const double to_mirror = 2 * to_middle - to_node;
      above = (above * to_node + weight * gap * denominator) * to_mirror;
      below = below * to_node * to_mirror + weight * 2 * to_middle * denominator;
      denominator *= to_node * to_mirror;
    };
    add_pair(0, 0.5, tables_.gap_at_start);
    double sign = -1;
    for (int i = 0; i + 1 < known_; ++i, sign = -sign) add_pair(tables_.times[i], sign, tables_.gaps[i]);
    above = above * to_middle + sign * tables_.gaps[known_ - 1] * denominator;
    below = below * to_middle + sign * denominator;
    return larger(above / below, noise_);
  }

  SplitTables& tables_;
  int known_;
  int nodes_;
  double unseen_;
  double noise_ = 0;
  double total_ = 0;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
