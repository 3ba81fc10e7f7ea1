#include <fmt/core.h>

#include <cmath>

#include "restock/logs.hpp"
#include "restock/tables.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;

namespace {

using Sales = std::vector<Sale>;
using Profile = std::array<double, 7>;

constexpr double kMonday = 19'723;  // 2024-01-01
constexpr Profile kFlat{1, 1, 1, 1, 1, 1, 1};

/// Poisson demand in order of time, from `kMonday`.
Sales demand_of(const std::vector<Item>& items, int days, std::uint64_t seed, const Profile& profile = kFlat,
                int site = 0) {
  Draws draws(seed);
  Sales sales;
  for (int day = 0; day < days; ++day) {
    for (int item = 0; item < std::ssize(items); ++item) {
      const double rate = items[item].rate * profile[day % 7];
      for (double time = 0; (time -= std::log(1 - draws.real(0, 1)) / rate) < 1;)
        sales.push_back(
            {.time = kMonday + day + time, .item = item, .price = items[item].stockout_cost, .site = site});
    }
  }
  std::ranges::sort(sales, {}, &Sale::time);
  return sales;
}

SalesLog log_of(const Sales& sales, const std::vector<LogSite>& sites) {
  return {[=](const std::function<void(const Sale&)>& take) { std::ranges::for_each(sales, take); },
          [=] { return sites.front().items; }, [=] { return sites; }};
}

/// What one site's machines would have recorded with these refills, in days from `kMonday`.
Sales served(const Sales& demand, const std::vector<Item>& items, const std::vector<double>& refills) {
  Sales sales;
  std::vector<int> sold(items.size());
  auto refill = refills.begin();
  for (const Sale& sale : demand) {
    for (; refill != refills.end() && kMonday + *refill <= sale.time; ++refill) sold.assign(items.size(), 0);
    if (sold[sale.item]++ < items[sale.item].slots) sales.push_back(sale);
  }
  return sales;
}

std::vector<Refill> refills_until(const std::vector<double>& times, double day) {
  std::vector<Refill> refills;
  for (const double time : times) {
    if (time <= day) refills.push_back({kMonday + time});
  }
  return refills;
}

bool has_visit(const std::vector<double>& times, double time) {
  return std::ranges::any_of(times, [&](double own) { return std::abs(own - time) < 1e-9; });
}

std::string stamp(double time) {
  const auto seconds = static_cast<int>((time - std::floor(time)) * 86400);
  return fmt::format("{} {:02}:{:02}:{:02}", iso_date(time), seconds / 3600, seconds / 60 % 60, seconds % 60);
}

/// Each row ends with `ending`.
std::string rows_of(const Sales& sales, const std::vector<Item>& items, const std::string& ending = "") {
  std::string rows;
  for (const Sale& sale : sales)
    rows += fmt::format("{},{},{}{}\n", stamp(sale.time), items[sale.item].name, *sale.price, ending);
  return rows;
}

const nlohmann::json& item_of(const nlohmann::json& decision, const std::string& name) {
  const nlohmann::json& items = decision.at("items");
  const auto found =
      std::find_if(items.begin(), items.end(), [&](const auto& item) { return item.at("item") == name; });
  REQUIRE(found != items.end());
  return *found;
}

const std::vector<Item> kSnacks{{"cola", 12, 4, 2}, {"nuts", 12, 0.8, 2}, {"tea", 12, 0.5, 3}};
const std::string kVisit = " --slots 12 --fixed-cost 10 --lead-time 1 ";

}  // namespace

