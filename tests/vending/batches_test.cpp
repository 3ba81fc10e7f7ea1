#include <cmath>
#include <numeric>

#include "demand/demand_law.hpp"
#include "restock/solve.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

TEST_CASE("Batch demand agrees with backward induction", "[vending][backends]") {
  CHECK_THAT(solve(example_site("batch3", 18, 0.5), {}, context()).optimal.cost.cost_rate,
             near(6.72682468493, 1e-6));
  for (int seed = 0; seed < (on_gpu() ? 5 : 80); ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    Site site = random_site(draws, 3);
    for (Item& item : site.items) {
      const double share = draws.real(0, 0.8);
      item.batches.sizes = {{0, 0.1}, {draws.whole(1, 2), share}, {draws.whole(3, 6), 0.9 - share}};
    }
    const BruteForce brute(site, -2);
    const Solution solution = solve(site, {}, context());
    CHECK(solution.optimal.cost.lower <= brute.optimal_cost() * (1 + 1e-11));
    CHECK(solution.optimal.cost.upper >= brute.optimal_cost() * (1 - 1e-11));
    CHECK(solution.provenance.tolerance_met);
    const double threshold = solution.optimal.threshold * 1.2;
    CHECK_THAT(evaluate(site, {Policy::Kind::kTrigger, threshold}, {}, context()).cost.cost_rate,
               near(brute.threshold_cost(threshold), 1e-6));
    const auto any_empty = [](const std::vector<int>& levels) {
      return *std::min_element(levels.begin(), levels.end()) <= 0;
    };
    CHECK_THAT(
        evaluate(site, {Policy::Kind::kReorder, 0, std::vector<int>(site.items.size(), 0)}).cost.cost_rate,
        near(brute.cost(any_empty), 1e-10));
    if (const auto length = solution.fixed_cycle.cycle_length) {
      CHECK_THAT(solution.fixed_cycle.cost_rate, near(brute.cycle_cost(*length), 1e-11));
      CHECK(solution.fixed_cycle.cost_rate <
            std::min(brute.cycle_cost(*length * 0.999), brute.cycle_cost(*length * 1.001)));
    }
  }
}

TEST_CASE("Batches of two are single units at twice the size, also with thousands of customers",
          "[vending]") {
  const Site pairs{{{"fast", 6000, 1800, 0.025, {{{2, 1.0}}}}, {"slow", 12, 2, 20}}, 30, 1};
  CHECK_THAT(solve(pairs, {}, cpu_context()).optimal.cost.cost_rate, near(9.271674326514, 1e-6));
}

TEST_CASE("Methods that do not cover batches say so", "[vending]") {
  for (const Method method : {Method::kEnumerate, Method::kSplit}) {
    CHECK_THAT(refusal([&] { solve(example_site("batch3", 18, 0.5), {method}); }),
               has("batch") && has("lattice"));
  }
}

TEST_CASE("Batch laws have the moments that were asked for", "[vending]") {
  CHECK_THAT(demand::batch_probabilities({{}, 5, 0.5})[1], near(0.11708941, 1e-7));
  for (const auto& [mean, cv2] :
       {std::pair{5.0, 1.0}, {1.5, 1.0 / 3}, {3.0, 2.0 / 9}, {900.0, 0.002}, {4.0, 0.0}}) {
    const std::vector<double> law = demand::batch_probabilities({{}, mean, cv2});
    double first = 0;
    double second = 0;
    for (std::size_t k = 0; k < law.size(); ++k) {
      first += k * law[k];
      second += k * k * law[k];
    }
    CHECK_THAT(first, near(mean, 1e-12));
    CHECK_THAT(second, near(mean * mean * (1 + cv2), 1e-12));
  }
  CHECK_THAT(refusal([] { demand::batch_probabilities({{{1, 0.5}, {2, 0.4}}}); }), has("sum to 0.9"));
  CHECK_THAT(refusal([] { demand::batch_probabilities({{}, 5, 0.01}); }), has("at least 0.16"));
}
