#include "restock/can_order.hpp"

#include <cmath>
#include <queue>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/reference.hpp"

using namespace restock;
using namespace restock::test;

namespace {

CanOrderItem item_of(const nlohmann::json& in, const nlohmann::json& costs) {
  const auto [rate, batches] = reference_demand(in);
  return {"",
          rate,
          batches,
          {{in["L"]}},
          in["h"],
          in["p"],
          in.value("pi", 0.0),
          in.contains("alpha") ? std::optional(in["alpha"].get<double>()) : std::nullopt,
          costs["K"],
          costs["kappa"]};
}

CanOrderItem item_of(const ReferenceRow& row) {
  return {"",
          row.at("rate") * row.at("size_mean"),
          {{}, row.at("size_mean"), row.at("size_cv2")},
          {{row.at("L")}},
          row.at("h"),
          0,
          0,
          row.at("alpha"),
          row.at("K"),
          row.at("kappa")};
}

CanOrderRule rule_of(const ReferenceRow& row, const std::string& prefix, bool alone = false) {
  const auto level = [&](const char* name) { return static_cast<int>(row.at(prefix + name)); };
  return {level("S"), level(alone ? "s" : "c"), level("s")};
}

CanOrderResult evaluated(CanOrderItem item, CanOrderRule rule, double opportunity_rate) {
  item.rule = rule;
  return solve_can_order_item(item, opportunity_rate);
}

int distance(CanOrderRule a, CanOrderRule b) {
  return std::max({std::abs(a.order_up_to - b.order_up_to), std::abs(a.can_order - b.can_order),
                   std::abs(a.must_order - b.must_order)});
}

/// Each item's cost rate and fill rate, from the clock, the orders on their way and the shelves. Sizes must
/// be listed.
std::vector<std::pair<double, double>> plain_simulation(const std::vector<CanOrderItem>& items,
                                                        double outside_rate, double duration) {
  std::mt19937_64 bits(1);
  std::vector<double> rates{outside_rate};
  std::vector<std::pair<std::size_t, int>> kinds{{items.size(), 0}};
  std::vector<int> position;
  for (std::size_t i = 0; i < items.size(); ++i) {
    double mean = 0;
    for (const BatchSize& size : items[i].batches.sizes) mean += size.units * size.probability;
    for (const BatchSize& size : items[i].batches.sizes) {
      rates.push_back(items[i].rate / mean * size.probability);
      kinds.emplace_back(i, size.units);
    }
    position.push_back(items[i].rule->order_up_to);
  }
  std::discrete_distribution<int> next_kind(rates.begin(), rates.end());
  std::exponential_distribution<double> gap(std::accumulate(rates.begin(), rates.end(), 0.0));
  std::vector<int> net = position;
  std::vector<std::pair<double, double>> totals(items.size());
  std::priority_queue<std::tuple<double, std::size_t, int>> deliveries;  // By negative time.
  for (double now = 0, customer = gap(bits); now < duration;) {
    const double next = deliveries.empty() ? customer : std::min(customer, -std::get<0>(deliveries.top()));
    for (std::size_t i = 0; i < items.size(); ++i)
      totals[i].first += (next - now) *
                         std::max(items[i].holding_cost * net[i], -items[i].shortage_cost * net[i]) /
                         duration;
    if ((now = next) < customer) {
      net[std::get<1>(deliveries.top())] += std::get<2>(deliveries.top());
      deliveries.pop();
      continue;
    }
    customer += gap(bits);
    const auto [taker, units] = kinds[next_kind(bits)];
    if (taker < items.size()) {
      const int served = std::clamp(net[taker], 0, units);
      totals[taker].first += items[taker].penalty * (units - served) / duration;
      totals[taker].second += served / (items[taker].rate * duration);
      net[taker] -= units;
      if ((position[taker] -= units) > items[taker].rule->must_order) continue;
    }
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (position[i] > items[i].rule->can_order) continue;
      totals[i].first += (i == taker ? items[i].trigger_cost : items[i].joining_cost) / duration;
      deliveries.emplace(-now - items[i].lead_time[0].length, i, items[i].rule->order_up_to - position[i]);
      position[i] = items[i].rule->order_up_to;
    }
  }
  return totals;
}

std::vector<CanOrderItem> unequal_family() {
  std::vector<CanOrderItem> items;
  for (const double customers : {20, 5, 5})
    items.push_back({"item", 1.7 * customers, {{{1, 0.5}, {2, 0.3}, {3, 0.2}}}, {{1}}, 1, 0, 0, 0.9, 40, 2});
  return items;
}

}  // namespace