TEST_CASE("On each morning of a replay, decide calls just where learning did", "[today]") {
  constexpr int kDays = 180;
  const int variant = GENERATE(0, 1, 2, 3, 4);
  Draws draws(variant);
  Site site = fleet_site(draws, 12);
  site.review = 1;
  site.fixed_cost = 8;
  site.lead_time = variant == 1 ? 1.5 : 1;
  if (variant == 2) site.longest_cycle = 16;
  const Weekdays visit_days =
      variant == 2 || variant == 3 ? Weekdays{true, false, true, false, true} : kEveryDay;
  Sales demand = demand_of(site.items, kDays, variant, {0.3, 0.5, 0.5, 0.7, 1, 3.5, 0.5});
  for (Sale& sale : demand) {
    if (variant == 4) sale = {std::floor(sale.time), 0, false, sale.item, 1, sale.price};
  }
  const ReplayOptions options{site.fixed_cost, site.lead_time,    {}, {"learning"}, {}, 1.0,
                              visit_days,      site.longest_cycle};
  const ReplayedPolicy replayed = replay(log_of(demand, {{"", site.items}}), options).policies.front();
  const std::vector<double>& visits = replayed.visit_times;
  REQUIRE(visits.size() > 10);
  REQUIRE(replayed.lost_units > 0);
  const SalesLog recorded = log_of(served(demand, site.items, visits), {{"", site.items}});
  for (int day = 1; day + site.lead_time < std::ssize(replayed.risk); ++day) {
    CAPTURE(variant, day);
    LearnedSite learned =
        learn_sites(recorded, {.today = kMonday + day,
                               .refills = [&](const std::string&) { return refills_until(visits, day); }})
            .front();
    site.items = learned.fit.items;
    learned.situation.outlook->visit_days = visit_days;
    const auto next = std::ranges::upper_bound(visits, day);
    if (next != visits.end() && *next < day + site.lead_time - 1e-9) learned.situation.van_due = *next - day;
    const Decision decision =
        decide_today(site, learned.levels, learned.situation, {}, {.tolerance = kLearningTolerance});
    CHECK(decision.restock == has_visit(visits, day + site.lead_time));
    CHECK_THAT(decision.ghat, within(replayed.risk[day].risk, 1e-9));
  }
  for (std::size_t i = 1; i < visits.size(); ++i)
    CHECK(visits[i] - visits[i - 1] <= site.longest_cycle.value_or(kDays));
}

TEST_CASE("Under a limit on the vans, a replay visits what dispatch would have", "[today]") {
  constexpr int kDays = 70;
  Draws draws(7);
  std::vector<LogSite> sites;
  std::vector<Sales> demands;
  Sales all;
  for (int i = 0; i < 8; ++i) {
    sites.push_back({std::to_string(i), fleet_site(draws, 6).items});
    demands.push_back(demand_of(sites.back().items, kDays, i, {2, 2, 2, 2, 3, 5, 1}, i));
    all.insert(all.end(), demands.back().begin(), demands.back().end());
  }
  const ReplayOptions options{.fixed_cost = 6,
                              .lead_time = 1,
                              .policies = {"learning", "optimal", "cycle:optimal"},
                              .review = 1,
                              .limits = {.visits = 2}};
  const std::vector<Replay> replays = replay_fleet(log_of(all, sites), options);
  Sales recorded;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const Sales own = served(demands[i], sites[i].items, replays[i].policies[0].visit_times);
    recorded.insert(recorded.end(), own.begin(), own.end());
  }
  int crowded_days = 0;
  for (int day = 2; day + 1 < kDays; ++day) {
    CAPTURE(day);
    const auto refills = [&](const std::string& name) {
      return refills_until(replays[std::stoi(name)].policies[0].visit_times, day);
    };
    std::vector<FleetSite> fleet;
    std::vector<std::vector<int>> levels;
    for (const LearnedSite& site :
         learn_sites(log_of(recorded, sites), {.today = kMonday + day, .refills = refills})) {
      fleet.push_back({.site = {site.fit.items, 6, 1, std::nullopt, 1}, .situation = site.situation});
      levels.push_back(site.levels);
    }
    const DayPlan plan = plan_day(fleet, levels, options.limits);
    for (std::size_t i = 0; i < sites.size(); ++i)
      CHECK(plan.sites[i].visit == has_visit(replays[i].policies[0].visit_times, day + 1));
    crowded_days +=
        std::ranges::count_if(plan.sites, [](const SitePlan& site) { return site.prize > 0; }) > 2 ? 1 : 0;
    for (const int p : {1, 2})
      CHECK(std::ranges::count_if(replays, [&](const Replay& site) {
              return has_visit(site.policies[p].visit_times, day);
            }) <= 2);
  }
  CHECK(crowded_days > 5);
}

