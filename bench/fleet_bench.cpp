// Fleets, heatmaps and given thresholds, as whole processes on two threads.
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <utility>

#include "harness.hpp"
#include "restock/files.hpp"
#include "restock/fleet_file.hpp"

namespace restock::bench {
namespace {

constexpr int kFleet = 10'000;
constexpr int kCheckedRows = 12;
constexpr double kQuickTolerance = 1e-3;
constexpr const char* kQuickKeys = "tolerance = 1e-3\nno-approximations = true\n";

std::string run_flags() {
  return on_threads(2).backend == Backend::kCuda ? " --threads 2 --backend cuda"
                                                 : " --threads 2 --backend cpu";
}

std::vector<double> column_of(const std::string& file, const std::string& name) {
  const std::vector<TableColumn> columns = read_columns(file, {name}, {name});
  return std::get<std::vector<double>>(std::ranges::find(columns, name, &TableColumn::name)->cells);
}

double optimum_of(const Site& site) {
  return evaluate(site, {}, {}, {.backend = Backend::kCpu}).cost.cost_rate;
}

/// The table is written when a job first needs it, so a job's first repetition does not count.
class FleetStudy {
 public:
  FleetStudy(int sites, std::string keys) : sites_(sites), keys_(std::move(keys)) {}

  /// The first time, it also checks some rows against single solves.
  void sweep(double tolerance, std::optional<double> review) {
    const bool is_first = !is_written_;
    if (!is_written_) {
      run_program(fmt::format("sh -c 'python3 bench/synthetic_fleet.py {} >{}'", sites_, table_));
      write_whole_file(
          study_,
          fmt::format("command = 'solve'\nitems = '{}'\nfixed-cost = 40\nlead-time = 1\n{}", table_, keys_));
      is_written_ = true;
    }
    const std::string folder = scratch_path("results");
    run_program("restock sweep " + study_ + run_flags() + " --out " + folder);
    if (!is_first) return;
    const FleetFile fleet(table_);
    const std::vector<double> costs = column_of(folder + "/results.csv", "optimal.cost_rate");
    for (std::size_t i = 0; i < fleet.size(); i += fleet.size() / kCheckedRows)
      require_near(costs.at(i), optimum_of({fleet.read(i).items, 40, 1, std::nullopt, review}), tolerance);
  }

