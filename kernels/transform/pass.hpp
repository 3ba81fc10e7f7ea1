// The pass. With X the rise of the risk at time t, and items independent,
//
//     U(s) = ∫ E exp(−sX) dt = ∫ Π_items Σ_rows mass(row, t)·exp(−s·rise(row)) dt.
//
// For one item the sum is a matrix product, (nodes × rows) by (rows × frequencies). Each back end has its own
// loops for that; the nodes are those of nodes.hpp.
#pragma once

#include "transform/site_tables.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// The time of node i of a pass over all the nodes, or with k above 0 its weight in sum k − 1. A plain look
/// has no error to estimate.
RESTOCK_TEAM inline double node_number(const SiteView& site, const Pass& pass, int i, int k) {
  if (i == 0 || i > pass.plain_looks())
    return site.memory.tabled_nodes[larger(0, i - pass.plain_looks()) * (1 + kNodeSums) + k];
  if (k == 0) return site.time_of_look(i - 1);
  return k == 1 && site.may_wait_at(i - 1) ? site.review : 0;
}

/// Sets the three sums to those of node 0. That is at time 0, where the transform is 1.
RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline void start_series(const SiteView& site, const Pass& pass) {
  const Frequencies& frequencies = pass.frequencies;
  Block::each(frequencies.count, [&](int m) {
    for (int sum = 0; sum < kNodeSums; ++sum) {
      double* real = site.memory.series + frequencies.start_of(sum) + m;
      real[0] = pass.nodes == kTile ? node_number(site, pass, 0, 1 + sum) : 0;
      real[frequencies.count] = 0;
    }
  });
}

/// Leaves a tile of nodes in the workspace, after so many others.
RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline void write_nodes(const SiteView& site, const Pass& pass, int done) {
  Block::each((1 + kNodeSums) * kTile, [&](int i) {
    site.memory.nodes[i] = node_number(site, pass, done + i % kTile + 1, i / kTile);
  });
}

/// Leaves the three sums in the workspace's series. The back end's `add_tile(tile)` adds a `Tile` to them,
/// and ends with all of the block in step.
template <class AddTile>
RESTOCK_TEAM void run_pass(const SiteView& site, const Pass& pass, const AddTile& add_tile) {
  RESTOCK_EXPECT(pass.frequencies.count % kTile == 0 && pass.frequencies.count <= kMostFrequencies);
  RESTOCK_EXPECT(pass.degree % kTile == 0);
  start_series(site, pass);
  for (int done = 0; done < larger(pass.degree, kTile); done += kTile) {
    if (pass.nodes == kTile) write_nodes(site, pass, done);
    add_tile(Tile{pass.frequencies, pass.nodes, pass.probes ? site.memory.split->gaps + done : nullptr});
  }
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
