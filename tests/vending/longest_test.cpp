#include <cmath>

#include "numerics/special.hpp"
#include "restock/allocate.hpp"
#include "restock/cases.hpp"
#include "restock/dispatch.hpp"
#include "restock/simulate.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;

namespace {

/// Backward induction over the levels of two Poisson items and the looks that are left. It pays for units as
/// they are lost, and assumes no threshold.
double optimum_with_deadline(const Site& site, double review) {
  using Values = std::vector<std::vector<double>>;
  const Item& a = site.items[0];
  const Item& b = site.items[1];
  const auto loss = [&](int i, int j, double time) {
    return a.stockout_cost * numerics::poisson_shortage(i, a.rate * time) +
           b.stockout_cost * numerics::poisson_shortage(j, b.rate * time);
  };
  const auto table = [&](const auto& entry) {
    Values values(a.slots + 1, std::vector<double>(b.slots + 1));
    for (int i = 0; i <= a.slots; ++i) {
      for (int j = 0; j <= b.slots; ++j) values[i][j] = entry(i, j);
    }
    return values;
  };
  const auto moves = [](const Item& item, double time) {
    Values chances(item.slots + 1);
    for (int from = 0; from <= item.slots; ++from) {
      chances[from] = {numerics::poisson_at_least(from, item.rate * time)};
      for (int to = 1; to <= from; ++to)
        chances[from].push_back(numerics::poisson_mass(from - to, item.rate * time));
    }
    return chances;
  };
  const auto waiting = [&](double time) {
    return [&, time, of_a = moves(a, time), of_b = moves(b, time),
            lost = table([&](int i, int j) { return loss(i, j, time); })](const Values& later, int i, int j,
                                                                          double alpha) {
      double sum = lost[i][j] - alpha * time;
      for (int k = 0; k <= i; ++k) {
        for (int l = 0; l <= j; ++l) sum += of_a[i][k] * of_b[j][l] * later[k][l];
      }
      return sum;
    };
  };
  const double first_look = std::ceil(site.lead_time / review - 1e-9) * review - site.lead_time;
  const auto looks = static_cast<int>((*site.longest_cycle - site.lead_time - first_look) / review + 1e-6);
  const auto one_review = waiting(review);
  const auto at_first = waiting(std::max(0.0, first_look));
  const Values on_the_way = table([&](int i, int j) { return loss(i, j, site.lead_time); });
  const auto cycle_value = [&](double alpha) {
    const Values calling =
        table([&](int i, int j) { return site.fixed_cost + on_the_way[i][j] - alpha * site.lead_time; });
    Values value = calling;
    for (int look = 0; look < looks; ++look)
      value = table([&](int i, int j) { return std::min(calling[i][j], one_review(value, i, j, alpha)); });
    return at_first(value, a.slots, b.slots, alpha);
  };
  return numerics::find_root(cycle_value, 1e-9, 1e4);
}

}  // namespace

TEST_CASE("With a longest cycle and reviews, the optimum is that of backward induction",
          "[review][backends]") {
  Site site = paper_site();
  site.review = 0.5;
  site.lead_time = GENERATE(0.0, 0.3, 1.0);
  site.longest_cycle = GENERATE(1.0, 1.7, 6.0);
  site.fixed_cost = GENERATE(10.0, 60.0);  // The stock is worth 42.
  CAPTURE(site.lead_time, *site.longest_cycle, site.fixed_cost);
  const double truth = optimum_with_deadline(site, *site.review);
  const Solution solution = solve(site, {}, context());
  CHECK_THAT(solution.optimal.cost.cost_rate, near(truth, 1e-9));
  CHECK(*solution.optimal.cost.cycle_length <= *site.longest_cycle * (1 + 1e-9));
  CHECK(*solution.drivable_cycle.cycle_length <= *site.longest_cycle);
  CHECK(*solution.integer_cycle.cycle_length <= *site.longest_cycle);
  const Cost bounded = solve(site, {Method::kTransform, 1e-4, false}, context()).optimal.cost;
  CHECK(bounded.lower <= truth * (1 + 1e-12));
  CHECK(bounded.upper >= truth * (1 - 1e-12));
}