TEST_CASE("Time with an empty slot does not count, if anything says when that was", "[today]") {
  std::vector<double> mondays;
  std::string refills = "time\n";
  for (int day = 0; day < 182; day += 7) {
    mondays.push_back(day);
    refills += iso_date(kMonday + day) + '\n';
  }
  const Sales sales = served(demand_of(kSnacks, 182, 3), kSnacks, mondays);
  const TempFolder folder;
  const std::string log = folder.write("log.csv", "time,item,price\n" + rows_of(sales, kSnacks));
  const nlohmann::json blind = run_json("fit " + log + " --slots 12 --learned");
  CHECK_THAT(blind.at("table").at(0).at("rate").get<double>(), near(12.0 / 7, 0.2));
  CHECK_THAT(blind.at("warnings").dump(), has("'cola' look cut off") && has("--refills"));
  const nlohmann::json told =
      run_json("fit " + log + " --slots 12 --learned --refills " + folder.write("refills.csv", refills));
  CHECK_THAT(told.at("table").at(0).at("rate").get<double>(), near(4, 0.2));
  CHECK(told.at("warnings").empty());

  std::string ledger = "time,item,price,type\n" + rows_of(sales, kSnacks, ",sale");
  for (const double day : mondays) {
    for (const Item& item : kSnacks)
      ledger += fmt::format("{},{},0,refill\n", stamp(kMonday + day), item.name);
  }
  const std::string path = folder.write("ledger.csv", ledger);
  CHECK(run_json("fit " + path + " --slots 12 --learned").at("table") == told.at("table"));
  CHECK(run_json("decide " + path + kVisit).at("items").at(0).at("level") == 0);

  // Sales that were never cut off raise no alarm.
  for (int seed = 0; seed < 30; ++seed) {
    Draws draws(seed);
    const std::vector<Item> items = fleet_site(draws).items;
    const std::vector<LearnedSite> learned = learn_sites(
        log_of(demand_of(items, 182, seed, {1.4, 1.4, 1.4, 1.4, 1.4, 1e-9, 1e-9}), {{"", items}}));
    for (const std::string& warning : learned.front().fit.warnings) CHECK_THAT(warning, !has("cut off"));
  }
}

TEST_CASE("A level of 0 shows that an item has been empty since its last sale", "[today]") {
  Sales sales = demand_of(kSnacks, 90, 4);
  std::erase_if(sales, [](const Sale& sale) { return sale.item == 0 && sale.time > kMonday + 70; });
  const TempFolder folder;
  const nlohmann::json decision =
      run_json("decide " + folder.write("log.csv", "time,item,price\n" + rows_of(sales, kSnacks)) + kVisit +
               "--levels " + folder.write("levels.csv", "item,level\ncola,0\nnuts,9\ntea,9\nunsold,3\n"));
  CHECK_THAT(item_of(decision, "cola").at("fee").get<double>(), near(8, 0.35));
  CHECK_THAT(decision.at("warnings").dump(), has("'unsold'"));
}

TEST_CASE("Refills and sales are compared as instants, and days stay local", "[today]") {
  const TempFolder folder;
  // The clocks go back at 2:00 on the third.
  const std::string log = folder.write("log.csv",
                                       "time,item,price\n2024-10-20T12:00:00-07:00,a,2\n2024-11-03T01:50:00-"
                                       "07:00,a,2\n2024-11-03T01:10:00-08:00,a,2\n"
                                       "2024-11-03T01:30:00-08:00,a,2\n2024-11-04T23:30:00-08:00,a,2\n");
  const auto [refill, level] =
      GENERATE(std::pair("2024-11-03T01:40:00-07:00", 8), std::pair("2024-11-03T01:00:00-08:00", 9),
               std::pair("2024-11-03T09:20:00Z", 10), std::pair("2024-11-05T07:00:00Z", 11),
               std::pair("2024-11-04T23:45", 12));
  const nlohmann::json decision = run_json("decide " + log + kVisit + "--last-refill " + refill);
  CHECK(decision.at("items").at(0).at("level") == level);
  CHECK(decision.at("today") == "2024-11-05");
  CHECK_THAT(shell("restock decide " + log + kVisit + "--last-refill " + refill).out,
             has("For Tuesday 2024-11-05"));
}

