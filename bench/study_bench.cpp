// The vending paper's study: the time of its Table 2, and our times beside its Tables 3 and EC.2.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <numeric>

#include "harness.hpp"
#include "restock/trial.hpp"
#include "vending/approximations.hpp"
#include "vending/exact/linear_program.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock::bench {
namespace {

using vending::Model;

constexpr int kTrials = 100;

/// Sorted seconds, on the sites of examples/paper-study/table2.toml.
std::vector<double> times_of(int items, const std::function<void(const Model&)>& work) {
  std::vector<double> seconds;
  for (int trial = 0; trial < kTrials; ++trial) {
    const Site site =
        draw_trial_site(items, {.stream = static_cast<std::uint32_t>((items - 2) * kTrials + trial)});
    const auto start = std::chrono::steady_clock::now();
    work(Model(site));
    seconds.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::sort(seconds.begin(), seconds.end());
  return seconds;
}

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / kTrials;
}

double optimum(const Model& model, Method method) {
  return vending::find_optimum(model, vending::best_cycle(model), {}, {method}, on_threads(1))
      .rule.cost.cost_rate;
}

void print_table_3() {
  using Printed = std::array<double, 5>;
  const auto row = [](const char* name, const Printed& printed,
                      const std::function<void(const Model&)>& work) {
    fmt::print("| {} |", name);
    for (int items = 2; items <= 6; ++items)
      fmt::print(" {:.2g} [{:.4g}] |", 1e3 * mean(times_of(items, work)), 1e3 * printed[items - 2]);
    fmt::print("\n");
  };
  fmt::print("\n| mean ms [printed] | 2 items | 3 | 4 | 5 | 6 |\n|---|---|---|---|---|---|\n");
  row("α_G and α_ĝ together", {0.0189, 0.0276, 0.0361, 0.0456, 0.0546},
      [](const Model& model) { vending::approximate(model); });
  row("fixed cycle", {0.0023, 0.0034, 0.0045, 0.0056, 0.0067},
      [](const Model& model) { vending::best_cycle(model); });
  const Printed exact{0.0035, 0.0388, 0.3385, 5.6927, 74.5324};
  row("optimum, enumerate", exact, [](const Model& model) { optimum(model, Method::kEnumerate); });
  row("optimum, auto", exact, [](const Model& model) { optimum(model, Method::kAuto); });
}

void print_table_ec2() {
  const auto row = [](int items, const char* name, std::array<int, 3> printed,
                      const std::function<void(const Model&)>& work) {
    const std::vector<double> seconds = times_of(items, work);
    fmt::print("| {} items, {} | {:.3g} [{}] | {:.3g} [{}] | {:.3g} [{}] |\n", items, name,
               1e3 * mean(seconds), printed[0], 1e3 * seconds[kTrials / 2], printed[1], 1e3 * seconds.back(),
               printed[2]);
  };
  const auto by_states = [](const Model& model) { optimum(model, Method::kEnumerate); };
  const auto by_program = [](const Model& model) {
    const double threshold = optimum(model, Method::kAuto);
    require_near(vending::solve_linear_program(model, threshold, {}), threshold, 1e-7);
  };
  fmt::print("\n| ms [printed] | mean | median | maximum |\n|---|---|---|---|\n");
  row(2, "lp", {58, 51, 161}, by_program);
  row(2, "enumerate", {4, 4, 12}, by_states);
  row(3, "lp", {1016, 793, 4597}, by_program);
  row(3, "enumerate", {51, 42, 223}, by_states);
}

}  // namespace

void add_study_jobs() {
  add_job("paper study, Table 2's 500 trials", 5, [] {
    run_program("restock sweep examples/paper-study/table2.toml --out " + scratch_path("table2"));
    return 1.0;
  });
  add_target("paper study, Table 2's 500 trials", kYardstick, 1);
  add_job("paper study, Tables 3 and EC.2", 1, [] {
    print_table_3();
    print_table_ec2();
    return 1.0;
  });
}

}  // namespace restock::bench