TEST_CASE("Watched all the time, a longest cycle costs what ever closer looks come to",
          "[review][backends]") {
  Site site = paper_site();
  site.longest_cycle = GENERATE(1.5, 3.0);
  site.fixed_cost = GENERATE(10.0, 41.99, 60.0);
  CAPTURE(*site.longest_cycle, site.fixed_cost);
  // The cost of looking is linear in the review, so two of them give the limit.
  const double truth = 2 * optimum_with_deadline(site, 1.0 / 512) - optimum_with_deadline(site, 1.0 / 256);
  const Solution solution = solve(site, {.tolerance = on_gpu() ? 1e-4 : 1e-6}, context());
  CHECK(solution.provenance.tolerance_met);
  CHECK_THAT(solution.optimal.cost.cost_rate, near(truth, on_gpu() ? 1e-4 : 5e-6));
  CHECK(solution.alpha_g.cost.upper >= solution.optimal.cost.lower);
}

TEST_CASE("A simulation meets the exact cost of each rule under a longest cycle", "[review][backends]") {
  Draws draws(5);
  Site site = fleet_site(draws, on_gpu() ? 6 : 20);
  site.longest_cycle = 8;
  site.items[1].batches.sizes = {{1, 0.6}, {3, 0.4}};
  site.review = GENERATE(std::optional<double>(), 0.7);
  site.floor = GENERATE(std::optional<int>(), 0);
  const Estimator estimator = GENERATE(Estimator::kPlain, Estimator::kConditional);
  const std::vector<Policy> policies{{},
                                     parse_policy("trigger:1e6"),
                                     parse_policy("cycle:optimal"),
                                     {Policy::Kind::kReorder, 0, std::vector(site.items.size(), 1)}};
  const Simulation simulation = simulate(site, policies, {estimator, on_gpu() ? 2000 : 60'000}, context());
  for (std::size_t p = 0; p < policies.size(); ++p) {
    CAPTURE(site.review, site.floor, estimator, p);
    const Cost exact = evaluate(site, policies[p], {.tolerance = 1e-4}, cpu_context()).cost;
    const PolicyEstimate& found = simulation.policies[p];
    CHECK_THAT(found.cost_rate.value,
               within(exact.cost_rate, 4.5 * found.cost_rate.std_error + 1e-4 * exact.cost_rate));
    CHECK_THAT(found.cycle_length, near(*exact.cycle_length, on_gpu() ? 0.03 : 0.005));
  }
}

TEST_CASE("Cases with a longest cycle scale like any others", "[review]") {
  Draws draws(6);
  const Site site = fleet_site(draws, 12);
  Sites sites;
  Cases cases;
  sites.add(site.items);
  for (int i = 0; i < 64; ++i) {
    const double scale = i % 2 == 0 ? 1 : 2;
    cases.add({.fixed_cost = 2.0 + 0.15 * i * i,
               .lead_time = 1 / scale,
               .demand_scale = scale,
               .longest_cycle = 9 / scale});
  }
  cases.add({.fixed_cost = 5, .lead_time = 2, .longest_cycle = 1});
  const Answers answers = answer_cases(sites, cases, {{.tolerance = 1e-5}});
  for (std::size_t i = 0; i + 1 < cases.size(); ++i) {
    CAPTURE(i);
    const Solution alone = solve(site_of_case(sites, cases[i]), {.tolerance = 1e-5});
    const Solution shared = solution_at(answers, i);
    CHECK_THAT(shared.optimal.cost.cost_rate, near(alone.optimal.cost.cost_rate, 1e-5));
    CHECK_THAT(shared.integer_cycle.cost_rate, near(alone.integer_cycle.cost_rate, 1e-10));
    CHECK(shared.fixed_cycle.feasible);
  }
  CHECK_THROWS_WITH(solution_at(answers, cases.size() - 1), has("no cycle is shorter than 2"));
}

TEST_CASE("allocate keeps to a longest cycle", "[review]") {
  Site site = example_site("slots3", 12, 0.5);
  site.review = 0.5;
  site.longest_cycle = GENERATE(1.5, 2.5);
  double least = HUGE_VAL;
  double least_by_cycle = HUGE_VAL;
  for (int first = 0; first <= 9; ++first) {
    for (int second = 0; first + second <= 9; ++second) {
      Site split = site;
      split.items[0].slots = first;
      split.items[1].slots = second;
      split.items[2].slots = 9 - first - second;
      const Solution solution = solve(split);
      least = std::min(least, solution.optimal.cost.cost_rate);
      least_by_cycle = std::min(least_by_cycle, solution.drivable_cycle.cost_rate);
    }
  }
  const Allocation allocation = allocate(site, {9, std::vector<SlotRange>(3, {0, 9})});
  CHECK_THAT(allocation.cost_rate, near(least, 1e-9));
  CHECK_THAT(allocation.cycle.cost_rate, near(least_by_cycle, 1e-9));
}

TEST_CASE("A site that is due goes first, today and in the long run", "[dispatch][backends]") {
  Site slow{{{"a", 20, 0.1, 1}}, 5, 1, std::nullopt, 1, true, 7};
  Site busy{{{"a", 10, 3, 4}}, 5, 1, std::nullopt, 1};
  std::vector<FleetSite> fleet{{"slow", slow}, {"busy", busy}};
  for (const double age : {5.0, 6.0}) {
    fleet[0].situation.since_refill = age;
    const DayPlan plan = plan_day(fleet, {{20}, {0}}, {.visits = 1}, kIndexTolerance, context());
    CHECK(plan.sites[0].visit == (age == 6));
    CHECK(plan.sites[1].visit == (age == 5));
    CHECK(decide_today(slow, {20}, fleet[0].situation).restock == (age == 6));
  }
  const FleetSimulation long_run = simulate_fleet(fleet, {}, on_gpu() ? 1400 : 14'000, context());
  CHECK_THAT(long_run.by_prize.visit_rate_by_site[0], near(1.0 / 7, 0.03));
  CHECK_THAT(long_run.by_prize.cost_rate.value,
             within(long_run.bound.cost_rate, 4.5 * long_run.by_prize.cost_rate.std_error));
}

TEST_CASE("A cycle of very many looks costs what a plain sum over them gives", "[review][backends]") {
  const double rate = GENERATE(0.004, 0.0003);
  const Site site{{{"slow", 12, rate, 5}, {"slower", 6, rate / 3, 9}}, 20, 1, std::nullopt, 1};
  const Cost cost = solve(site, {Method::kTransform, 1e-5, false}, context()).optimal.cost;
  // Every state's looks, from the chances of one review's demand.
  std::array<std::array<double, 7>, 13> looks{};
  const auto step = [&](int item, int from, int to) {
    const Item& own = site.items[item];
    return to < own.slots ? numerics::poisson_mass(to - from, own.rate)
                          : numerics::poisson_at_least(to - from, own.rate);
  };
  for (int i = 0; i <= 12; ++i) {
    for (int j = 0; j <= 6 && i + j < 18; ++j) {
      double entering = i + j == 0 ? 1 : 0;
      for (int k = 0; k <= i; ++k) {
        for (int l = 0; l <= j; ++l) entering += looks[k][l] * step(0, k, i) * step(1, l, j);
      }
      looks[i][j] = entering / (1 - step(0, i, i) * step(1, j, j));
    }
  }
  const auto excess = [&](double alpha) {
    double value = stopping_cost(site, {12, 6}) - alpha;
    for (int i = 0; i <= 12; ++i) {
      for (int j = 0; j <= 6; ++j) value -= looks[i][j] * std::max(0.0, alpha - ghat(site, {12 - i, 6 - j}));
    }
    return value;
  };
  const double truth = numerics::find_root(excess, 0, 8 * rate);
  CHECK(cost.lower <= truth);
  CHECK(cost.upper >= truth);
  CHECK_THAT(cost.cost_rate, near(truth, 1e-5));
  CHECK_THAT(solve(site, {.approximations = false}, context()).optimal.cost.cost_rate, near(truth, 1e-6));
}