TEST_CASE("Single (S, c, s) items", "[related]") {
  for (const nlohmann::json& reference : reference_cases("can_order", "single")) {
    CAPTURE(reference["name"]);
    const nlohmann::json& out = reference["outputs"];
    const CanOrderResult result =
        solve_can_order_item(item_of(reference["inputs"], reference["inputs"]), reference["inputs"]["mu"]);
    CHECK(distance(result.rule, {out["S"], out["c"], out["s"]}) == 0);
    CHECK_THAT(result.cost_rate, near(out.value("cost_with_fixed_penalty", out["cost"]), 1e-7));
    CHECK_THAT(result.fill_rate, near(out["fill_rate"], 1e-7));
    CHECK_THAT(result.trigger_rate, near(out["trigger_rate"], 1e-7));
  }
}

TEST_CASE("Policy iteration agrees with exhaustive search", "[related]") {
  for (int seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    const double share = draws.real(0, 1);
    const double trigger_cost = draws.chance(0.1) ? 0 : draws.real(1, 15);
    const CanOrderItem item{"",
                            draws.real(1, 4),
                            {{{draws.whole(1, 2), share}, {3, 1 - share}}},
                            {{draws.chance(0.2) ? 0 : draws.real(0, 1), 0.6}, {draws.real(0, 1.5), 0.4}},
                            draws.real(1, 2),
                            seed % 3 == 0 ? 0 : draws.real(2, 9),
                            seed % 3 == 1 ? 0 : draws.real(4, 20),
                            {},
                            trigger_cost,
                            trigger_cost * draws.real(0, 1)};
    const double opportunity_rate = draws.chance(0.2) ? 0 : draws.scale(0.1, 3);
    const CanOrderResult found = solve_can_order_item(item, opportunity_rate);
    CHECK(found.converged);
    double least = HUGE_VAL;
    for (int s = item.shortage_cost > 0 ? -8 : -1; s < 10; ++s) {
      for (int c = s; c < 14; ++c) {
        for (int top = c + 1; top < 20; ++top)
          least = std::min(least, evaluated(item, {top, c, s}, opportunity_rate).cost_rate);
      }
    }
    CHECK(found.cost_rate <= least * (1 + 1e-9));
  }
}

TEST_CASE("Table 4.1, as far as it can be reproduced", "[related]") {
  const std::vector<ReferenceRow> rows = reference_table("fgt_table41.csv");
  int alone_as_printed = 0;
  int printed_rules_missing = 0;
  for (std::size_t first = 0; first < rows.size(); first += 4) {
    std::vector<CanOrderItem> items;
    for (std::size_t i = 0; i < 4; ++i) items.push_back(item_of(rows[first + i]));
    const CanOrderFamily family = solve_can_order(items, {.replications = 0});
    for (std::size_t i = 0; i < 4; ++i) items[i].rule = rule_of(rows[first + i], "printed_");
    const CanOrderFamily printed = solve_can_order(items, {}, cpu_context());
    for (std::size_t i = 0; i < 4; ++i) {
      const ReferenceRow& row = rows[first + i];
      CAPTURE(first, i);
      CHECK(family.independent[i].rule == rule_of(row, "computed_indep_", true));
      alone_as_printed += family.independent[i].rule == rule_of(row, "printed_indep_", true);
      CHECK_THAT(evaluated(items[i], rule_of(row, "printed_indep_", true), 0).cost_rate,
                 within(row.at("printed_indep_cost"), 0.05));
      CHECK(distance(family.items[i].rule, rule_of(row, "computed_")) <= 1);
      CHECK(family.items[i].fill_rate >= row.at("alpha"));
      CHECK_THAT(printed.items[i].opportunity_rate, near(row.at("computed_at_printed_rule_mu"), 1e-7));
      CHECK_THAT(printed.items[i].fill_rate, near(row.at("computed_at_printed_rule_fill"), 1e-7));
      CHECK_THAT(solve_can_order_item(items[i], row.at("fitted_mu")).fill_rate,
                 within(row.at("printed_fill"), 6e-4));
      const Estimate& fill_rate = printed.simulated[i].fill_rate;
      CHECK_THAT(fill_rate.value,
                 within(row.at("simulated_printed_rule_fill"),
                        4.5 * std::hypot(fill_rate.std_error, row.at("simulated_printed_rule_fill_se"))));
      printed_rules_missing += fill_rate.value < row.at("alpha");
    }
  }
  CHECK(alone_as_printed == 31);
  CHECK(printed_rules_missing >= 35);
}

TEST_CASE("Reference families", "[related]") {
  for (const nlohmann::json& reference : reference_cases("can_order", "family")) {
    CAPTURE(reference["name"]);
    std::vector<CanOrderItem> items;
    for (const nlohmann::json& item : reference["inputs"]["items"])
      items.push_back(item_of(item, reference["inputs"]));
    const CanOrderFamily family = solve_can_order(items, {.replications = 0});
    for (std::size_t i = 0; i < items.size(); ++i) {
      const nlohmann::json& out = reference["outputs"]["items"][i];
      const bool unique = reference["outputs"]["same_rules_from_other_starts"];
      CHECK(distance(family.items[i].rule, {out["S"], out["c"], out["s"]}) <= (unique ? 0 : 1));
      if (unique) CHECK_THAT(family.items[i].cost_rate, near(out["cost"], 1e-7));
    }
  }
}

