#include "restock/periodic.hpp"

#include <cmath>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/reference.hpp"

using namespace restock;
using namespace restock::test;

namespace {

PeriodicItem item_of(const nlohmann::json& in) {
  const auto [rate, batches] = reference_demand(in);
  return {rate,
          in.value("L", in.value("L1", 0.0)),
          in.value("K", in.value("K1", 0.0)),
          in.value("h", in.value("h1", 0.0)),
          in["p"],
          batches,
          in.contains("sigma") ? std::optional(in["sigma"].get<double>()) : std::nullopt};
}

void check_simulated(const Estimate& simulated, double cost) {
  CHECK_THAT(simulated.value, within(cost, 4.5 * simulated.std_error + 1e-12));
  CHECK(simulated.std_error < 0.01 * cost);
}

}  // namespace

TEST_CASE("Rao's Table 1", "[related]") {
  int as_printed = 0;
  for (const ReferenceRow& row : reference_table("rao_table1.csv")) {
    const PeriodicItem item{row.at("rate"), row.at("L"), row.at("K"), row.at("h"), row.at("p")};
    const PeriodicPolicy best = solve_periodic(item);
    CHECK(best.order_up_to == row.at("computed_R"));
    CHECK_THAT(best.interval, near(row.at("computed_T"), 1e-6));
    CHECK_THAT(best.cost_rate, near(row.at("computed_C"), 1e-7));
    CHECK_THAT(best.cost_rate, within(row.at("printed_C"), 0.15));
    CHECK_THAT(deterministic_interval(item), within(row.at("printed_Td"), 0.001));
    CHECK(solve_periodic(item, {}, deterministic_interval(item)).order_up_to == row.at("printed_R_Td"));
    CHECK_THAT(solve_periodic(item, row.at("printed_R"), row.at("printed_T")).cost_rate,
               near(row.at("computed_C_at_printed_R_T"), 1e-7));
    const QrPolicy qr = *solve_qr(item);
    CHECK(qr.reorder_point == row.at("computed_r"));
    CHECK(qr.quantity == row.at("computed_Q"));
    CHECK_THAT(qr.cost_rate, near(row.at("computed_Qr_cost"), 1e-7));
    as_printed += best.order_up_to == row.at("printed_R");
  }
  CHECK(as_printed == 12);
}

TEST_CASE("Rao's 135 instances, each against every level", "[related]") {
  std::vector<double> timing;
  std::vector<double> policy;
  for (const double rate : {5, 25, 50}) {
    for (const double fixed_cost : {1, 5, 25, 100, 1000}) {
      for (const auto& [h, p] : {std::pair{1, 5},
                                 {1, 10},
                                 {1, 25},
                                 {1, 100},
                                 {10, 10},
                                 {10, 25},
                                 {10, 100},
                                 {25, 25},
                                 {25, 100}}) {
        const PeriodicItem item{rate, 1, fixed_cost, 1.0 * h, 1.0 * p};
        const PeriodicPolicy best = solve_periodic(item);
        for (int step = -std::min(25, static_cast<int>(best.order_up_to)); step <= 25; ++step) {
          REQUIRE(solve_periodic(item, best.order_up_to + step).cost_rate >= best.cost_rate * (1 - 1e-9));
        }
        timing.push_back(
            100 * (solve_periodic(item, {}, deterministic_interval(item)).cost_rate / best.cost_rate - 1));
        policy.push_back(100 * (best.cost_rate / solve_qr(item)->cost_rate - 1));
      }
    }
  }
  CHECK_THAT(std::accumulate(timing.begin(), timing.end(), 0.0) / 135, within(0.628, 6e-4));
  CHECK_THAT(*std::max_element(timing.begin(), timing.end()), within(3.020, 6e-4));
  CHECK(std::count_if(timing.begin(), timing.end(), [](double excess) { return excess <= 0.25; }) == 69);
  CHECK_THAT(*std::min_element(policy.begin(), policy.end()), within(0.703, 6e-4));
  CHECK_THAT(std::accumulate(policy.begin(), policy.end(), 0.0) / 135, within(7.494, 6e-4));
  CHECK_THAT(*std::max_element(policy.begin(), policy.end()), within(23.305, 6e-4));
}

