#include <array>

#include "core/draws_cpu.hpp"
#include "family/family.hpp"

namespace restock::kernels {

std::vector<ItemRun> run_family_cpu(const FamilyJob& job, std::uint64_t first_run, std::size_t runs,
                                    const Executor& executor) {
  const FamilyView family{job.items.data(),  static_cast<std::uint32_t>(job.items.size()),
                          job.yields.data(), job.arrivals.data(),
                          job.warm_up,       job.length,
                          job.stream};
  const AliasView table = job.outcomes.view();
  std::vector<ItemRun> totals(job.items.size() * runs);
  executor.for_each(runs, [&](std::size_t run) {
    std::vector<ItemRun> state(job.items.size());
    std::array<std::uint32_t, kDrawsPerFill> draws{};
    std::uint32_t drawn = 0;
    family.advance(first_run + run, 0, family.end(), state.data(), 1, [&] {
      if (drawn % kDrawsPerFill == 0)
        fill_draws(job.stream, {Purpose::kEvents, first_run + run, drawn / 4}, &table, draws.data());
      return draws[drawn++ % kDrawsPerFill];
    });
    for (std::size_t i = 0; i < state.size(); ++i) totals[i * runs + run] = state[i];
  });
  return totals;
}

}  // namespace restock::kernels
