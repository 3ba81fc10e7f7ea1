#include <cmath>

#include "numerics/special.hpp"
#include "restock/logs.hpp"
#include "restock/simulate.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;

namespace {

/// Backward induction over the levels of two Poisson items at each look. It pays for units as they are lost,
/// and assumes no threshold.
double optimum_by_induction(const Site& site) {
  const Item& a = site.items[0];
  const Item& b = site.items[1];
  const auto loss = [&](int i, int j, double time) {
    return a.stockout_cost * numerics::poisson_shortage(i, a.rate * time) +
           b.stockout_cost * numerics::poisson_shortage(j, b.rate * time);
  };
  const auto chance = [](int from, int to, double mean) {
    return to > 0 ? numerics::poisson_mass(from - to, mean) : numerics::poisson_at_least(from, mean);
  };
  const double first_look = std::fmod(*site.review - std::fmod(site.lead_time, *site.review), *site.review);
  const auto cycle_value = [&](double alpha) {
    std::vector<std::vector<double>> value(a.slots + 1, std::vector<double>(b.slots + 1, 0.0));
    const auto after = [&](int i, int j, double time) {
      double sum = loss(i, j, time) - alpha * time;
      for (int k = 0; k <= i; ++k) {
        for (int l = 0; l <= j; ++l)
          sum += chance(i, k, a.rate * time) * chance(j, l, b.rate * time) * value[k][l];
      }
      return sum;
    };
    for (int i = 0; i <= a.slots; ++i) {
      for (int j = 0; j <= b.slots; ++j) {
        const double leaves = 1 - chance(i, i, a.rate * *site.review) * chance(j, j, b.rate * *site.review);
        value[i][j] = std::min(site.fixed_cost + loss(i, j, site.lead_time) - alpha * site.lead_time,
                               leaves > 0 ? after(i, j, *site.review) / leaves : HUGE_VAL);
      }
    }
    return after(a.slots, b.slots, first_look);
  };
  return numerics::find_root(cycle_value, 1e-6, a.rate * a.stockout_cost + b.rate * b.stockout_cost);
}

/// Poisson sales of a site, whose rates are multiplied by `growth` halfway.
SalesLog synthetic_sales(const Site& site, double days, std::uint64_t seed, double growth = 1,
                         double end = HUGE_VAL) {
  SalesLog log;
  log.items = [=] { return site.items; };
  log.scan = [=](const std::function<void(const Sale&)>& take) {
    Draws draws(seed);
    for (int item = 0; item < static_cast<int>(site.items.size()); ++item) {
      for (double time = 0; (time -= std::log(1 - draws.real(0, 1)) / site.items[item].rate /
                                     (time < days / 2 ? 1 : growth)) < days;) {
        if (time < end)
          take({.time = time,
                .item = item,
                .price = site.items[item].stockout_cost * (time < days / 2 ? 1 : growth)});
      }
    }
  };
  return log;
}

}  // namespace

TEST_CASE("With reviews, the optimum is that of backward induction", "[review][backends]") {
  Site site = paper_site();
  site.lead_time = GENERATE(0.0, 0.3, 1.0, 2.5);
  site.review = GENERATE(0.5, 1.0);
  const double truth = optimum_by_induction(site);
  CHECK_THAT(solve(site, {}, context()).optimal.cost.cost_rate, near(truth, 1e-10));
  const Cost bounded = solve(site, {Method::kTransform, 1e-3, false}, context()).optimal.cost;
  CHECK(bounded.lower <= truth);
  CHECK(bounded.upper >= truth);
}

TEST_CASE("With reviews and a very slow item, it is that too", "[review][backends]") {
  const Site site{
      {{"", 3, 4, 1.7}, {"", 2, GENERATE(1e-3, 1e-5), 30}}, GENERATE(3.0, 20.0), 0.03, std::nullopt, 0.03};
  CHECK_THAT(solve(site, {}, context()).optimal.cost.cost_rate, near(optimum_by_induction(site), 1e-8));
}

TEST_CASE("With reviews, a visit that costs nearly all that it saves is still bounded", "[review]") {
  Draws draws(2);
  Site site = fleet_site(draws, 4);
  site.review = 1;
  site.fixed_cost = 0;
  const double share = GENERATE(0.7, 0.85, 0.97, 0.9999, 1 - 1e-9);
  for (const Item& item : site.items) site.fixed_cost += share * item.slots * item.stockout_cost;
  const double truth = evaluate(site, {}, {Method::kEnumerate}).cost.cost_rate;
  const Cost bounded = evaluate(site, {}, {Method::kTransform, 1e-3}).cost;
  CHECK(bounded.lower <= truth);
  CHECK(bounded.upper >= truth * (1 - 1e-11));
  CHECK(bounded.upper - bounded.lower <= 1e-3 * truth);
}

TEST_CASE("With reviews, many states are listed only if the transform misses the tolerance",
          "[review][backends]") {
  Site site{{{"a", 17, 1, 4}, {"b", 17, 2, 5}, {"c", 17, 3, 9}}, 60, 1};
  site.review = 1;
  const Solution quick = solve(site, {Method::kAuto, 1e-3, false}, context());
  const Solution close = solve(site, {Method::kAuto, 1e-10, false}, context());
  CHECK(quick.provenance.method == Method::kTransform);
  CHECK(close.provenance.method == Method::kEnumerate);
  CHECK(close.provenance.tolerance_met);
  CHECK(quick.optimal.cost.lower <= close.optimal.cost.cost_rate);
  CHECK(quick.optimal.cost.upper >= close.optimal.cost.cost_rate);
}

