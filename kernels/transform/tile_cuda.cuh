// The pass on a block of four warps. A lane holds a frequency, and a warp holds a quarter of the nodes.
#pragma once

#include "transform/pass.hpp"

namespace restock::kernels {

class CudaTile {
 public:
  __device__ __noinline__ void operator()(const SiteView& site, const Tile& tile) const {
    Team::each(site.item_count * tile.nodes, [&](int i) {
      const int index = i / tile.nodes;
      const int node = i % tile.nodes;
      row_masses(site, index, site.memory.nodes[node],
                 site.memory.masses + site.items[index].first_rung * kTile + node, kTile);
    });
    __shared__ Phases phases;
    for (int first = 0; first < tile.frequencies.count; first += kTile) {
      if (tile.nodes == kTile) {
        multiply<kTile / kWarps>(site, tile, first, phases);
      } else if (tile.nodes == kMostFewNodes) {
        multiply<kMostFewNodes / kWarps>(site, tile, first, phases);
      } else {
        multiply<kFewestNodes / kWarps>(site, tile, first, phases);
      }
    }
  }

 private:
  static constexpr int kWarps = Team::kSize / kTile;
  /// The phases of this many rows are in shared memory at a time.
  static constexpr int kSharedRows = 32;
  using Phases = double2[kSharedRows][kTile];

  template <int kNodesPerWarp>
  __device__ static void multiply(const SiteView& site, Tile tile, int first, Phases& phases) {
    const Frequencies frequencies = tile.frequencies;
    const int lane = Team::rank() % kTile;
    const int warp = Team::rank() / kTile;
    const Workspace memory = site.memory;
    const double half_turns = -2.0 * (first + lane) / frequencies.period;

    double2 product[kNodesPerWarp];
#pragma unroll
    for (double2& value : product) value = {1, 0};
    for (int index = 0; index < site.item_count; ++index) {
      const int first_rung = site.items[index].first_rung;
      const Rows rows = memory.rows[index];
      const double* masses = memory.masses + first_rung * kTile + warp * kNodesPerWarp;
      double2 sums[kNodesPerWarp];
#pragma unroll
      for (int k = 0; k < kNodesPerWarp; ++k) sums[k] = {masses[k], 0};  // Row 0 has no rise.

      for (int from = 1; from < rows.count; from += kSharedRows) {
        const int count = smaller(kSharedRows, rows.count - from);
        __syncthreads();  // The last rows' phases have been used.
        for (int row = warp; row < count; row += kWarps) {
          double sine = 0;
          double cosine = 0;
          sincospi(half_turns * memory.rise[first_rung + rows.first + from + row], &sine, &cosine);
          const double discount = memory.discount[first_rung + from + row];
          phases[row][lane] = {discount * cosine, discount * sine};
        }
        __syncthreads();
        for (int row = 0; row < count; ++row) {
          const double2 phase = phases[row][lane];
          const auto* pairs = reinterpret_cast<const double2*>(masses + (from + row) * kTile);
#pragma unroll
          for (int k = 0; k < kNodesPerWarp; k += 2) {
            const double2 mass = pairs[k / 2];
            sums[k] = {fma(mass.x, phase.x, sums[k].x), fma(mass.x, phase.y, sums[k].y)};
            sums[k + 1] = {fma(mass.y, phase.x, sums[k + 1].x), fma(mass.y, phase.y, sums[k + 1].y)};
          }
        }
      }
#pragma unroll
      for (int k = 0; k < kNodesPerWarp; ++k) {
        product[k] = {fma(product[k].x, sums[k].x, -product[k].y * sums[k].y),
                      fma(product[k].x, sums[k].y, product[k].y * sums[k].x)};
      }
    }

    if (tile.products != nullptr) {
      double* own = tile.products + 2 * (first + lane) * kTile + warp * kNodesPerWarp;
#pragma unroll
      for (int k = 0; k < kNodesPerWarp; ++k) {
        own[k] = product[k].x;
        own[kTile + k] = product[k].y;
      }
    }

    // The warps' weighted sums meet where the phases were, and one warp adds up each of the three.
    __syncthreads();
    for (int sum = 0; sum < kNodeSums; ++sum) {
      const double* weights = memory.weights(sum) + warp * kNodesPerWarp;
      double2 total{0, 0};
#pragma unroll
      for (int k = 0; k < kNodesPerWarp; ++k)
        total = {fma(weights[k], product[k].x, total.x), fma(weights[k], product[k].y, total.y)};
      phases[sum * kWarps + warp][lane] = total;
    }
    __syncthreads();
    if (warp < kNodeSums) {
      double* real = memory.series + frequencies.start_of(warp) + first + lane;
      for (int other = 0; other < kWarps; ++other) {
        real[0] += phases[warp * kWarps + other][lane].x;
        real[frequencies.count] += phases[warp * kWarps + other][lane].y;
      }
    }
    __syncthreads();
  }
};

}  // namespace restock::kernels
