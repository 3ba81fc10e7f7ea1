#include <algorithm>
#include <atomic>
#include <thread>

#include "core/flush_denormals.hpp"
#include "core/host_buffer.hpp"
#include "transform/site_solver.hpp"
#include "transform/tile_cpu.hpp"

namespace restock::kernels {
namespace {

struct CpuTile {
  const Executor& executor;

  void operator()(const SiteView& site, const Tile& tile) const {
    fill_masses(site, [&](int index) {
      double* masses = site.memory.masses + site.items[index].first_rung * kTile;
      for (int node = 0; node < kTile; ++node)
        row_masses(site, index, site.memory.nodes[node], masses + node, kTile);
    });
    executor.for_each(tile.frequencies.count / kTile, [&](std::size_t part) {
      const FlushDenormals flush;
      multiply_tile(site, tile, static_cast<int>(part) * kTile);
    });
  }
};

}  // namespace

double team_bytes(int items, int rungs) {
  return static_cast<double>(sizeof(double) * Workspace::size(items, rungs));
}

// Threads take whole curves if there are enough of them, and otherwise share each curve's frequencies.
void answer_curves_cpu(const CurveBatch& batch, const Executor& executor, double memory_budget,
                       Answer* answers) {
  constexpr std::size_t kMostCurvesPerTurn = 16;
  constexpr std::size_t kTurnsPerThread = 64;
  const BatchTables tables{batch.curves.data(), batch.items.data(), batch.sizes.data(),
                           batch.scenarios.data(), answers};
  const std::size_t curves = batch.curves.size();
  std::size_t size = 0;
  for (const CurveParameters& curve : batch.curves)
    size = std::max(size, Workspace::size(curve.items, curve.rungs));

  Executor across = executor;
  across.threads = static_cast<int>(
      std::clamp<double>(memory_budget / static_cast<double>(sizeof(double) * size), 1, executor.threads));
  Executor within = executor;
  within.threads = curves < static_cast<std::size_t>(executor.threads) ? executor.threads : 1;
  const std::size_t per_turn =
      std::clamp<std::size_t>(curves / (kTurnsPerThread * across.threads), 1, kMostCurvesPerTurn);
  const std::thread::id caller = std::this_thread::get_id();
  within.poll = [&] {
    if (std::this_thread::get_id() == caller) executor.check_cancelled();
  };
  // A thread keeps its workspace, and with it the site's table of cycles, from turn to turn.
  std::atomic<std::size_t> taken = 0;
  const auto take_turns = [&] {
    const FlushDenormals flush;
    HostBuffer<double> memory(size);
    int tabled_site = kNoSite;
    for (std::size_t first = 0; (first = taken.fetch_add(per_turn)) < curves;) {
      for (std::size_t curve = first; curve < std::min(curves, first + per_turn); ++curve) {
        within.check_cancelled();
        answer_curve(tables, curve, memory.data(), tabled_site, CpuTile{within});
      }
    }
  };
  across.for_each(std::min<std::size_t>(across.threads, curves), [&](std::size_t) {
    try {
      take_turns();
    } catch (...) {
      taken = curves;  // Stops the others.
      throw;
    }
  });
}

}  // namespace restock::kernels
