// The nodes in time of a pass, and their weights in its three sums.
#pragma once

#include <array>

#include "core/team.hpp"
#include "transform/workspace.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// Node i of a rule on [0, 1] whose last node is `last`, and its weights in the three sums.
///
/// The integrand is all but 0 at the horizon, so nodes would be wasted there. This is the first half of the
/// Clenshaw–Curtis rule of degree n = 2·last on [0, 2], for the integrand continued by 0. With θ = πi/n a
/// node lies at 1 − cos θ. Integrating the Chebyshev interpolant term by term gives its weight, 2·(1 − Σ
/// 2·cos(kθ)/(k² − 1))/n over even k. The last k counts half, and so do the first node and the one at the
/// step to 0.
///
/// At a deadline the integrand is not 0. Then `is_whole` gives all of the rule of degree n = last on [0, 2].
RESTOCK_TEAM inline Numbers<1 + kNodeSums> chebyshev_node(int i, int last, bool is_whole = false) {
  const int n = is_whole ? last : 2 * last;
  const double cosine = cos(kTwoPi / 2 * i / n);
  const double scale = (i == 0 || i == last ? 1.0 : 2.0) / n;
  const double double_angle = 2 * cosine * cosine - 1;
  double before = 1;
  double harmonic = double_angle;
  double weight = 1;
  for (int k = 2; k <= n; k += 2) {
    weight -= harmonic * ((k == n ? 1.0 : 2.0) * reciprocal(k - 1) * reciprocal(k + 1));
    const double next = 2 * double_angle * harmonic - before;
    before = harmonic;
    harmonic = next;
  }
  const double sign = i % 2 == 0 ? 1 : -1;
  return {{1 - cosine, scale * weight, scale * sign, 2 * scale * sign * cosine}};
}

/// The CPU keeps the rule that nearly all passes use.
RESTOCK_TEAM inline Numbers<1 + kNodeSums> known_chebyshev_node(int i, int last) {
#ifndef __CUDACC__
  static const auto one_tile = [] {
    std::array<Numbers<1 + kNodeSums>, kTile + 1> nodes{};
    for (int node = 0; node <= kTile; ++node) nodes[node] = chebyshev_node(node, kTile);
    return nodes;
  }();
  if (last == kTile) return one_tile[i];
#endif
  return chebyshev_node(i, last);
}

/// Gregory's formula: a sum of f(j) over j ≥ 0 is its integral plus Σ c_k·Σ_j (−1)ʲ·C(k, j)·f(j). This gives
/// the weight of f(j) in that, and in its last term, which estimates the error.
RESTOCK_TEAM inline Numbers<2> gregory_weights(int j) {
  constexpr double kCoefficients[kEndLooks] = {1.0 / 2,   1.0 / 12,      1.0 / 24,      19.0 / 720,
                                               3.0 / 160, 863.0 / 60480, 275.0 / 24192, 33953.0 / 3628800};
  Numbers<2> weights{};
  double binomial = j % 2 == 0 ? 1 : -1;
  for (int k = j; k < kEndLooks; ++k) {
    weights = {{weights.at[0] + kCoefficients[k] * binomial, kCoefficients[k] * binomial}};
    binomial *= (k + 1) * reciprocal(k + 1 - j);
  }
  return weights;
}

/// Node i of a pass's quadrature, which starts at `from`.
RESTOCK_TEAM inline Numbers<1 + kNodeSums> quadrature_node(const SiteView& site, const Pass& pass,
                                                           double from, int i) {
  const bool is_whole = pass.horizon == site.longest_wait;
  const int last = pass.degree - pass.looks;
  Numbers<1 + kNodeSums> node = is_whole ? chebyshev_node(i, last, true) : known_chebyshev_node(i, last);
  for (double& number : node.at) number *= (pass.horizon - from) * (is_whole ? 0.5 : 1.0);
  node.at[0] += from;
  return node;
}

/// Node i of those that follow a pass's plain looks. With no review, node 0 is at time 0.
RESTOCK_TEAM inline Numbers<1 + kNodeSums> node_after_looks(const SiteView& site, const Pass& pass, int i) {
  if (site.review == 0) return quadrature_node(site, pass, 0, i);
  const double from = site.time_of_look(pass.plain_looks());
  if (i == 0) return {};
  if (i > kEndLooks) return quadrature_node(site, pass, from, i - kEndLooks);
  const Numbers<2> end = gregory_weights(i - 1);
  const Numbers<1 + kNodeSums> look{{site.time_of_look(pass.plain_looks() + i - 1)}};
  return (i == 1 ? quadrature_node(site, pass, from, 0) : look) +
         Numbers<1 + kNodeSums>{{0, site.review * end.at[0], site.review * end.at[1]}};
}

/// Leaves those in the workspace, for the pass.
RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline void tabulate_nodes(const SiteView& site, const Pass& pass) {
  RESTOCK_EXPECT(pass.degree - pass.plain_looks() < kMostTabledNodes);
  Team::each(pass.degree - pass.plain_looks() + 1, [&](int i) {
    const Numbers<1 + kNodeSums> node = node_after_looks(site, pass, i);
    for (int k = 0; k <= kNodeSums; ++k) site.memory.tabled_nodes[i * (1 + kNodeSums) + k] = node.at[k];
  });
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