 private:
  int sites_;
  std::string keys_;
  std::string table_ = scratch_path("fleet.csv");
  std::string study_ = scratch_path("fleet.toml");
  bool is_written_ = false;
};

void add_fleet(const std::string& name, int repetitions, bool is_quick, std::optional<double> review,
               double least_ratio) {
  const std::string keys =
      (is_quick ? kQuickKeys : "") + (review ? fmt::format("review = {}\n", *review) : "");
  add_job(name, repetitions, [=, study = std::make_shared<FleetStudy>(kFleet, keys)] {
    study->sweep(is_quick ? kQuickTolerance : SolveOptions().tolerance, review);
    return 1.0;
  });
  add_target(name, kYardstick, least_ratio);
}

using Check = std::function<void(const std::string&)>;

/// The first repetition runs `prepare`, and gives `check` what --out writes. So it is the slowest, and does
/// not count.
void add_command(const std::string& name, int repetitions, const std::string& command, double least_ratio,
                 const Check& check, const std::string& prepare = "true") {
  add_job(name, repetitions, [=, is_checked = std::make_shared<bool>(false)] {
    if (!std::exchange(*is_checked, true)) {
      const std::string result = scratch_path("result.csv");
      run_program("sh -c '" + prepare + "'");
      run_program("restock " + command + run_flags() + " --out " + result);
      check(result);
    }
    run_program("restock " + command + run_flags());
    return 1.0;
  });
  add_target(name, kYardstick, least_ratio);
}

/// The one table serves as items and as levels.
void add_dispatch(const std::string& name, int sites, const std::string& flags) {
  const std::string table = scratch_path("dispatch.csv");
  const auto check = [=](const std::string& result) {
    const FleetFile fleet(table);
    const std::vector<double> thresholds = column_of(result, "threshold");
    for (std::size_t i = 0; i < fleet.size(); i += fleet.size() / kCheckedRows)
      require_near(thresholds.at(i), optimum_of({fleet.read(i).items, 40, 1, std::nullopt, 1}),
                   kQuickTolerance);
  };
  add_command(name, 3,
              fmt::format("dispatch {0} --levels {0} --fixed-cost 40 --lead-time 1 {1}", table, flags), 2,
              check, fmt::format("python3 bench/synthetic_fleet.py {} 7 >{}", sites, table));
}

void check_heatmap(const std::string& result) {
  const std::vector<double> fixed_costs = column_of(result, "fixed_cost");
  const std::vector<double> lead_times = column_of(result, "lead_time");
  const std::vector<double> costs = column_of(result, "policy_cost");
  for (std::size_t i = 0; i < costs.size(); i += costs.size() / kCheckedRows)
    require_near(costs[i], optimum_of(example_site("plant316", fixed_costs[i], lead_times[i])),
                 kQuickTolerance);
}

void check_alpha_g(const std::string& result) {
  const Evaluation by_lattice = evaluate(example_site("plant316", 200, 0.5), {Policy::Kind::kAlphaG},
                                         {Method::kLattice, kQuickTolerance}, {.backend = Backend::kCpu});
  require_near(column_of(result, "cost_rate").at(0), by_lattice.cost.cost_rate, kQuickTolerance);
}

/// A replay has no second road to its cost, so its forecast stands in for one.
void check_forecast(const std::string& result) {
  constexpr double kRoom = 0.3;
  require_near(column_of(result, "total_cost").at(0), column_of(result, "forecast_cost").at(0), kRoom);
}

}  // namespace

void add_fleet_jobs() {
  add_dispatch("dispatch, today's plan for 10,000 sites", kFleet, "--visits 1500");
  add_dispatch("dispatch, 50 sites for 20,000 days", 50, "--visits 7 --days 20000");
  add_fleet("fleet, 10,000 sites at 1e-3", 4, true, std::nullopt, 3);
  add_fleet("fleet, the same with daily reviews", 4, true, 1, 3);
  add_fleet("fleet, 10,000 sites with the defaults", 2, false, std::nullopt, 1.0 / 4);
  add_command(
      "command, heatmap of 100 by 100", 3,
      "heatmap examples/plant316.csv --x fixed-cost=10:1000:10 --y lead-time=0.02:2:0.02 --tolerance 1e-3", 1,
      check_heatmap);
  add_command("command, evaluate alpha-g", 10,
              "evaluate examples/plant316.csv --fixed-cost 200 --lead-time 0.5 --policy alpha-g", 100,
              check_alpha_g);
  const std::string year = scratch_path("year.csv");
  add_command("command, a year of learning at 300 items", 4,
              "replay " + year + " --slots 12 --fixed-cost 150 --lead-time 1 --review 1 --policy learning",
              10, check_forecast, "python3 bench/synthetic_log.py 300 >" + year);
  const std::string slow_year = scratch_path("slow-year.csv");
  add_command(
      "command, a year of learning at 1,000 slow items", 2,
      "replay " + slow_year + " --slots 10 --fixed-cost 20 --lead-time 1 --review 1 --policy learning", 1,
      check_forecast, "python3 bench/synthetic_log.py 1000 0.01 >" + slow_year);
  // The real log is not ours to bundle; docs/performance.md says where it is published.
  if (const char* log = std::getenv("RESTOCK_BENCH_LOG")) {
    add_command(
        "command, replay", 10,
        fmt::format("replay '{}' --slots 10 --fixed-cost 40 --lead-time 1 --batch-window auto 2>/dev/null",
                    log),
        30, check_forecast);
  }
}

}  // namespace restock::bench
