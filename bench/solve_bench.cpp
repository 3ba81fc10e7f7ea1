#include <algorithm>
#include <cmath>

#include "harness.hpp"
#include "restock/allocate.hpp"

namespace restock::bench {
namespace {

/// Algorithm 1 as one would write it from the paper: tabulated fees, every state above the floor, std::sort,
/// and probabilities only for the states that are scanned.
double plain_algorithm_1(const Site& site) {
  double total_rate = 0;
  for (const Item& item : site.items) total_rate += item.rate;
  std::vector<std::vector<double>> fees;
  std::vector<std::vector<double>> log_weights;
  std::vector<int> full;
  std::size_t count = 1;
  for (const Item& item : site.items) {
    const Site alone{{item}, 0, site.lead_time};
    fees.emplace_back();
    log_weights.emplace_back();
    for (int k = 0; k < item.slots - *site.floor; ++k) {
      fees.back().push_back(ghat(alone, {item.slots - k}));
      log_weights.back().push_back(k * std::log(item.rate / total_rate) - std::lgamma(k + 1));
    }
    count *= fees.back().size();
    full.push_back(item.slots);
  }
  std::vector<double> log_factorial(1000);
  for (std::size_t n = 0; n < log_factorial.size(); ++n) log_factorial[n] = std::lgamma(n + 1);

  std::vector<std::pair<double, std::uint32_t>> states(count);
  for (std::uint32_t index = 0; index < count; ++index) {
    double fee = 0;
    std::uint32_t rest = index;
    for (const auto& table : fees) {
      fee += table[rest % static_cast<std::uint32_t>(table.size())];
      rest /= static_cast<std::uint32_t>(table.size());
    }
    states[index] = {fee, index};
  }
  std::sort(states.begin(), states.end(), [](const auto& a, const auto& b) { return a.first < b.first; });

  double cost = stopping_cost(site, full);
  double length = site.lead_time;
  for (auto [fee, rest] : states) {
    if (fee * length > cost) break;
    std::uint32_t demands = 0;
    double logarithm = 0;
    for (const auto& table : log_weights) {
      const std::uint32_t k = rest % static_cast<std::uint32_t>(table.size());
      rest /= static_cast<std::uint32_t>(table.size());
      demands += k;
      logarithm += table[k];
    }
    const double stay = std::exp(logarithm + log_factorial[demands]) / total_rate;
    cost += fee * stay;
    length += stay;
  }
  return cost / length;
}

void add_solve(const std::string& name, int repetitions, const Site& site, SolveOptions options,
               std::optional<double> wanted) {
  add_job(name, repetitions, [=] {
    const Cost cost = solve(site, options, on_threads(2)).optimal.cost;
    require_near(cost.lower, cost.upper, options.tolerance);
    if (wanted) require_near(cost.cost_rate, *wanted, 1e-6);
    return 1.0;
  });
}

/// Ten copies of each item, with rates that differ so that no two are alike.
Site ten_times(const Site& site, double fixed_cost) {
  Site large{{}, fixed_cost, site.lead_time};
  for (int copy = 0; copy < 10; ++copy) {
    for (Item item : site.items) {
      item.rate *= 0.91 + 0.02 * copy;
      large.items.push_back(item);
    }
  }
  return large;
}

}  // namespace

void add_solve_jobs() {
  const Site six = example_site("study6x15", 98.44, 1, -2);
  add_job(kYardstick, 3, [=] {
    require_near(plain_algorithm_1(six), 29.61442737247, 1e-9);
    return 1.0;
  });
  add_solve("solve 6x15, enumerate", 5, six, {Method::kEnumerate}, 29.61442737247);
  add_target("solve 6x15, enumerate", kYardstick, 4);
  add_solve("solve 6x15, auto", 50, six, {}, 29.61442737247);
  add_target("solve 6x15, auto", kYardstick, 200);

  add_solve("solve 10x15, split", 5, example_site("study10x15", 222.46, 1, -2), {Method::kSplit},
            70.59641036609);
  add_target("solve 10x15, split", kYardstick, 4);
  add_memory_target(
      "solve 10x15, split",
      "solve examples/study10x15.csv --fixed-cost 222.46 --lead-time 1 --floor -2 --method split", 300);
  add_solve("solve 12x15, split", 2, example_site("study12x15", 91.83, 1, -2), {Method::kSplit},
            32.95220190248);
  add_target("solve 12x15, split", kYardstick, 0.25);
  add_memory_target(
      "solve 12x15, split",
      "solve examples/study12x15.csv --fixed-cost 91.83 --lead-time 1 --floor -2 --method split", 2000);

  add_job("solve the paper's example 10,000 times", 5, [paper = example_site("paper", 10, 1)] {
    for (int i = 0; i < 10'000; ++i) solve(paper);
    return 1e4;
  });

  const Site plant = example_site("plant316", 200, 0.5);
  add_solve("solve plant316", 20, plant, {}, 35.70633286298);
  add_target("solve plant316", kYardstick, 10);
  add_memory_target("solve plant316", "solve examples/plant316.csv --fixed-cost 200 --lead-time 0.5", 100);
  add_job("allocate plant316", 3, [=] {
    require_near(allocate(plant, {3131}, on_threads(2)).cost_rate, 21.9, 0.01);
    return 1.0;
  });
  add_target("allocate plant316", "solve plant316", 1.0 / 50);
  for (const int fixed_cost : {200, 2000}) {
    const std::string name = "solve 3,160 items at 1e-5, visit cost " + std::to_string(fixed_cost);
    add_solve(name, 5, ten_times(plant, fixed_cost), {Method::kAuto, 1e-5}, std::nullopt);
    add_target(name, "solve plant316", 1.0 / 20);
  }
}

}  // namespace restock::bench
