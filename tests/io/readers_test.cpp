// What the program does, through the public headers alone.
#include <cmath>

#include "restock/restock.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

Source in_memory(std::vector<TableColumn> columns) {
  Source source("table");
  source.columns = std::make_shared<const std::vector<TableColumn>>(std::move(columns));
  return source;
}

}  // namespace

TEST_CASE("A C++ user reads items and levels, and decides", "[io]") {
  const Site site{read_items(example("paper.csv")), 10, 1};
  CHECK_THAT(solve(site).optimal.cost.cost_rate, near(7.383179437895, 1e-11));
  CHECK(read_levels({"levels", "item,level\ndrill bits,1\ngloves,3\n"}, site.items) == std::vector{3, 1});
  CHECK(calls_visit(site, {{3, 4}, {3, 3}, {3, 2}, {0, 0}}, 7.3832) == std::vector{false, false, true, true});
  CHECK_THAT(refusal([] { read_items(example("studies/fleet.csv")); }), has("names 3 sites"));
}

TEST_CASE("A C++ user reads a log, and hears what was left out", "[io]") {
  const Source sales("sales", "date,item,qty\n2022-01-01,a,2\n2022-01-02,a,-1\n2022-01-04,b,6\n");
  std::vector<std::uint64_t> lines;
  const LogFile log =
      read_log(sales, {.slots = 9, .on_left_out = [&](const LeftOutRow& row) { lines.push_back(row.line); }});
  const Fit fitted = fit(log);
  CHECK(fitted.items[0].rate == 0.5);
  CHECK(fitted.items[1].rate == 1.5);
  CHECK(lines == std::vector<std::uint64_t>{3});
  CHECK(log.account().rows_left_out.at("return") == 1);
  CHECK(log.account().columns.quantity == "qty");
  CHECK_THAT(refusal([&] { read_log(sales, {}); }), has("slots"));
}

TEST_CASE("A C++ user reads the other models' tables", "[io]") {
  const Source family("family", "item,rate,holding,shortage,minor_cost\na,3,1,9,\nb,2,1,9,8\n");
  const std::vector<CanOrderItem> items = read_can_order_items(family, 30, {5, 0.5});
  CHECK((items[0].trigger_cost == 30 && items[0].joining_cost == 5 && items[0].lead_time[0].length == 0.5));
  CHECK((items[1].trigger_cost == 33 && items[1].joining_cost == 8));
  CHECK(read_periodic_items(family, {5, 0.5}).items[1].fixed_cost == 8);
  CHECK(read_game_history({"history", "period,demand,major_cost,minor_cost\n2,7,80,15\n1,5,81,14\n"})[0]
            .demand == 5);
  CHECK(read_mean_demand({"history", "demand\n1\n4\n"}) == 2.5);
  CHECK(read_forecast({"forecast", "rate,holding\n3,2\n"}, 1, 9)[0].holding_cost == 2);
  CHECK_THAT(refusal([] { read_forecast({"forecast", "rate\n3\n"}, 1); }), has("give --shortage"));
}

TEST_CASE("Columns in memory keep their numbers, whatever the decimal mark", "[io]") {
  const auto table = [](double rate) {
    return in_memory({{"Item", std::vector<std::int64_t>{9007199254740993, 2}},
                      {"slots", std::vector{3.0, 4.0}},
                      {"rate", std::vector{1.125, rate}},
                      {"stockout cost", std::vector<std::string>{"6", "1,5"}}});
  };
  const std::vector<Item> items = read_items(table(0.1 + 0.2), {.decimal = DecimalMark::kComma});
  CHECK(items[0].name == "9007199254740993");
  CHECK((items[0].rate == 1.125 && items[1].rate == 0.1 + 0.2 && items[1].stockout_cost == 1.5));
  CHECK_THAT(refusal([&] { read_items(table(NAN)); }), has("line 3, column 3 (rate): the number is missing"));
  CHECK_THAT(refusal([&] { read_items(table(HUGE_VAL)); }), has("is not a finite number"));
  CHECK_THAT(refusal([] {
               read_items(in_memory({{"item", std::vector{1.0}}, {"rate", std::vector{1.0, 2.0}}}));
             }),
             has("differ in length"));
}

TEST_CASE("Solving by simulation honours the tolerance", "[simulate]") {
  for (const double tolerance : {1e-2, 2e-4}) {
    const Solution solution = solve(paper_site(), {Method::kSimulate, tolerance});
    const Cost& cost = solution.optimal.cost;
    CHECK(solution.provenance.tolerance_met);
    CHECK(cost.upper - cost.lower <= tolerance * cost.upper);
    CHECK_THAT(cost.cost_rate, within(7.383179437895, 4.5 * *cost.std_error));
  }
  const Provenance out_of_reach = solve(paper_site(), {Method::kSimulate, 1e-9}).provenance;
  CHECK(!out_of_reach.tolerance_met);
  CHECK_THAT(out_of_reach.warnings.at(0), has("was not met"));
  CHECK_THAT(refusal([] { solve(paper_site(), {Method::kSimulate, -1}); }), has("the tolerance"));
}
