// Fleets, heatmaps and given thresholds, as whole processes on two threads.
#include <fmt/core.h>

#include <cstdlib>
#include <memory>

#include "harness.hpp"
#include "restock/files.hpp"

namespace restock::bench {
namespace {

constexpr int kFleet = 10'000;
constexpr const char* kQuickKeys = "tolerance = 1e-3\nno-approximations = true\n";

std::string run_flags() {
  return on_threads(2).backend == Backend::kCuda ? " --threads 2 --backend cuda"
                                                 : " --threads 2 --backend cpu";
}

/// The table is written when a job first needs it, so a job's first repetition does not count.
class FleetStudy {
 public:
  FleetStudy(int sites, std::string keys) : sites_(sites), keys_(std::move(keys)) {}

  std::string sweep() {
    if (!is_written_) {
      run_program(fmt::format("sh -c 'python3 bench/synthetic_fleet.py {} >{}'", sites_, table_));
      write_whole_file(
          study_,
          fmt::format("command = 'solve'\nitems = '{}'\nfixed-cost = 40\nlead-time = 1\n{}", table_, keys_));
      is_written_ = true;
    }
    return "restock sweep " + study_ + run_flags() + " --out " + scratch_path("results");
  }

 private:
  int sites_;
  std::string keys_;
  std::string table_ = scratch_path("fleet.csv");
  std::string study_ = scratch_path("fleet.toml");
  bool is_written_ = false;
};

void add_fleet(const std::string& name, int repetitions, const std::string& keys, double least_ratio) {
  add_job(name, repetitions, [study = std::make_shared<FleetStudy>(kFleet, keys)] {
    run_program(study->sweep());
    return 1.0;
  });
  add_target(name, kYardstick, least_ratio);
}

void add_command(const std::string& name, int repetitions, const std::string& command, double least_ratio) {
  add_job(name, repetitions, [=] {
    run_program("restock " + command + run_flags());
    return 1.0;
  });
  add_target(name, kYardstick, least_ratio);
}

/// The one table serves as items and as levels. It is written in the first repetition, which so does not
/// count.
void add_dispatch(const std::string& name, int sites, const std::string& flags) {
  add_job(name, 3, [=, table = scratch_path("dispatch.csv"), is_written = std::make_shared<bool>(false)] {
    if (!*is_written)
      run_program(fmt::format("sh -c 'python3 bench/synthetic_fleet.py {} 7 >{}'", sites, table));
    *is_written = true;
    run_program(fmt::format("restock dispatch {0} --levels {0} --fixed-cost 40 --lead-time 1 {1}{2}", table,
                            flags, run_flags()));
    return 1.0;
  });
  add_target(name, kYardstick, 2);
}

}  // namespace

void add_fleet_jobs() {
  add_dispatch("dispatch, today's plan for 10,000 sites", kFleet, "--visits 1500");
  add_dispatch("dispatch, 50 sites for 20,000 days", 50, "--visits 7 --days 20000");
  add_fleet("fleet, 10,000 sites at 1e-3", 4, kQuickKeys, 3);
  add_fleet("fleet, the same with daily reviews", 4, std::string(kQuickKeys) + "review = 1\n", 3);
  add_fleet("fleet, 10,000 sites with the defaults", 2, "", 1.0 / 4);
  add_command(
      "batch, heatmap of 100 by 100", 3,
      "heatmap examples/plant316.csv --x fixed-cost=10:1000:10 --y lead-time=0.02:2:0.02 --tolerance 1e-3",
      1);
  add_command("batch, evaluate alpha-g", 10,
              "evaluate examples/plant316.csv --fixed-cost 200 --lead-time 0.5 --policy alpha-g", 100);
  add_job("batch, a year of learning at 300 items", 4,
          [log = scratch_path("year.csv"), is_written = std::make_shared<bool>(false)] {
            if (!*is_written) run_program("sh -c 'python3 bench/synthetic_log.py 300 >" + log + "'");
            *is_written = true;
            run_program("restock replay " + log +
                        " --slots 12 --fixed-cost 150 --lead-time 1 --review 1 --policy learning" +
                        run_flags());
            return 1.0;
          });
  add_target("batch, a year of learning at 300 items", kYardstick, 10);
  // The real log is not ours to bundle; docs/performance.md says where it is published.
  if (const char* log = std::getenv("RESTOCK_BENCH_LOG")) {
    add_command(
        "batch, replay", 10,
        fmt::format("replay '{}' --slots 10 --fixed-cost 40 --lead-time 1 --batch-window auto 2>/dev/null",
                    log),
        30);
  }
}

}  // namespace restock::bench
