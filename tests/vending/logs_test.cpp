#include "restock/logs.hpp"

#include <cmath>
#include <map>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "vending/logs/cycle_losses.hpp"

using namespace restock;
using namespace restock::test;

namespace {

SalesLog log_of(const std::vector<Sale>& sales, const std::vector<Item>& items) {
  return {
      [=](const std::function<void(const Sale&)>& take) { std::for_each(sales.begin(), sales.end(), take); },
      [=] { return items; }};
}

/// Compound Poisson demand for the paper's two items, with geometric batches of this mean.
SalesLog synthetic_log(int days, double batch_mean) {
  Draws draws(4);
  std::vector<Sale> sales;
  for (int item = 0; item < 2; ++item) {
    for (double time = 0; (time -= std::log(draws.real(0, 1)) * batch_mean / (item + 1)) < days;) {
      sales.push_back({.time = time, .item = item});
      while (draws.chance(1 - 1 / batch_mean)) ++sales.back().units;
    }
  }
  return log_of(sales, paper_site().items);
}

}  // namespace

TEST_CASE("A replay worked by hand", "[planning]") {
  const auto sale = [](double time, int units, double price) {
    return Sale{.time = 100 + time, .units = units, .price = price};
  };
  const SalesLog log = log_of(
      {sale(3.2, 2, 5), sale(0.5, 2, 1), sale(0.9, 1, 1), sale(1.4, 2, 1), sale(2.0, 1, 1), sale(4.5, 1, 2)},
      {{"a", 3}});
  const Replay result = replay(
      log,
      {10, 1, {}, {"cycle:2", "reorder:0", "reorder:1", "reorder:3", "trigger:1000", "cycle:hindsight"}});
  CHECK(result.days == 5);
  CHECK(result.site.items[0].rate == 1.8);
  CHECK(result.site.items[0].stockout_cost == 2);
  const std::vector<std::pair<int, int>> visits_and_losses{{3, 2}, {3, 2}, {3, 2}, {5, 0}, {1, 6}, {1, 6}};
  for (std::size_t i = 0; i < visits_and_losses.size(); ++i) {
    CAPTURE(i);
    CHECK(result.policies[i].visits == visits_and_losses[i].first);
    CHECK(result.policies[i].lost_units == visits_and_losses[i].second);
    CHECK(result.policies[i].total_cost == 10 * visits_and_losses[i].first + 2 * visits_and_losses[i].second);
  }
}

TEST_CASE("On a long log that fits the model, every replay meets its forecast", "[planning]") {
  const double batch_mean = GENERATE(1.0, 2.0);
  ReplayOptions options{10, 1};
  if (batch_mean > 1) options.fit.automatic_window = true;
  const Replay result = replay(synthetic_log(30'000, batch_mean), options, cpu_context());
  CHECK(result.fit.warnings.empty());
  CHECK_THAT(result.site.items[0].batches.mean, near(batch_mean, 0.03));
  REQUIRE(result.policies.size() == 7);
  for (const ReplayedPolicy& policy : result.policies)
    CHECK_THAT(policy.total_cost, near(policy.forecast_cost, 0.02));
  for (int i = 0; i < 3; ++i) CHECK(result.policies[3].total_cost <= result.policies[i].total_cost);
}

TEST_CASE("Bursts are noticed, and any window finds them", "[planning]") {
  const SalesLog log = synthetic_log(4000, 3);
  CHECK_THAT(explained(fit(log).warnings.at(0), fit(log).remedies),
             has("far from Poisson for 2 of 2") && has("--batch-window"));
  for (const double window : {0.5, 3.0, 4.5})
    CHECK_THAT(fit(log, {window}).items[1].batches.mean, near(3, 0.1));
  CHECK_THAT(refusal([&] { fit(log, {3000}); }), has("two whole windows"));
}

TEST_CASE("--train-until keeps the future out of the model", "[planning]") {
  const SalesLog log = log_of({{.time = 0.5, .units = 2, .price = 3},
                               {.time = 2.5, .units = 3, .price = 9},
                               {.time = 5.5, .item = 1, .units = 4, .price = 7}},
                              {{"old", 3}, {"new", 3}});
  const Replay result = replay(log, {10, 1, {}, {"cycle:4"}, {.until = 2}});
  CHECK(result.fit.days == 2);
  CHECK(result.fit.items[0].rate == 1);
  CHECK(result.fit.items[0].stockout_cost == 3);
  CHECK(result.days == 4);
  CHECK(result.policies[0].total_cost == 10 + 7);
  CHECK_THAT(result.warnings.at(0), has("first sold after"));
  CHECK_THAT(refusal([&] { fit(log, {.until = 6}); }), has("--train-until"));
}

TEST_CASE("Pairs of sales give a cycle's losses as counting down the shelves does", "[planning]") {
  Draws draws(9);
  const Site site{{{"a", 0, 1, 2}, {"b", 3, 1, 0.5}, {"c", 8, 1, 4}}};
  std::vector<vending::SaleEvent> sales;
  double time = 0;
  for (int i = 0; i < 2000; ++i)
    sales.push_back(
        {time += draws.real(0, 0.2), draws.whole(0, 2), draws.chance(0.8) ? 1 : draws.whole(2, 12)});
  const vending::CycleLosses losses(sales, site);
  for (const double length : {0.05, 0.7, 3.0, 11.3, 1000.0}) {
    std::map<std::pair<int, int>, int> demanded;
    for (const vending::SaleEvent& sale : sales)
      demanded[{sale.item, static_cast<int>(sale.time / length)}] += sale.units;
    double cost = 0;
    for (const auto& [key, units] : demanded)
      cost += site.items[key.first].stockout_cost * std::max(0, units - site.items[key.first].slots);
    CHECK(losses.stockout_cost(length, HUGE_VAL) == cost);
  }
}