TEST_CASE("Poisson, compound and Brownian optima, and their simulation", "[related]") {
  for (const nlohmann::json& reference : reference_cases("periodic", "optimum")) {
    CAPTURE(reference["name"]);
    const nlohmann::json& out = reference["outputs"];
    const PeriodicItem item = item_of(reference["inputs"]);
    const PeriodicPolicy best = solve_periodic(item);
    CHECK_THAT(best.order_up_to, near(out["R"], 1e-6));
    CHECK_THAT(best.interval, near(out["T"], 1e-5));
    CHECK_THAT(best.cost_rate, near(out["cost"], 1e-7));
    CHECK_THAT(best.service_level, near(out["type1"], 1e-6));
    CHECK_THAT(best.fill_rate, near(out["fill_rate"], 1e-6));
    check_simulated(simulate_periodic(item, best, 400'000), best.cost_rate);
    REQUIRE(solve_qr(item).has_value() == out.contains("Qr_cost"));
    if (!out.contains("Qr_cost")) continue;
    CHECK_THAT(solve_qr(item)->cost_rate, near(out["Qr_cost"], 1e-7));
    CHECK_THAT(solve_qr(item)->reorder_point, near(out["r"], 1e-6));
  }
}

TEST_CASE("Targets in place of a shortage cost", "[related]") {
  const nlohmann::json fixed = reference_cases("periodic", "service")[0];
  PeriodicItem item = item_of(fixed["inputs"]);
  item.service_level = 0.95;
  CHECK_THAT(solve_periodic(item, {}, 2.0).cost_rate,
             near(fixed["outputs"]["target_on_type1"]["cost"], 1e-7));
  std::swap(item.service_level, item.fill_rate);
  CHECK_THAT(solve_periodic(item, {}, 2.0).fill_rate,
             near(fixed["outputs"]["target_on_fill_rate"]["fill_rate"], 1e-7));
  const nlohmann::json out = reference_cases("periodic", "service_optimum")[0]["outputs"];
  CHECK(solve_periodic(item).order_up_to == out["R"]);
  CHECK_THAT(solve_periodic(item).cost_rate, near(out["cost"], 1e-7));

  item = {.rate = 40,
          .lead_time = GENERATE(0.0, 2.0),
          .fixed_cost = 150,
          .holding_cost = 1.5,
          .sigma = GENERATE(std::optional<double>(), std::optional(8.0)),
          .fill_rate = 0.97};
  const PeriodicPolicy best = solve_periodic(item);
  CHECK(best.fill_rate >= 0.97 - 1e-12);
  for (double interval = 0.5; interval < 6; interval += 0.03)
    REQUIRE(solve_periodic(item, {}, interval).cost_rate >= best.cost_rate * (1 - 1e-9));
}

TEST_CASE("The power-of-two plan and its bound", "[related]") {
  for (const nlohmann::json& reference : reference_cases("periodic", "joint")) {
    const nlohmann::json& out = reference["outputs"];
    std::vector<PeriodicItem> items;
    for (const nlohmann::json& item : reference["inputs"]["items"]) items.push_back(item_of(item));
    const JointPlan plan = plan_joint_replenishment(items, reference["inputs"]["major_K"]);
    const double joint_cost = reference["inputs"]["major_K"];
    CHECK_THAT(plan.lower_bound, near(out["bound"], 1e-6));
    // The paper's plan costs what it should. Ours is the best of every base and multiple.
    double paper_cost = joint_cost / std::min_element(out["T"].begin(), out["T"].end())->get<double>();
    for (std::size_t i = 0; i < items.size(); ++i) {
      CHECK_THAT(plan.shares[i], within(out["alpha"][i], 1e-5));
      paper_cost += solve_periodic(items[i], {}, out["T"][i].get<double>()).cost_rate;
    }
    CHECK_THAT(paper_cost, near(out["cost"], 1e-6));
    double least = HUGE_VAL;
    for (int step = -150; step <= 150; ++step) {
      const double base = plan.base_interval * std::pow(1.004, step);
      double cost = joint_cost / base;
      for (const PeriodicItem& item : items) {
        double own = HUGE_VAL;
        for (int multiple = 1; multiple <= 32; multiple *= 2)
          own = std::min(own, solve_periodic(item, {}, base * multiple).cost_rate);
        cost += own;
      }
      least = std::min(least, cost);
    }
    CHECK_THAT(plan.cost_rate, near(least, 1e-6));
    CHECK(plan.cost_rate <= paper_cost);
  }
  const JointPlan batches =
      plan_joint_replenishment({{6, 1, 0, 1, 9, {{{2, 1.0}}}}, {9, 0, 2, 1, 5, {{}, 3, 0.5}}}, 20);
  CHECK(batches.lower_bound < batches.cost_rate);
  CHECK(batches.cost_rate < 1.5 * batches.lower_bound);
}

TEST_CASE("Two stages", "[related]") {
  for (const nlohmann::json& reference : reference_cases("periodic", "serial")) {
    const nlohmann::json& in = reference["inputs"];
    const SerialSystem system{item_of(in), in["L2"], in["K2"], in["h2"]};
    const SerialPolicy given{in["R1"], in["R2"], in["T1"], in["n"]};
    CHECK_THAT(serial_cost(system, given), near(reference["outputs"]["cost"], 1e-7));
    check_simulated(simulate_serial(system, given, 100'000), serial_cost(system, given));
    const SerialPolicy best = solve_serial(system);
    check_simulated(simulate_serial(system, best, 100'000), best.cost_rate);
    Draws draws(1);
    for (int trial = 0; trial < 3000; ++trial) {
      const SerialPolicy other{best.store_up_to + draws.whole(-3, 3), best.depot_up_to + draws.whole(-4, 4),
                               best.interval * draws.scale(0.7, 1.4),
                               std::max(1, best.multiple + draws.whole(-1, 1))};
      REQUIRE(serial_cost(system, other) >= best.cost_rate * (1 - 1e-9));
    }
  }
}

TEST_CASE("Periodic review at the edges", "[related]") {
  const PeriodicItem free_orders{50, 1, 0, 10, 25};
  CHECK(solve_periodic(free_orders).interval == 0);
  CHECK_THAT(solve_periodic(free_orders).cost_rate, near(solve_qr(free_orders)->cost_rate, 1e-12));
  check_simulated(simulate_periodic(free_orders, solve_periodic(free_orders), 50'000),
                  solve_periodic(free_orders).cost_rate);
  CHECK(solve_periodic({3, 0, 0, 1, 9}).cost_rate == 0);
  // Thousands of units are all but Brownian, with the variance of their batches.
  CHECK_THAT(solve_periodic({5000, 1, 100, 1, 9}).cost_rate,
             near(solve_periodic({5000, 1, 100, 1, 9, {}, std::sqrt(5000)}).cost_rate, 1e-3));
  CHECK_THAT(solve_periodic({5000, 1, 100, 1, 9, {{{2, 1.0}}}}).cost_rate,
             near(solve_periodic({2500, 1, 100, 2, 18}).cost_rate, 1e-9));
  CHECK_THAT(refusal([] { solve_periodic({.rate = 1, .holding_cost = 1, .fill_rate = 1}); }),
             has("fill rate of 1"));
  CHECK_THAT(refusal([] { solve_periodic({1, 1, 1, 1, 0}); }), has("exactly one"));
  CHECK_THAT(refusal([] { solve_periodic({1e9, 1, 1, 1, 1}); }), has("--sigma"));
}
