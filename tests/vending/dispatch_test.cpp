#include "restock/dispatch.hpp"

#include <bit>
#include <cmath>

#include "numerics/special.hpp"
#include "support/program.hpp"
#include "vending/dispatch/knapsack.hpp"

using namespace restock;
using namespace restock::test;

namespace {

/// Relative value iteration for sites of one Poisson item, daily looks and a van that comes the next morning.
/// It knows of no index, and tries every set of visits within the limit.
class TinyFleet {
 public:
  TinyFleet(std::vector<FleetSite> fleet, int visits) : fleet_(std::move(fleet)) {
    std::size_t states = 1;
    for (const FleetSite& site : fleet_) states *= site.site.items[0].slots + 1;
    values_.assign(states, 0.0);
    for (int sweep = 0; sweep < 200; ++sweep) {
      std::vector<double> next(states, HUGE_VAL);
      for (std::size_t state = 0; state < states; ++state) {
        for (unsigned set = 0; set < 1U << fleet_.size(); ++set) {
          if (std::popcount(set) <= visits) next[state] = std::min(next[state], value_of(state, set));
        }
      }
      cost_rate = next[0];
      for (std::size_t state = 0; state < states; ++state)
        values_[state] = (values_[state] + next[state] - cost_rate) / 2;
    }
  }

  double value_of(std::size_t state, unsigned visited) const {
    double cost = 0;
    std::vector<double> chances{1.0};
    for (std::size_t k = 0; k < fleet_.size(); ++k) {
      const Item& item = fleet_[k].site.items[0];
      const int level = static_cast<int>(state % (item.slots + 1));
      state /= item.slots + 1;
      const bool is_visited = (visited >> k & 1U) != 0;
      cost += item.stockout_cost * numerics::poisson_shortage(level, item.rate) +
              (is_visited ? fleet_[k].site.fixed_cost : 0);
      std::vector<double> joint;
      for (int to = 0; to <= item.slots; ++to) {
        double chance = to == 0 ? numerics::poisson_at_least(level, item.rate) : 0;
        if (to > 0 && to <= level) chance = numerics::poisson_mass(level - to, item.rate);
        if (is_visited) chance = to == item.slots ? 1 : 0;
        for (const double before : chances) joint.push_back(before * chance);
      }
      chances = joint;
    }
    for (std::size_t to = 0; to < chances.size(); ++to) cost += chances[to] * values_[to];
    return cost;
  }

  double cost_rate = 0;

 private:
  std::vector<FleetSite> fleet_;
  std::vector<double> values_;
};

FleetSite tiny_site(int slots, double rate, double stockout_cost, double fixed_cost) {
  FleetSite site;
  site.site.items.push_back({"", slots, rate, stockout_cost});
  site.site.fixed_cost = fixed_cost;
  site.site.lead_time = 1;
  site.site.review = 1;
  return site;
}

std::vector<FleetSite> random_fleet(int sites, int items, double lead_time = 1) {
  Draws draws(3);
  std::vector<FleetSite> fleet(sites);
  for (int i = 0; i < sites; ++i) {
    fleet[i].site = fleet_site(draws, items);
    fleet[i].site.fixed_cost = 2.0 * items;
    fleet[i].site.lead_time = lead_time;
    fleet[i].site.review = 1;
    fleet[i].minutes = 10 + 7 * (i % 5);
  }
  return fleet;
}

}  // namespace

TEST_CASE("At its index, value iteration is indifferent to a visit", "[dispatch][backends]") {
  const int level = GENERATE(0, 1, 2, 3);
  std::vector<FleetSite> fleet{tiny_site(5, 1.3, 4, GENERATE(3.0, 25.0))};
  const double index = plan_day(fleet, {{level}}, {}, kIndexTolerance, context()).sites[0].index;
  for (const double factor : {0.999, 1.001}) {
    fleet[0].site.fixed_cost = factor * index;
    const TinyFleet truth(fleet, 1);
    CHECK((truth.value_of(level, 1) < truth.value_of(level, 0)) == (factor < 1));
  }
}

