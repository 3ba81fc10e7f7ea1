#include "restock/per.hpp"

#include <cmath>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

PerCell one_cell(PerStudy study, PerMethod method, const Context& where = context()) {
  study.method = method;
  return policy_efficiency(study, where).cells.at(0);
}

double plan_cost(const PlanInputs& inputs, const std::vector<int>& supplies) {
  double cost = 0;
  double mean = 0;
  for (std::size_t t = 0; t < supplies.size(); ++t) {
    const ForecastPeriod& period = inputs.periods[t];
    mean += period.rate;
    double chance = std::exp(-mean);
    for (int demand = 0; demand < 80; chance *= mean / ++demand) {
      cost += std::pow(inputs.discount, t + 1) * chance *
              std::max(period.holding_cost * (supplies[t] - demand),
                       period.shortage_cost * (demand - supplies[t]));
    }
  }
  return cost;
}

}  // namespace

TEST_CASE("The paper's example: exact and simulated ratios", "[newsvendor][backends]") {
  using Case = std::pair<PerStudy, double>;
  auto [study, wanted] = GENERATE(
      Case{{{1}, {1}}, 0.9838315419613}, Case{{{2}, {100}}, 0.2596124919871},
      Case{{{20}, {2}}, 0.6067387845752},
      Case{{.holding_costs = {1}, .shortage_costs = {10}, .baseline = Baseline::kMean}, 0.5061089129011},
      Case{{{3}, {20}, 8, 20, 2, 30, 0, 0.95, Baseline::kMean}, 0.5613401722434});
  CHECK_THAT(*one_cell(study, PerMethod::kExact).per, near(wanted, 1e-10));
  study.replications = on_gpu() ? 3000 : 200'000;
  const PerCell simulated = one_cell(study, PerMethod::kSimulate);
  CHECK_THAT(*simulated.per, within(wanted, 4.5 * *simulated.std_error));
  CHECK(*simulated.std_error < 2 / std::sqrt(study.replications));
}

TEST_CASE("Eq. 12", "[newsvendor]") {
  CHECK_THAT(*one_cell({{1}, {10}}, PerMethod::kApproximate).per, within(0.331, 5e-4));
}

TEST_CASE("PER intervals cover the exact value about 95% of the time", "[newsvendor]") {
  const PerStudy study{{1}, {6}, 3, 8, 2, 12, 10, 1, Baseline::kConstant, 0, PerMethod::kSimulate, 2000};
  const double exact = *one_cell(study, PerMethod::kExact).per;
  int covered = 0;
  for (Context seeded = cpu_context(1); seeded.seed <= 1000; ++seeded.seed) {
    const PerCell cell = one_cell(study, PerMethod::kSimulate, seeded);
    covered += std::abs(*cell.per - exact) <= 1.96 * *cell.std_error;
  }
  CHECK_THAT(covered, within(950, 25));
}

TEST_CASE("The reactive baseline costs what a plain simulation says", "[newsvendor]") {
  const int lead_time = GENERATE(0, 1, 4);
  const PerStudy study{
      {1}, {5}, 2.6, 7, lead_time, 20, 0, 0.97, Baseline::kReactive, 0, PerMethod::kSimulate, 200'000};
  std::mt19937_64 bits(1);
  std::poisson_distribution<int> demand(study.rate);
  double total = 0;
  for (int path = 0; path < 100'000; ++path) {
    std::vector<int> arrivals(30, 0);
    int net = study.stock;
    for (int period = 1; period <= study.horizon; ++period) {
      if (net < study.rate) arrivals[period - 1 + std::max(lead_time, 1)] = 3;
      net += arrivals[period] - demand(bits);
      total += std::pow(0.97, period) * std::max(net, -5 * net);
    }
  }
  CHECK_THAT(*one_cell(study, PerMethod::kSimulate).baseline_cost, near(total / 100'000, 0.015));
}

TEST_CASE("A grid is the same on every back end and instruction set, and cell by cell",
          "[newsvendor][backends]") {
  const Baseline baseline = GENERATE(Baseline::kConstant, Baseline::kReactive);
  const int horizon = GENERATE(3, 131);
  PerStudy study{{1, 2, 7}, {1, 3, 4, 50},        2.5, 4, 2, horizon, 3, 0.99, baseline,
                 0,         PerMethod::kSimulate, 1003};
  const PerMap wanted = policy_efficiency(study, cpu_context(1));
  for_each_instruction_set([&] {
    const PerMap got = policy_efficiency(study, context());
    for (std::size_t i = 0; i < wanted.cells.size(); ++i) {
      CHECK_THAT(*got.cells[i].per, near(*wanted.cells[i].per, 1e-10));
      CHECK_THAT(*got.cells[i].std_error, near(*wanted.cells[i].std_error, 1e-8));
    }
  });
  study.holding_costs = {2};
  study.shortage_costs = {50};
  CHECK_THAT(*one_cell(study, PerMethod::kSimulate).per, near(*wanted.cells[7].per, 1e-10));
}

TEST_CASE("The order plan is the cheapest of all, even where the quantiles fall", "[newsvendor]") {
  for (int seed = 0; seed < 25; ++seed) {
    Draws draws(seed);
    PlanInputs inputs{{}, draws.whole(0, 3), draws.whole(0, 2), draws.real(0.7, 1)};
    for (int t = 0; t < 3; ++t)
      inputs.periods.push_back({draws.real(0, 2), draws.scale(0.2, 20), draws.scale(0.2, 20)});
    double best = HUGE_VAL;
    for (int a = inputs.stock; a <= (inputs.lead_time > 1 ? inputs.stock : 14); ++a) {
      for (int b = a; b <= 14; ++b) {
        for (int c = b; c <= 14; ++c) best = std::min(best, plan_cost(inputs, {a, b, c}));
      }
    }
    CHECK_THAT(plan_orders(inputs).expected_cost, near(best, 1e-10));
  }
}

TEST_CASE("Bad PER studies are refused by name", "[newsvendor]") {
  CHECK_THAT(refusal([] { policy_efficiency({{0}, {1}}); }), has("holding cost"));
  CHECK_THAT(refusal([] { policy_efficiency({{1}, {1}, 1e7}); }), has("limit"));
  CHECK_THAT(refusal([] {
               one_cell({.holding_costs = {1}, .shortage_costs = {1}, .baseline = Baseline::kReactive},
                        PerMethod::kExact);
             }),
             has("--method simulate"));
  CHECK_FALSE(one_cell({{1}, {1}, 0, 0}, PerMethod::kSimulate).per);
}