TEST_CASE("A fleet has one today, and a site whose feed has stopped is carried forward", "[today]") {
  const TempFolder folder;
  const std::string log = folder.write("log.csv", "time,item,price,outlet\n" +
                                                      rows_of(demand_of(kSnacks, 70, 1), kSnacks, ",live") +
                                                      rows_of(demand_of(kSnacks, 62, 2), kSnacks, ",mute"));
  const std::string sites =
      folder.write("sites.csv", "outlet,last_refill\nlive,2024-03-11\nmute,2024-03-03\nnew,2024-03-01\n");
  const std::string line = "dispatch " + log + kVisit + "--site-column outlet --sites " + sites;
  const nlohmann::json plan = run_json(line + " --report " + folder.path("day.html"));
  CHECK(plan.at("sites").at(0).at("visit") == false);
  CHECK(plan.at("sites").at(1).at("visit") == true);
  CHECK(plan.at("sites").at(1).at("last_heard") == "2024-03-02");
  CHECK_THAT(plan.at("warnings").dump(), has("'mute' since 2024-03-02") && has("'new'"));
  CHECK_THAT(folder.read("day.html"), has("Monday 2024-03-11"));
  CHECK(run_json(line + " --visit-days mon,thu").at("visits") == 0);
  const nlohmann::json alone =
      run_json("decide " + log + kVisit + "--site-column outlet --site mute --last-refill 2024-03-03");
  CHECK(alone.at("ghat") == plan.at("sites").at(1).at("ghat"));
  CHECK(alone.at("items").at(0).at("level") == 0);
}

TEST_CASE("decide takes its own site's levels, and weighs a van that is on its way", "[today]") {
  const TempFolder folder;
  const std::string line =
      "decide " +
      folder.write("items.csv", "site,item,slots,rate,stockout_cost\nx,a,12,2,2\ny,a,12,2,2\nz,a,12,2,2\n") +
      " --fixed-cost 10 --lead-time 1 --levels " +
      folder.write("levels.csv", "site,item,level\nx,a,12\ny,a,0\n");
  CHECK(run_json(line + " --site x").at("restock") == false);
  CHECK(run_json(line + " --site y").at("restock") == true);
  CHECK_THAT(run_refused(line + " --site z"), has("no levels for site 'z'"));
  // An empty site loses 4 a day, so a second van pays from 2.5 days ahead of the first, and a little more.
  CHECK(run_json(line + " --site y --van-due 3.49").at("restock") == false);
  CHECK(run_json(line + " --site y --van-due 3.51").at("restock") == true);
  CHECK(run_json(line + " --site x --van-due 30").at("restock") == false);
  CHECK(run_json(line + " --site x --longest-cycle 5 --since-refill 4").at("is_due") == true);
  CHECK_THAT(run_json(line + " --site x --longest-cycle 5").at("warnings").dump(), has("--since-refill"));
}

TEST_CASE("A site with no bounds is named, and stops no plan", "[today]") {
  const Site busy{{{"a", 10, 2, 3}}, 20, 1, std::nullopt, 1};
  const Site slow{{{"a", 400, 0.005, 1}}, 20, 1, std::nullopt, 1};
  const Site bulky{{{"a", 900, 50, 1, {{}, 3, 2.0 / 3}}}, 20, 1, std::nullopt, 1};
  const std::vector<FleetSite> fleet{{"busy", busy}, {"slow", slow}, {"bulky", bulky}};
  const DayPlan plan = plan_day(fleet, {{0}, {4}, {0}});
  CHECK(plan.sites[0].visit);
  CHECK(!plan.sites[1].visit);
  CHECK(plan.sites[2].visit);
  REQUIRE(plan.warnings.size() == 1);
  CHECK_THAT(plan.warnings[0], has("site 'bulky':") && has("fixed cycle"));
}

