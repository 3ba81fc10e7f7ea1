// Sites that were refused for no good reason, or answered from rounding.
#include <cmath>

#include "restock/solve.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

TEST_CASE("With batches, a tiny threshold meets the true risks", "[vending][backends]") {
  Site site{{{"", 40, 1.345, 1000}}, 4000, 0.0297, 0};
  site.items[0].batches.sizes = {{1, 0.5}, {2, 0.3}, {3, 0.2}};
  const auto cost_of = [&](const Policy& policy) {
    return evaluate(site, policy, {}, context()).cost.cost_rate;
  };
  CHECK_THAT(cost_of({Policy::Kind::kTrigger, 1e-15}), near(261.554, 1e-5));
  // One item's threshold is a reorder point, whose cost rests on no small risk.
  site.review = GENERATE(std::optional<double>(), 0.05);
  for (const int point : {36, 30, 22, 10}) {
    const double threshold = std::sqrt(ghat(site, {point}) * ghat(site, {point + 1}));
    CAPTURE(point, threshold);
    CHECK(ghat(site, {point}) > 2 * ghat(site, {point + 1}));
    CHECK_THAT(cost_of({Policy::Kind::kTrigger, threshold}),
               near(cost_of({Policy::Kind::kReorder, 0, {point}}), 1e-6));
  }
}

TEST_CASE("No reviewed site is refused for a slow item", "[review]") {
  const int seed = GENERATE(range(0, 120));
  Draws draws(seed);
  Site site{.lead_time = draws.scale(0.01, 2), .review = draws.scale(0.01, 2)};
  double stock_value = 0;
  const bool is_large = seed % 4 == 0;
  for (int i = is_large ? 12 : draws.whole(1, 3); i >= 0; --i) {
    const double rate = i == 0 || draws.chance(0.3) ? draws.scale(1e-8, 1e-3) : draws.scale(0.1, 100);
    const Item& item = site.items.emplace_back(Item{"", draws.whole(1, 6), rate, draws.scale(1, 20)});
    stock_value += item.slots * item.stockout_cost;
  }
  site.fixed_cost = draws.real(0.02, 0.98) * stock_value;
  if (draws.chance(0.3)) site.floor = -draws.whole(0, 3);
  CAPTURE(seed);
  const Solution solution = solve(site, {}, cpu_context(1));
  CHECK(solution.optimal.cost.lower <= solution.alpha_g.cost.upper);
  const Cost& cost = solution.optimal.cost;
  CHECK(solution.provenance.tolerance_met == (cost.upper - cost.lower <= 1e-6 * cost.upper));
  // Where a large site's visits can save little, the bounds are those of demand at its mean rates.
  CHECK(cost.lower >= (is_large ? 0.9 : 1 - 1e-5) * cost.upper);
}

TEST_CASE("Doubled looks give the cost of a floor, with batches and a longest cycle", "[review][backends]") {
  Site site{{{"", 3, 0.003, 13}, {"", 4, 0.002, 30}}, 20, 0.05, 0, 0.03};
  if (GENERATE(false, true)) site.items[1].batches.sizes = {{1, 0.5}, {3, 0.5}};
  site.longest_cycle = GENERATE(std::optional<double>(), 777.0);
  const Evaluation listed = evaluate(site, {Policy::Kind::kTrigger, 1e3}, {Method::kEnumerate}, context());
  CHECK(listed.provenance.method == Method::kEnumerate);
  CHECK_THAT(listed.cost.cost_rate,
             near(evaluate(site, {Policy::Kind::kReorder, 0, {0, 0}}).cost.cost_rate, 1e-10));
}

TEST_CASE("A reviewed cycle of ten million looks has the cost of its geometric wait", "[review]") {
  const double rate = GENERATE(1e-7, 1e-3);
  constexpr double kFixedCost = 3;
  constexpr double kStockoutCost = 50;
  Site site{{{"", 1, rate, kStockoutCost}}, kFixedCost, 0, std::nullopt, 1.0};
  // The call comes at the first look after a sale, or at the last that is allowed. Other sales are lost.
  const double most_looks = GENERATE(HUGE_VAL, 2500.0);
  if (most_looks < HUGE_VAL) site.longest_cycle = most_looks;
  const double sold = -std::expm1(-rate * most_looks);
  const double length = sold / -std::expm1(-rate);
  const Cost cost = evaluate(site, {Policy::Kind::kReorder, 0, {0}}).cost;
  CHECK_THAT(cost.cost_rate, near((kFixedCost + kStockoutCost * (rate * length - sold)) / length, 1e-9));
  CHECK_THAT(cost.cycle_length.value_or(0), near(length, 1e-10));
}

TEST_CASE("The transform names the one cause of a refusal", "[vending]") {
  const auto cause = [](const std::function<void(Site&)>& change, const Policy& policy = {}) {
    Site site = paper_site();
    change(site);
    return refusal([&] { evaluate(site, policy, {Method::kTransform}); });
  };
  const auto add_batches = [](Site& site) { site.items[1].batches.sizes = {{1, 0.5}, {2, 0.5}}; };
  CHECK_THAT(cause([](Site& site) { site.fixed_cost = 41.999; }),
             has("all that it can save") && !has("batches"));
  CHECK_THAT(cause([](Site& site) { site = {site.items, 1e-12, 0}; }), has("billionth") && !has("can save"));
  CHECK_THAT(cause([&](Site& site) { add_batches(site), site.items[1].slots = 500; }),
             has("item 2 has batches and 501 levels"));
  CHECK_THAT(cause([&](Site& site) { add_batches(site), site.items[1].slots = site.items[0].slots = 60; },
                   {Policy::Kind::kTrigger, 1e-14}),
             has("lost in rounding"));
}
