// The pass. With X the rise of the risk at time t, and items independent,
//
//     U(s) = ∫ E exp(−sX) dt = ∫ Π_items Σ_rows mass(row, t)·exp(−s·rise(row)) dt.
//
// For one item the sum is a matrix product, (nodes × rows) by (rows × frequencies). Each back end has its own
// loops for that; the nodes are here.
#pragma once

#include <array>

#include "transform/site_tables.hpp"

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

/// Node i of a pass over all the nodes, and its weights. Node 0 is at time 0.
RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline Numbers<1 + kNodeSums> node_of(const SiteView& site, const Pass& pass,
                                                                       int i) {
  if (site.review == 0) return quadrature_node(site, pass, 0, i);
  if (i == 0) return {};
  // With a review the integral is a sum over the looks, which has no error to estimate.
  const int look = i - 1;
  const int first_end_look = pass.looks < pass.degree ? pass.looks - kEndLooks : pass.looks;
  if (look < first_end_look) return {{site.time_of_look(look), site.may_wait_at(look) ? site.review : 0.0}};
  const double from = site.time_of_look(first_end_look);
  if (look >= pass.looks) return quadrature_node(site, pass, from, i - pass.looks);
  const Numbers<2> end = gregory_weights(look - first_end_look);
  const Numbers<1 + kNodeSums> node{{0, site.review * end.at[0], site.review * end.at[1]}};
  return node + (look == first_end_look ? quadrature_node(site, pass, from, 0)
                                        : Numbers<1 + kNodeSums>{{site.time_of_look(look)}});
}

/// Leaves the three sums in the workspace's series. The back end's `add_tile(tile)` adds a `Tile` to them,
/// and ends with all of the block in step.
template <class AddTile>
RESTOCK_TEAM void run_pass(const SiteView& site, const Pass& pass, const AddTile& add_tile) {
  const Frequencies& frequencies = pass.frequencies;
  RESTOCK_EXPECT(frequencies.count % kTile == 0 && frequencies.count <= kMostFrequencies);
  RESTOCK_EXPECT(pass.degree % kTile == 0);
  const Workspace& memory = site.memory;
  const bool takes_all = pass.nodes == kTile;
  // The transform is 1 at time 0.
  const Numbers<1 + kNodeSums> start = takes_all ? node_of(site, pass, 0) : Numbers<1 + kNodeSums>{};
  Block::each(frequencies.count, [&](int m) {
    for (int sum = 0; sum < kNodeSums; ++sum) {
      memory.series[frequencies.start_of(sum) + m] = start.at[1 + sum];
      memory.series[frequencies.start_of(sum) + frequencies.count + m] = 0;
    }
  });
  for (int done = 0; done < (takes_all ? pass.degree : kTile); done += kTile) {
    Block::each(takes_all ? kTile : 0, [&](int i) {
      const Numbers<1 + kNodeSums> node = node_of(site, pass, done + i + 1);
      for (int k = 0; k <= kNodeSums; ++k) memory.nodes[k * kTile + i] = node.at[k];
      if (!pass.probes) return;
      memory.split->times[done + i] = node.at[0];
      memory.split->weights[done + i] = node.at[1];
    });
    add_tile(Tile{frequencies, pass.nodes, pass.probes ? memory.split->gaps + done : nullptr});
  }
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
