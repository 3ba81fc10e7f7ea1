#include <cmath>
#include <map>
#include <random>

#include "harness.hpp"
#include "restock/per.hpp"
#include "restock/simulate.hpp"

namespace restock::bench {
namespace {

constexpr double kPlantOptimum = 35.70633286298;

/// The textbook event loop, with tabulated fees and a running ĝ.
double plain_event_loop(const Site& site, const std::vector<std::vector<double>>& fees, int cycles) {
  std::vector<double> rates;
  double total_rate = 0;
  double full_fee = 0;
  for (std::size_t j = 0; j < fees.size(); ++j) {
    total_rate += rates.emplace_back(site.items[j].rate);
    full_fee += fees[j].back();
  }
  std::mt19937_64 bits(1);
  std::discrete_distribution<int> next_item(rates.begin(), rates.end());
  std::exponential_distribution<double> next_gap(total_rate);
  std::vector<int> levels(fees.size());
  double cost = 0;
  double length = 0;
  for (int cycle = 0; cycle < cycles; ++cycle) {
    for (std::size_t j = 0; j < levels.size(); ++j) levels[j] = site.items[j].slots;
    double fee = full_fee;
    double arrival = HUGE_VAL;
    for (double time = next_gap(bits); time < arrival; time += next_gap(bits)) {
      const int j = next_item(bits);
      if (levels[j] == 0) {
        cost += site.items[j].stockout_cost;
        continue;
      }
      --levels[j];
      fee += fees[j][levels[j]] - fees[j][levels[j] + 1];
      if (fee > kPlantOptimum) arrival = std::min(arrival, time + site.lead_time);
    }
    cost += site.fixed_cost;
    length += arrival;
  }
  return cost / length;
}

std::vector<int> quantile_plan(const PerStudy& study, double rate, double ratio) {
  std::vector<int> supplies;
  for (int t = 1; t <= study.horizon; ++t) {
    int supply = 0;
    double mass = std::exp(-rate * t);
    for (double below = mass; below < ratio; below += mass *= rate * t / ++supply) {
    }
    supplies.push_back(t < study.lead_time ? study.stock : std::max(study.stock, supply));
  }
  return supplies;
}

/// One cell on its own random numbers. Each history's plan is tabulated once.
double plain_per_cell(const PerStudy& study, double holding, double shortage, std::mt19937_64& bits) {
  std::poisson_distribution<int> history(study.rate * study.history);
  std::poisson_distribution<int> demand(study.rate);
  std::map<int, std::vector<int>> plans;
  double plan_cost = 0;
  double baseline_cost = 0;
  for (std::uint64_t path = 0; path < study.replications; ++path) {
    const int total = history(bits);
    const double rate = 1.0 * total / study.history;
    std::vector<int>& plan = plans[total];
    if (plan.empty()) plan = quantile_plan(study, rate, shortage / (shortage + holding));
    const auto quantity = static_cast<int>(std::lround(rate));
    const int start = std::max(study.stock / std::max(quantity, 1), study.lead_time);
    const auto cost = [&](int net) { return std::max(holding * net, -shortage * net); };
    for (int t = 1, demanded = 0; t <= study.horizon; ++t) {
      demanded += demand(bits);
      plan_cost += cost(plan[t - 1] - demanded);
      baseline_cost += cost(study.stock + quantity * std::max(0, t - start + 1) - demanded);
    }
  }
  return plan_cost / baseline_cost;
}

void add_vending_jobs() {
  const Site plant = example_site("plant316", 200, 0.5);
  std::vector<std::vector<double>> fees;
  for (const Item& item : plant.items) {
    fees.emplace_back();
    for (int level = 0; level <= item.slots; ++level)
      fees.back().push_back(ghat({{item}, 0, plant.lead_time}, {level}));
  }
  const std::string baseline = "simulate, plain event loop";
  add_job(baseline, 5, [=] {
    require_near(plain_event_loop(plant, fees, 5000), kPlantOptimum, 0.02);
    return 5000.0;
  });
  const auto add = [&](const std::string& name, Estimator estimator, int threads) {
    add_job(name, 9, [=] {
      const Simulation result = simulate(plant, {{Policy::Kind::kTrigger, kPlantOptimum}},
                                         {estimator, 200'000}, on_threads(threads));
      require_near(result.policies[0].cost_rate.value, kPlantOptimum, 0.003);
      return 200'000.0;
    });
  };
  add("simulate, conditional", Estimator::kConditional, 1);
  add_target("simulate, conditional", baseline, 50);
  add("simulate, plain", Estimator::kPlain, 1);
  add_target("simulate, plain", baseline, 15);
  add("simulate, plain, two threads", Estimator::kPlain, 2);
  add_target("simulate, plain, two threads", "simulate, plain", 1.8);
}

void add_per_jobs() {
  constexpr double kCell199 = 0.2596124919871;
  PerStudy study;
  for (int cost = 1; cost <= 100; ++cost) {
    if (cost <= 20) study.holding_costs.push_back(cost);
    study.shortage_costs.push_back(cost);
  }
  add_job("per, each cell by itself", 1, [=] {
    std::mt19937_64 bits(1);
    std::vector<double> ratios;
    for (const double holding : study.holding_costs) {
      for (const double shortage : study.shortage_costs)
        ratios.push_back(plain_per_cell(study, holding, shortage, bits));
    }
    require_near(ratios[199], kCell199, 0.15);
    return 1.0;
  });
  add_job("per, the paper's grid", 10, [=] {
    require_near(*policy_efficiency(study, on_threads(1)).cells[199].per, kCell199, 0.15);
    return 1.0;
  });
  add_target("per, the paper's grid", "per, each cell by itself", 200);
}

}  // namespace

void add_simulate_jobs() {
  add_vending_jobs();
  add_per_jobs();
}

}  // namespace restock::bench