TEST_CASE("With its index as the visit cost, a large site's optimum is today's risk",
          "[dispatch][backends]") {
  std::vector<FleetSite> fleet = random_fleet(4, 12, GENERATE(0.0, 1.4));
  fleet[3].site.fixed_cost = 1e4;
  std::vector<std::vector<int>> levels(fleet.size());
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    for (const Item& item : fleet[i].site.items)
      levels[i].push_back(item.slots * static_cast<int>(i + 1) / 12);
  }
  const DayPlan plan = plan_day(fleet, levels, {}, kIndexTolerance, context());
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    const SitePlan& site = plan.sites[i];
    const auto optimum_at = [&](double fixed_cost) {
      Site changed = fleet[i].site;
      changed.fixed_cost = fixed_cost;
      return evaluate(changed, {}, {.tolerance = 1e-5}, cpu_context(1)).cost;
    };
    CHECK(optimum_at(site.index_bounds.lower).lower <= site.ghat);
    CHECK(optimum_at(site.index_bounds.upper).upper >= site.ghat);
    CHECK_THAT(optimum_at(site.index).cost_rate, near(site.ghat, 5e-4));
    CHECK(site.visit == (site.ghat > site.threshold));
  }
}

TEST_CASE("The true optimum of a tiny fleet lies between the bound and the rule", "[dispatch]") {
  const std::vector<FleetSite> fleet{tiny_site(3, 1.2, 5, 2), tiny_site(4, 1.5, 3, 1),
                                     tiny_site(2, 0.6, 8, 3)};
  const int visits = GENERATE(0, 1, 3);
  const double truth = TinyFleet(fleet, visits).cost_rate;
  const FleetSimulation found = simulate_fleet(fleet, {.visits = visits}, 400'000);
  const Estimate& cost = found.by_prize.cost_rate;
  CHECK(found.bound.cost_rate <= truth);
  CHECK(cost.value >= truth - 4 * cost.std_error);
  CHECK(cost.value <= 1.02 * truth);
  CHECK_THAT(found.bound.cost_rate, near(truth, visits == 1 ? 0.08 : 1e-6));
  CHECK(found.by_prize.visit_rate <= visits);
}

TEST_CASE("With no limit, the simulated fleet costs the sum of its optima", "[dispatch]") {
  std::vector<FleetSite> fleet = random_fleet(6, 8, GENERATE(0.0, 0.4, 1.0, 2.5));
  fleet[0].site.items[0].batches.sizes = {{1, 0.5}, {4, 0.5}};
  fleet[1].site.fixed_cost = 1e4;
  const FleetSimulation found = simulate_fleet(fleet, {}, 300'000);
  CHECK_THAT(found.by_prize.cost_rate.value,
             within(found.bound.unlimited_cost_rate, 4 * found.by_prize.cost_rate.std_error));
  double cycles = 0;
  for (const FleetSite& site : fleet)
    cycles += evaluate(site.site, {Policy::Kind::kIntegerCycle}).cost.cost_rate;
  CHECK_THAT(found.fixed_cycles.cost_rate.value, within(cycles, 4 * found.fixed_cycles.cost_rate.std_error));
}

TEST_CASE("Under any limits the rule stays near the bound, and beats the others", "[dispatch]") {
  // The bound lets a limit hold on average, so it is only close where a day has room for several visits.
  const VanLimits limits = GENERATE(VanLimits{.visits = 7}, VanLimits{.minutes = 165},
                                    VanLimits{.units = 470}, VanLimits{.visits = 7, .minutes = 160});
  const FleetSimulation found = simulate_fleet(random_fleet(100, 10), limits, 10'000);
  const double cost = found.by_prize.cost_rate.value;
  CHECK(found.bound.cost_rate > found.bound.unlimited_cost_rate);
  CHECK(cost > found.bound.cost_rate);
  CHECK(cost < 1.1 * found.bound.cost_rate);
  CHECK(cost < found.fixed_cycles.cost_rate.value);
  CHECK(cost < found.emptiest_first.cost_rate.value);
}

TEST_CASE("A visit's worth is what value iteration has for waiting less refilling", "[dispatch]") {
  const std::vector<FleetSite> fleet{tiny_site(12, 1.3, 4, 9)};
  const TinyFleet truth(fleet, 1);
  for (int level = 0; level <= 12; ++level) {
    DayPlan plan = plan_day(fleet, {{level}});
    weigh_visits(fleet, {{level}}, {}, plan);
    const double gain = truth.value_of(level, 0) - truth.value_of(level, 1);
    CAPTURE(level);
    // It is exact where the site calls, and for the full site.
    CHECK_THAT(plan.sites[0].worth.value().whole - 9, within(gain, gain > 0 || level == 12 ? 0.01 : 0.5));
  }
}

TEST_CASE("Partial fills keep to the limits in whole packs, and the dearest units go first", "[dispatch]") {
  std::vector<FleetSite> fleet = random_fleet(9, 6);
  std::vector<std::vector<int>> levels;
  for (FleetSite& site : fleet) {
    site.packs = {1, 2, 1, 3, 1, 1};
    levels.emplace_back(6, 1);
  }
  const VanLimits limits{GENERATE(std::optional<double>(), 2.0), std::nullopt, GENERATE(7.0, 100.0), true};
  const DayPlan plan = plan_day(fleet, levels, limits);
  const DayPlan whole = plan_day(fleet, levels);
  double units = 0;
  double visits = 0;
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    if (!plan.sites[i].visit) continue;
    ++visits;
    for (std::size_t k = 0; k < 6; ++k) {
      CHECK(plan.sites[i].loads[k] % fleet[i].packs[k] == 0);
      CHECK(plan.sites[i].loads[k] <= whole.sites[i].loads[k]);
      units += plan.sites[i].loads[k];
    }
  }
  CHECK(visits <= limits.visits.value_or(9));
  CHECK(units <= limits.units);
  CHECK((units >= limits.units.value_or(0) - 2 || (limits.visits && visits == 2) || visits == 0));

  FleetSite pair = tiny_site(8, 1, 1, 1);
  pair.site.items.push_back({"", 8, 1, 50});
  CHECK(plan_day({&pair, 1}, {{0, 0}}, {.units = 2, .partial_fills = true}).sites[0].loads ==
        std::vector{0, 2});
}

TEST_CASE("Where units bind, partial fills come near the bound", "[dispatch]") {
  const std::vector<FleetSite> fleet = random_fleet(40, 10);
  const FleetSimulation whole = simulate_fleet(fleet, {.units = 150}, 2000);
  const FleetSimulation partial = simulate_fleet(fleet, {.units = 150, .partial_fills = true}, 2000);
  CHECK(partial.bound.unit_price > 0);
  CHECK(partial.by_prize.cost_rate.upper > partial.bound.cost_rate);
  CHECK(partial.by_prize.cost_rate.value < 1.03 * partial.bound.cost_rate);
  CHECK(whole.by_prize.cost_rate.value > 1.1 * partial.by_prize.cost_rate.value);
}

TEST_CASE("A limit's price is what relaxing it saves", "[dispatch]") {
  const std::vector<FleetSite> fleet{tiny_site(10, 2, 9, 10)};
  const FleetSimulation tight = simulate_fleet(fleet, {.units = 8}, 20'000);
  const Relaxation relaxed = tight.more_units.value();
  CHECK(relaxed.more == 2);
  const double saving =
      tight.by_prize.cost_rate.value - simulate_fleet(fleet, {.units = 10}, 20'000).by_prize.cost_rate.value;
  CHECK(saving > 10);
  CHECK_THAT(relaxed.saving.value, near(saving, 0.02));
}

TEST_CASE("The long run packs the minutes as today's plan does", "[dispatch][backends]") {
  // Each site is empty every day. The two shorter visits together are worth more than the best one.
  std::vector<FleetSite> fleet{tiny_site(7, 50, 10, 1), tiny_site(5, 50, 10, 1), tiny_site(5, 50, 10, 1)};
  for (FleetSite& site : fleet) site.minutes = site.site.items[0].slots == 7 ? 6 : 5;
  for (FleetSite& site : fleet) site.site.lead_time = 0;
  CHECK_FALSE(plan_day(fleet, {{0}, {0}, {0}}, {.minutes = 10}).sites[0].visit);
  const FleetSimulation found = simulate_fleet(fleet, {.minutes = 10}, 32, context());
  CHECK(found.by_prize.visit_rate_by_site == std::vector{0.0, 1.0, 1.0});
}

TEST_CASE("Places share a round as Shapley's values do", "[dispatch]") {
  // On a line, each stretch is shared evenly by all who lie beyond it.
  const std::vector<double> miles{0, 3, 3, 9, 21};
  const std::vector<double> shares = share_round(
      miles.size(), [&](std::size_t from, std::size_t to) { return std::abs(miles[from] - miles[to]); });
  const std::vector<double> truth{0, 1.5, 1.5, 7.5, 31.5};
  for (std::size_t i = 0; i < miles.size(); ++i)
    CHECK_THAT(shares[i], within(truth[i], 0.25 * truth[i] + 1e-9));
  CHECK_THAT(shares[1] + shares[2] + shares[3] + shares[4], near(42, 1e-9));
}

TEST_CASE("A fleet's simulation is the same on every back end", "[dispatch][backends]") {
  const std::vector<FleetSite> fleet{tiny_site(3, 1.2, 5, 2), tiny_site(4, 1.5, 3, 1),
                                     tiny_site(2, 0.6, 8, 3)};
  const FleetSimulation found = simulate_fleet(fleet, {.visits = 1}, 170, context());
  const FleetSimulation on_cpu = simulate_fleet(fleet, {.visits = 1}, 170, cpu_context(1));
  CHECK(found.backend == context().backend);
  for (const auto rule :
       {&FleetSimulation::by_prize, &FleetSimulation::fixed_cycles, &FleetSimulation::emptiest_first}) {
    CHECK_THAT((found.*rule).cost_rate.value, near((on_cpu.*rule).cost_rate.value, 1e-10));
    CHECK((found.*rule).visit_rate_by_site == (on_cpu.*rule).visit_rate_by_site);
  }
}

TEST_CASE("The knapsack finds what trying every set does", "[dispatch]") {
  constexpr unsigned kItems = 12;
  Draws draws(GENERATE(1, 2, 3, 4, 5, 6));
  std::vector<double> prizes;
  std::vector<vending::KnapsackLimit> limits(GENERATE(0, 1, 3));
  for (unsigned i = 0; i < kItems; ++i) prizes.push_back(draws.real(-2, 10));
  for (vending::KnapsackLimit& limit : limits) {
    limit.room = std::floor(draws.real(0, 20));
    for (unsigned i = 0; i < kItems; ++i) limit.uses.push_back(std::floor(draws.real(0, 8)));
  }
  double best = 0;
  for (unsigned set = 0; set < 1U << kItems; ++set) {
    const auto sum = [&](const std::vector<double>& values) {
      double total = 0;
      for (unsigned i = 0; i < kItems; ++i) total += (set >> i & 1U) * values[i];
      return total;
    };
    if (std::all_of(limits.begin(), limits.end(),
                    [&](const auto& limit) { return sum(limit.uses) <= limit.room; }))
      best = std::max(best, sum(prizes));
  }
  const vending::KnapsackChoice choice = vending::fill_knapsack(prizes, limits);
  CHECK_THAT(choice.prize, within(best, 1e-9));
  CHECK(choice.most_prize == choice.prize);
}

TEST_CASE("Odd sites get a right answer, and bad tables a message", "[dispatch]") {
  const TempFolder folder;
  const std::string fleet =
      "dispatch --fixed-cost 10 --lead-time 1 " +
      folder.write("fleet.csv",
                   "site,item,slots,rate,stockout_cost\nempty,a,5,1,6\ndear,a,2,1,1\nidle,a,4,0,9\n");
  const auto with_levels = [&](const std::string& rows) {
    return fleet + " --levels " + folder.write("levels.csv", "site,item,level\n" + rows);
  };
  const std::string all = "idle,a,0\nempty,a,0\ndear,a,0\n";
  const auto sites = run_json(with_levels(all)).at("sites");
  CHECK(sites[0].at("index") == 30);
  CHECK(sites[0].at("visit") == true);
  CHECK(sites[1].at("prize") == -8);
  CHECK(sites[2].at("index") == 0);
  CHECK(run_json(with_levels(all)).at("visits") == 1);
  CHECK(run_json(with_levels(all) + " --visits 0").at("visits") == 0);
  CHECK_THAT(run_json(with_levels(all) + " --units 4").at("warnings").dump(), has("whole limit"));
  CHECK_THAT(run_json(fleet + " --visits 0 --days 100").at("lower_bound").get<double>(), near(7, 1e-9));
  CHECK_THAT(run_refused(with_levels("empty,a,0\ndear,a,0\n")), has("no levels for site 'idle'"));
  CHECK_THAT(run_refused(with_levels(all + "emty,a,1\n")), has("no site 'emty'") && has("'empty'"));
  CHECK_THAT(run_refused(with_levels(all + "dear,a,1\n")), has("second level"));
  CHECK_THAT(run_refused(with_levels(all) + " --minutes 60"), has("--visit-minutes"));
  CHECK_THAT(run_refused(with_levels(all) + " --sites " + folder.write("sites.csv", "site,minutes\nfar,3\n")),
             has("'far'"));
  CHECK_THAT(run_refused(fleet), has("--levels") && has("--days"));
}

TEST_CASE("A log and its last refills give the levels that the machines report", "[dispatch]") {
  const std::string log =
      "dispatch examples/fleet12-log.csv --slots 10 --site-column site --fixed-cost 15 --lead-time 1 ";
  CHECK(run_json(log + "--sites examples/fleet12-sites.csv").at("sites") ==
        run_json(log + "--levels examples/fleet12-levels.csv").at("sites"));
}
