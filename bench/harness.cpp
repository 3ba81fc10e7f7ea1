#include "harness.hpp"

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <map>

#include "restock/files.hpp"
#include "restock/read.hpp"

namespace restock::bench {
namespace {

struct Timing {
  double seconds = HUGE_VAL;
  double seconds_per_unit = HUGE_VAL;
};

struct Target {
  std::string job;
  std::string against;  ///< A baseline's name, or the program's arguments.
  double limit;
  bool is_memory;
};

struct Registry {
  std::map<std::string, Timing> timings;
  std::vector<Target> targets;
};

Registry& registry() {
  static Registry instance;
  return instance;
}

/// For scripts/gpu-check, which compares two runs.
void write_times() {
  const char* path = std::getenv("RESTOCK_BENCH_TIMES");
  if (path == nullptr) return;
  std::string text;
  for (const auto& [name, timing] : registry().timings) text += fmt::format("{}\t{}\n", name, timing.seconds);
  write_whole_file(path, text);
}

void print_targets() {
  const auto& timings = registry().timings;
  fmt::print("\n| job | time | against | measured | target | |\n|---|---|---|---|---|---|\n");
  for (const Target& target : registry().targets) {
    if (!timings.contains(target.job)) continue;
    const Timing& job = timings.at(target.job);
    if (target.is_memory) {
      const double megabytes = run_program("restock " + target.against);
      fmt::print("| {} | | peak memory | {:.0f} MB | {:g} MB | {} |\n", target.job, megabytes, target.limit,
                 megabytes <= target.limit ? "met" : "MISSED");
    } else if (timings.contains(target.against)) {
      const Timing& baseline = timings.at(target.against);
      const double ratio = baseline.seconds_per_unit / job.seconds_per_unit;
      fmt::print("| {} | {:.3g} s | {}, {:.3g} s | {:.4g}× | {} |\n", target.job, job.seconds, target.against,
                 baseline.seconds, ratio,
                 target.limit == 0
                     ? "none |"
                     : fmt::format("{:.3g}× | {}", target.limit, ratio >= target.limit ? "met" : "MISSED"));
    }
  }
}

}  // namespace

void add_job(const std::string& name, int repetitions, std::function<double()> run) {
  const auto timed = [name, run = std::move(run)](benchmark::State& state) {
    while (state.KeepRunning()) {
      const auto start = std::chrono::steady_clock::now();
      const double units = run();
      const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      Timing& best = registry().timings[name];
      if (seconds / units < best.seconds_per_unit) best = {seconds, seconds / units};
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), timed)->Iterations(repetitions)->Unit(benchmark::kMillisecond);
}

void add_estimate(const std::string& name, double seconds) { registry().timings[name] = {seconds, seconds}; }

void add_target(const std::string& job, const std::string& baseline, double least_ratio) {
  registry().targets.push_back({job, baseline, least_ratio, false});
}

void add_memory_target(const std::string& job, const std::string& arguments, double most_megabytes) {
  registry().targets.push_back({job, arguments, most_megabytes, true});
}

void require_near(double value, double wanted, double relative) {
  if (std::abs(value - wanted) <= relative * std::abs(wanted)) return;
  throw std::runtime_error(fmt::format("a benchmark computed {}, where {} was expected", value, wanted));
}

// GNU time starts the command afresh; a child of this process would inherit its peak.
double run_program(const std::string& command) {
  const std::string peak = scratch_path("peak");
  const std::string line = fmt::format("cd '{}' && PATH='{}':$PATH /usr/bin/time -f %M -o '{}' {} >/dev/null",
                                       RESTOCK_SOURCE_DIR, RESTOCK_BINARY_DIR, peak, command);
  if (std::system(line.c_str()) != 0) throw std::runtime_error("failed: " + command);
  const double kibibytes = std::stod(read_whole_file(peak));

  return kibibytes * 1024 / 1e6;
}

std::string scratch_path(const std::string& name) {
  struct Scratch {
    std::filesystem::path folder =
        std::filesystem::temp_directory_path() / ("restock-bench-" + unique_token());
    int count = 0;

    ~Scratch() { std::filesystem::remove_all(folder); }
  };
  static Scratch scratch;
  std::filesystem::create_directories(scratch.folder);
  return scratch.folder / (std::to_string(++scratch.count) + '-' + name);
}

Site example_site(const std::string& name, double fixed_cost, double lead_time, std::optional<int> floor) {
  return {read_items(RESTOCK_SOURCE_DIR "/examples/" + name + ".csv"), fixed_cost, lead_time, floor};
}

Context on_threads(int threads) {
  const char* backend = std::getenv("RESTOCK_BENCH_BACKEND");
  return {.backend = backend != nullptr && std::string(backend) == "cuda" ? Backend::kCuda : Backend::kCpu,
          .threads = threads};
}

}  // namespace restock::bench

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  restock::bench::add_solve_jobs();
  restock::bench::add_simulate_jobs();
  restock::bench::add_sweep_jobs();
  restock::bench::add_fleet_jobs();
  restock::bench::add_study_jobs();
  restock::bench::add_related_jobs();
  restock::bench::add_bound_jobs();
  restock::bench::add_calibration_jobs();
  benchmark::RunSpecifiedBenchmarks();
  restock::bench::print_targets();
  restock::bench::write_times();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
