#include <algorithm>
#include <atomic>
#include <thread>

#include "core/flush_denormals.hpp"
#include "core/host_buffer.hpp"
#include "transform/pass_cpu.hpp"
#include "transform/site_solver.hpp"

namespace restock::kernels {

double team_bytes(int items, int rungs) {
  return static_cast<double>(sizeof(double) * Workspace::size(items, rungs));
}

double team_bytes(const PackedCurves& packed) {
  double bytes = 0;
  for (const CurveParameters& curve : packed.curves)
    bytes = std::max(bytes, team_bytes(curve.items, curve.rungs));
  return bytes;
}

// Threads take whole curves if there are enough of them, and otherwise share each curve's frequencies.
void answer_curves_cpu(const PackedCurves& packed, const Executor& executor, double memory_budget,
                       Answer* answers) {
  constexpr std::size_t kMostCurvesPerTurn = 16;
  constexpr std::size_t kTurnsPerThread = 64;
  const CurveTables tables{packed.curves.data(), packed.items.data(), packed.sizes.data(),
                           packed.scenarios.data(), answers};
  const std::size_t curves = packed.curves.size();
  const double bytes = team_bytes(packed);

  Executor across = executor;
  across.threads = static_cast<int>(std::clamp<double>(memory_budget / bytes, 1, executor.threads));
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
    HostBuffer<double> memory(static_cast<std::size_t>(bytes) / sizeof(double));
    const ItemParameters* tabled_site = nullptr;
    for (std::size_t first = 0; (first = taken.fetch_add(per_turn)) < curves;) {
      for (std::size_t curve = first; curve < std::min(curves, first + per_turn); ++curve) {
        within.check_cancelled();
        const SiteView site = tables.site_of(curve, memory.data());
        const CurveTask task = task_of(tables, curve);
        Progress progress = start_curve(site, task, tabled_site);
        for (CurveSolver solver(site, task, progress); solver.advance();)
          run_pass_cpu(site, progress.curve.pass, within);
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