TEST_CASE("The model and the coupled runs agree with a plain simulation", "[related]") {
  CanOrderItem item{"", 8.5, {{{0, 0.2}, {1, 0.4}, {3, 0.3}, {4, 0.1}}}, {{1.2}}, 0.8, 4, 2, {}, 20, 5};
  const CanOrderResult model = solve_can_order_item(item, 1.5);
  item.rule = model.rule;
  const auto [cost, fill_rate] = plain_simulation({item}, 1.5, 300'000)[0];
  CHECK_THAT(model.cost_rate, near(cost, 0.005));
  CHECK_THAT(model.fill_rate, within(fill_rate, 0.004));
  const Estimate run = solve_can_order({item}, {1.5}, cpu_context()).simulated[0].cost_rate;
  CHECK_THAT(run.value, within(model.cost_rate, 4 * run.std_error));

  std::vector<CanOrderItem> items = unequal_family();
  const CanOrderFamily family = solve_can_order(items, {}, cpu_context());
  for (std::size_t i = 0; i < items.size(); ++i) items[i].rule = family.items[i].rule;
  const auto plain = plain_simulation(items, 0, 100'000);
  for (std::size_t i = 0; i < items.size(); ++i) {
    CHECK_THAT(family.simulated[i].cost_rate.value, near(plain[i].first, 0.005));
    CHECK_THAT(family.simulated[i].fill_rate.value, within(plain[i].second, 0.004));
  }
}

TEST_CASE("--verify mends the item that the model lets down", "[related]") {
  const CanOrderFamily promised = solve_can_order(unequal_family(), {}, cpu_context());
  CHECK(promised.items[0].fill_rate >= 0.9);
  CHECK(promised.simulated[0].fill_rate.upper < 0.9);
  CHECK_THAT(explained(promised.warnings.back(), promised.remedies), has("--verify"));
  std::vector<CanOrderItem> items = unequal_family();
  const CanOrderFamily verified = solve_can_order(items, {.verify = true}, cpu_context());
  for (std::size_t i = 0; i < items.size(); ++i) {
    CHECK(verified.simulated[i].fill_rate.lower >= 0.9);
    CHECK(verified.simulated[i].raised_by == (i == 0 ? 1 : 0));
    items[i].rule = verified.items[i].rule;
  }
  CHECK(plain_simulation(items, 0, 100'000)[0].second >= 0.9);
}

TEST_CASE("The coupled runs are the same on every back end and thread count", "[related][backends]") {
  const CanOrderOptions options{0.3, 37};
  const CanOrderFamily wanted = solve_can_order(unequal_family(), options, cpu_context(1));
  const CanOrderFamily got = solve_can_order(unequal_family(), options, context());
  CHECK(got.backend == context().backend);
  CHECK(solve_can_order(unequal_family(), options, cpu_context(7)).simulated_cost_rate->value ==
        wanted.simulated_cost_rate->value);
  for (std::size_t i = 0; i < 3; ++i) {
    CHECK_THAT(got.simulated[i].cost_rate.value, near(wanted.simulated[i].cost_rate.value, 1e-10));
    CHECK_THAT(got.simulated[i].fill_rate.value, near(wanted.simulated[i].fill_rate.value, 1e-10));
  }
}

TEST_CASE("Can-order rules at the edges", "[related]") {
  CanOrderItem item{"fast", 5000, {{{1, 0.5}, {2, 0.5}}}, {{1}}, 1, 0, 0, 0.99, 30, 5};
  const CanOrderResult fast = solve_can_order_item(item, 2);
  CHECK(fast.converged);
  CHECK_THAT(fast.fill_rate, within(0.9905, 0.0005));
  item.rule = fast.rule;
  CHECK_THAT(plain_simulation({item}, 2, 1500)[0].first, near(fast.cost_rate, 0.02));
  item.rule.reset();
  item.fill_rate = 1;
  CHECK_THAT(refusal([&] { solve_can_order_item(item, 0); }), has("item 'fast'") && has("fill rate of 1"));
  item.fill_rate.reset();
  CHECK_THAT(refusal([&] { solve_can_order_item(item, 0); }), has("never to order"));
  item.penalty = 1;
  item.lead_time = {{1, 0.5}, {2, 0.4}};
  CHECK_THAT(refusal([&] { solve_can_order_item(item, 0); }), has("sum to 0.9"));
}