TEST_CASE("Weekly looks move to meet a visit day, and rules keep to a longest cycle", "[today]") {
  const SalesLog log = log_of(demand_of(kSnacks, 140, 1), {{"", kSnacks}});
  const Replay weekly =
      replay(log, {10, 1, {}, {"learning", "optimal", "foresight"}, {}, 7.0, {true, false, true}});
  CHECK_THAT(weekly.warnings.back(), has("start on 2024-01-02"));
  for (const ReplayedPolicy& policy : weekly.policies) CHECK(policy.visits > 12);

  const std::optional<double> review = GENERATE(std::optional<double>(), 1.0);
  for (const ReplayedPolicy& policy :
       replay(log, {.fixed_cost = 500, .lead_time = 1, .review = review, .longest_cycle = 10}).policies) {
    CAPTURE(review, policy.name);
    if (policy.name != "foresight") CHECK(policy.visits >= 14);
    if (policy.name == "optimal" || policy.name == "learning") CHECK(policy.visits == 14);
  }
}

TEST_CASE("A unit cost makes the stockout cost a margin", "[today]") {
  const TempFolder folder;
  const std::string line =
      "fit " +
      folder.write("log.csv", "time,item,qty,price,cost\n2024-01-01,a,2,3,1.25\n2024-01-02,b,1,2,2.5\n") +
      " --slots 5 --unit-cost cost";
  for (const char* flag : {"", " --learned"}) {
    const nlohmann::json fitted = run_json(line + flag);
    CHECK(fitted.at("table").at(0).at("stockout_cost") == 1.75);
    CHECK(fitted.at("table").at(1).at("stockout_cost") == 0);
    CHECK_THAT(fitted.at("warnings").dump(), has("not below the price"));
  }
  CHECK_THAT(run_refused(line + " --price none"), has("--price"));
}

TEST_CASE("With one dear item that seldom runs out, a saving's interval holds the truth", "[today]") {
  constexpr int kLogs = 200;
  Site site{std::vector<Item>(11, {"", 10, 0.7, 2}), 40, 1};
  site.items.push_back({"", 10, 0.65, GENERATE(60.0, 300.0, 1000.0)});
  for (std::size_t i = 0; i < site.items.size(); ++i) site.items[i].name = std::to_string(i);
  const std::vector<std::string> names{"cycle:6.5", "cycle:8.5",
                                       fmt::format("trigger:{}", evaluate(site, {}).policy.value)};
  std::vector<double> costs;
  for (const std::string& name : names)
    costs.push_back(evaluate(site, parse_policy(name), {.tolerance = 1e-4}).cost.cost_rate);
  std::array<int, 3> covered{};
  int dear_choices = 0;
  for (int seed = 0; seed < kLogs; ++seed) {
    Replay replayed =
        replay(log_of(demand_of(site.items, 182, seed), {{"", site.items}}), {40, 1, {}, names});
    const ReplayEvidence evidence = weigh_replays({replayed});
    for (const int p : {1, 2}) {
      const double truth = 1 - costs[p] / costs[0];
      covered[p] += evidence.savings[p]->lower <= truth && truth <= evidence.savings[p]->upper ? 1 : 0;
    }
    replayed.policies.pop_back();
    dear_choices +=
        costs[*weigh_replays({replayed}).recommended] > 1.15 * std::min(costs[0], costs[1]) ? 1 : 0;
  }
  CAPTURE(site.items.back().stockout_cost, costs, covered, dear_choices);
  CHECK(covered[1] >= 0.9 * kLogs);
  CHECK(covered[2] >= 0.9 * kLogs);
  CHECK(dear_choices <= kLogs / 10);
}

TEST_CASE("From a month of sales, learning's forecast is near its cost, and within its range", "[today]") {
  constexpr int kLogs = 40;
  double forecast = 0;
  double cost = 0;
  int covered = 0;
  for (int seed = 0; seed < kLogs; ++seed) {
    Draws draws(seed);
    const std::vector<Item> items = fleet_site(draws).items;
    const ReplayedPolicy policy =
        replay(log_of(demand_of(items, 32, seed), {{"", items}}), {8, 1, {}, {"learning"}, {}, 1.0})
            .policies.front();
    forecast += policy.forecast_cost;
    cost += policy.total_cost;
    covered +=
        policy.forecast_range->lower <= policy.total_cost && policy.total_cost <= policy.forecast_range->upper
            ? 1
            : 0;
  }
  CHECK_THAT(forecast, near(cost, 0.15));
  CHECK(covered >= 0.9 * kLogs);
}
