#include "transform/pass_cpu.hpp"

#include "core/flush_denormals.hpp"
#include "transform/pass.hpp"
#include "transform/tile_cpu.hpp"

namespace restock::kernels {

void run_pass_cpu(const SiteView& site, const Pass& pass, const Executor& executor) {
  run_pass(site, pass, [&](const Tile& tile) {
    fill_masses(site, [&](int index) {
      double* masses = site.memory.masses + site.items[index].first_rung * kTile;
      for (int node = 0; node < kTile; ++node)
        row_masses(site, index, site.memory.nodes[node], masses + node, kTile);
    });
    // Each part has gaps of its own, so that their sum does not depend on the threads.
    double gaps[kMostLowFrequencies / kTile][kTile];
    const int parts = tile.frequencies.count / kTile;
    executor.for_each(parts, [&](std::size_t part) {
      const FlushDenormals flush;
      multiply_tile(site, {tile.frequencies, tile.nodes, tile.gaps != nullptr ? gaps[part] : nullptr},
                    static_cast<int>(part) * kTile);
    });
    for (int node = 0; tile.gaps != nullptr && node < kTile; ++node)
      tile.gaps[node] = Solo::sum(parts, [&](int part) { return gaps[part][node]; });
  });
}

}  // namespace restock::kernels
