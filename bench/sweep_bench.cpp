#include <fmt/core.h>

#include <filesystem>

#include "harness.hpp"
#include "restock/files.hpp"
#include "restock/solve.hpp"

namespace restock::bench {
namespace {

std::string write_study(const std::string& site, const std::string& rest) {
  std::string path = scratch_path("study.toml");
  write_whole_file(path, fmt::format("command = 'solve'\nitems = '{}/examples/{}.csv'\n{}\n",
                                     RESTOCK_SOURCE_DIR, site, rest));
  return path;
}

/// Times the whole program, from its start to results.csv.
void add_sweep(const std::string& name, int repetitions, double scenarios, const std::string& command) {
  add_job(name, repetitions, [=] {
    run_program(command + " --backend cpu --out " + scratch_path("results"));
    return scenarios;
  });
}

/// The same scenarios as a plain loop over the library.
void add_loop(const std::string& name, const Site& first, int count, double step) {
  add_job(name, 3, [=] {
    Site site = first;
    for (int i = 0; i < count; ++i, site.fixed_cost += step)
      solve(site, {}, {.backend = Backend::kCpu, .threads = 1});
    return 1.0 * count;
  });
}

}  // namespace

void add_sweep_jobs() {
  // About a millisecond each, by a method that shares nothing between scenarios.
  const std::string study =
      write_study("study6x15",
                  "lead-time = 1\nfloor = -3\n[grid]\nfixed-cost = { from = 100, to = 149.99, step = 0.01 }");
  add_loop("sweep, as library calls", example_site("study6x15", 100, 1, -3), 5000, 0.01);
  add_sweep("sweep, one thread", 3, 5000, "restock sweep " + study + " --threads 1");
  add_target("sweep, one thread", "sweep, as library calls", 1 / 1.1);
  add_sweep("sweep, two threads", 3, 5000, "restock sweep " + study + " --threads 2");
  add_target("sweep, two threads", "sweep, one thread", 1.8);
  if (std::filesystem::exists(RESTOCK_BINARY_DIR "/restock-mpi.so")) {
    // Long enough that the launcher's start, about half a second, is not what is measured.
    const std::string longer = write_study(
        "study6x15",
        "lead-time = 1\nfloor = -3\n[grid]\nfixed-cost = { from = 100, to = 149.998, step = 0.002 }");
    add_sweep("sweep, two ranks", 2, 25000,
              "mpirun --allow-run-as-root --oversubscribe -n 2 restock sweep " + longer + " --threads 1");
    add_target("sweep, two ranks", "sweep, one thread", 1.8);
  }

  for (const int count : {100, 1000}) {
    const std::string name = fmt::format("sweep of {} small scenarios", 1000 * count);
    const std::string small = write_study(
        "paper", fmt::format("floor = -2\n[grid]\nfixed-cost = {{ from = 5, to = 15, count = {} }}\n"
                             "lead-time = {{ from = 0.5, to = 1, count = 1000 }}",
                             count));
    add_sweep(name, 1, 1000 * count, "restock sweep " + small);
    add_memory_target(name, "sweep " + small + " --backend cpu --out " + scratch_path("results"), 50);
  }
}

}  // namespace restock::bench