TEST_CASE("With reviews, simulation agrees with every policy's exact cost", "[review][backends]") {
  Site site = paper_site();
  site.review = 0.7;
  site.floor = GENERATE(std::optional<int>(), -1);
  site.items[0].batches.sizes = {{1, 0.6}, {3, 0.4}};
  std::vector<Policy> policies;
  for (const char* name : {"optimal", "alpha-g", "trigger:11", "trigger:0", "reorder:0,1", "cycle:2"})
    policies.push_back(parse_policy(name));
  const SimulateOptions options{GENERATE(Estimator::kPlain, Estimator::kConditional),
                                on_gpu() ? 1500 : 100'000};
  const Simulation simulation = simulate(site, policies, options, context());
  const Simulation on_cpu = simulate(site, policies, options, cpu_context(1));
  for (std::size_t p = 0; p < policies.size(); ++p) {
    CAPTURE(p);
    const Estimate& cost = simulation.policies[p].cost_rate;
    CHECK_THAT(cost.value,
               within(evaluate(site, policies[p], {}, context()).cost.cost_rate, 4 * cost.std_error + 1e-9));
    CHECK_THAT(cost.value, near(on_cpu.policies[p].cost_rate.value, 1e-10));
    CHECK(simulation.policies[p].fill_rates == on_cpu.policies[p].fill_rates);
  }
}

TEST_CASE("Learning knows nothing of the future, and foresight bounds every rule", "[review]") {
  Draws draws(1);
  const Site site = fleet_site(draws, 20);
  ReplayOptions options{20, 1, {}, {"learning", "optimal", "cycle:7", "foresight"}, {.until = 56}, 1.0};
  const Replay whole = replay(synthetic_sales(site, 364, 1, 2), options);
  const Replay cut = replay(synthetic_sales(site, 364, 1, 2, 240), options);
  const std::vector<double>& early = cut.policies[0].visit_times;
  REQUIRE(early.size() > 10);
  CHECK(std::equal(early.begin(), early.end(), whole.policies[0].visit_times.begin()));
  // A rule that watches the levels bears a change of rates well; it is the forecast that goes wrong.
  CHECK_THAT(whole.policies[0].forecast_cost, near(whole.policies[0].total_cost, 0.1));
  CHECK(whole.policies[1].forecast_cost < 0.8 * whole.policies[1].total_cost);
  for (const ReplayedPolicy& policy : whole.policies)
    CHECK(whole.policies[3].total_cost <= policy.total_cost);

  options.visit_days = {true, true, true, true, true, false, false};
  const Replay on_weekdays = replay(synthetic_sales(site, 364, 1), options);
  for (const int p : {0, 1, 3}) {
    // Day 0 is a Thursday.
    for (const double time : on_weekdays.policies[p].visit_times)
      CHECK((static_cast<int>(time) + 56 + 3) % 7 < 5);
  }
}

TEST_CASE("On steady demand, learning is near the optimum, and a replay does not follow noise", "[review]") {
  Draws draws(2);
  Site site = fleet_site(draws, 20);
  site.review = 1;
  const Evaluation truth = evaluate(site, {}, {.tolerance = 1e-4});
  constexpr int kLogs = 12;
  std::array<double, 2> costs{};
  int kept_to_model = 0;
  double forecast = 0;
  double total = 0;
  for (int seed = 0; seed < kLogs; ++seed) {
    const SalesLog log = synthetic_sales(site, 420, seed);
    const Replay replayed =
        replay(log, {20, 1, {}, {"learning", to_string(truth.policy)}, {.until = 56}, 1.0});
    const ReplayEvidence known = weigh_replays({replayed});
    costs = {costs[0] + known.fair_costs[0], costs[1] + known.fair_costs[1]};
    forecast += replayed.policies[0].forecast_cost;
    total += replayed.policies[0].total_cost;
    const Replay usual = replay(log, {20, 1});
    kept_to_model += usual.policies[*weigh_replays({usual}).recommended].name == "optimal";
  }
  CHECK(costs[0] < 1.02 * costs[1]);
  CHECK_THAT(forecast, near(total, 0.05));
  CHECK(kept_to_model >= kLogs - 1);
}

TEST_CASE("decide takes a log, a van on its way, and packs", "[review]") {
  const TempFolder folder;
  const std::string log = folder.write("log.csv",
                                       "time,item,qty,price\n2024-03-01 09:00,a,2,3\n2024-03-04 "
                                       "09:00,a,2,3\n2024-03-04 15:00,a,3,3\n2024-03-05 09:00,a,4,3\n");
  const nlohmann::json from_log =
      run_json("decide " + log +
               " --slots 8 --fixed-cost 3 --lead-time 1 --review 1 --last-refill '2024-03-04 12:00'");
  CHECK(from_log.at("items").at(0).at("level") == 1);
  CHECK(from_log.at("restock") == true);
  CHECK(from_log.at("next_visit") == 1);

  const std::string table =
      "decide " + folder.write("items.csv", "item,slots,rate,stockout_cost,pack\na,30,2,3,6\n") +
      " --fixed-cost 10 --lead-time 1 --levels " + folder.write("levels.csv", "item,level\na,25\n");
  const nlohmann::json waiting = run_json(table);
  CHECK(waiting.at("items").at(0).at("load") == 12);
  CHECK_THAT(waiting.at("next_visit").get<double>(), within(10, 1.5));
  const nlohmann::json due = run_json(table + " --van-due 0.25");
  CHECK_THAT(due.at("items").at(0).at("refill_on_arrival").get<double>(), near(5.5, 1e-9));
  CHECK(due.at("items").at(0).at("load") == 6);
}
