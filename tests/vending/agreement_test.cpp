// Every method, on each back end, against brute force.
#include "restock/solve.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

constexpr double kBruteForceError = 2e-12;

void check_holds(const Cost& cost, double truth) {
  CHECK(cost.lower <= truth * (1 + kBruteForceError));
  CHECK(cost.upper >= truth * (1 - kBruteForceError));
  CHECK(cost.lower <= cost.cost_rate);
  CHECK(cost.cost_rate <= cost.upper);
}

void check_all_methods(const Site& site) {
  const BruteForce brute(site);
  const double truth = brute.optimal_cost();
  for (const Method method : {Method::kEnumerate, Method::kSplit, Method::kLattice}) {
    CAPTURE(method);
    const Solution solution = solve(site, {method}, context());
    CHECK(solution.provenance.tolerance_met);
    CHECK_THAT(solution.optimal.cost.cost_rate, near(truth, method == Method::kLattice ? 1e-6 : 1e-10));
    check_holds(solution.optimal.cost, truth);
    if (solution.regime != Regime::kTrigger) continue;
    check_holds(solution.alpha_g.cost, brute.threshold_cost(solution.alpha_g.threshold));
    check_holds(solution.alpha_ghat.cost, brute.threshold_cost(solution.alpha_ghat.threshold));
  }
}

}  // namespace

TEST_CASE("The three methods agree with backward induction on random sites", "[vending][backends]") {
  for (int seed = 0; seed < (on_gpu() ? 25 : 250); ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    check_all_methods(random_site(draws, on_gpu() ? 3 : 4));
  }
}

TEST_CASE("Awkward sites", "[vending][backends]") {
  SECTION("one item") { check_all_methods({{{"only", 9, 2, 5}}, 12, 1}); }
  SECTION("identical items") { check_all_methods({std::vector<Item>(4, {"twin", 4, 1, 3}), 15, 0.5}); }
  SECTION("identical items and no lead time") {
    check_all_methods({std::vector<Item>(3, {"twin", 4, 1, 3}), 15, 0});
  }
  SECTION("an item with no slots") { check_all_methods({{{"a", 0, 1, 2}, {"b", 6, 2, 5}}, 9, 0.5}); }
  SECTION("visits that barely pay") { check_all_methods({paper_site().items, 41.5, 1}); }
  SECTION("a floor that costs more than any fixed cycle") {
    check_all_methods({paper_site().items, 30, 0.2, 2});
  }
  SECTION("a floor where no visit would pay") { check_all_methods({paper_site().items, 100, 1, -2}); }
  SECTION("a deep floor") { check_all_methods({paper_site().items, 35, 1, -100}); }
}

TEST_CASE("A lead-time demand in the thousands", "[vending]") {
  check_all_methods({{{"fast", 6000, 2500, 0.02}, {"slow", 6, 1.5, 12}}, 25, 1, -2});
  const Site site = example_site("fast-mover", 30, 1);
  for (const Method method : {Method::kEnumerate, Method::kSplit, Method::kLattice}) {
    const Solution solution = solve(site, {method}, cpu_context());
    CHECK_THAT(solution.optimal.cost.cost_rate,
               near(9.271674326514, method == Method::kLattice ? 1e-6 : 2e-9));
    CHECK_THAT(solution.alpha_g.threshold, near(9.13227543997, 1e-9));
    CHECK_THAT(solution.alpha_ghat.threshold, near(9.138454417591, 1e-9));
  }
}

TEST_CASE("Any threshold, cycle or reorder points cost what brute force says", "[vending][backends]") {
  for (int seed = 0; seed < (on_gpu() ? 8 : 120); ++seed) {
    CAPTURE(seed);
    Draws draws(1000 + seed);
    const Site site = random_site(draws, 3);
    const BruteForce brute(site, -3);
    const double threshold = solve(site).optimal.threshold * draws.real(0.3, 1.6);
    const double truth = brute.threshold_cost(threshold);
    for (const Method method : {Method::kEnumerate, Method::kSplit, Method::kLattice}) {
      const Evaluation result = evaluate(site, {Policy::Kind::kTrigger, threshold}, {method}, context());
      check_holds(result.cost, truth);
      CHECK_THAT(result.cost.cost_rate, near(truth, method == Method::kLattice ? 1e-6 : 1e-10));
    }

    const double length = draws.real(0.2, 8);
    CHECK_THAT(evaluate(site, {Policy::Kind::kCycle, length}).cost.cost_rate,
               near(brute.cycle_cost(length), 1e-11));

    std::vector<int> points;
    for (const Item& item : site.items) points.push_back(draws.whole(-3, item.slots - 1));
    const auto calls = [&](const std::vector<int>& levels) {
      return !std::equal(levels.begin(), levels.end(), points.begin(), std::greater());
    };
    const Cost cost = evaluate(site, {Policy::Kind::kReorder, 0, points}).cost;
    check_holds(cost, brute.cost(calls));
    CHECK(cost.upper - cost.lower < 1e-10 * cost.upper);
  }
}

TEST_CASE("A state whose risk equals the threshold continues", "[vending]") {
  const Site site{{{"a", 3, 1, 0.1}, {"b", 4, 2, 0.1}, {"c", 2, 1, 0.25}}, 0.4, 0};
  const double threshold = GENERATE(0.0, 0.1, 0.3);
  const Method method = GENERATE(Method::kEnumerate, Method::kSplit, Method::kLattice);
  const Cost cost = evaluate(site, {Policy::Kind::kTrigger, threshold}, {method}, cpu_context()).cost;
  check_holds(cost, BruteForce(site).threshold_cost(threshold));
  CHECK_THAT(cost.cost_rate, near(BruteForce(site).threshold_cost(threshold), 1e-6));
}

TEST_CASE("The best cycles beat every other cycle", "[vending]") {
  for (int seed = 0; seed < 50; ++seed) {
    Draws draws(2000 + seed);
    const Site site = random_site(draws);
    const Solution solution = solve(site);
    const BruteForce brute(site);
    for (int quarter = 1; quarter < 80; ++quarter) {
      const double length = quarter / 4.0;
      const double cost = brute.cycle_cost(length) * (1 + 1e-12);
      REQUIRE(solution.fixed_cycle.cost_rate <= cost);
      if (length < site.lead_time) continue;
      REQUIRE(solution.drivable_cycle.cost_rate <= cost);
      if (quarter % 4 == 0) REQUIRE(solution.integer_cycle.cost_rate <= cost);
    }
    if (const auto length = solution.fixed_cycle.cycle_length) {
      CHECK_THAT(solution.fixed_cycle.cost_rate, near(brute.cycle_cost(*length), 1e-11));
    }
  }
}

TEST_CASE("Loose lattice bounds still hold the truth", "[vending][backends]") {
  const Site site = example_site("study6x15", 98.44, 1, -2);
  const Solution exact = solve(site, {Method::kSplit}, cpu_context());
  const double tolerance = GENERATE(0.3, 1e-2, 1e-4, 1e-7);
  const Solution loose = solve(site, {Method::kLattice, tolerance}, context());
  CHECK(loose.provenance.tolerance_met);
  check_holds(loose.optimal.cost, 29.61442737247);
  check_holds(loose.alpha_g.cost, exact.alpha_g.cost.cost_rate);
  check_holds(loose.alpha_ghat.cost, exact.alpha_ghat.cost.cost_rate);
}

TEST_CASE("Results are the same to the last bit on any number of threads", "[vending]") {
  const auto [method, name] =
      GENERATE(std::pair{Method::kEnumerate, "study4"}, std::pair{Method::kSplit, "study10x15"},
               std::pair{Method::kLattice, "plant316"});
  const Site site = example_site(name, 200, 1, method == Method::kSplit ? std::optional(0) : std::nullopt);
  const Solution one = solve(site, {method}, cpu_context(1));
  for (const int threads : {2, 7}) {
    const Solution many = solve(site, {method}, cpu_context(threads));
    CHECK(many.optimal.cost.lower == one.optimal.cost.lower);
    CHECK(many.optimal.cost.cost_rate == one.optimal.cost.cost_rate);
    CHECK(many.alpha_g.cost.cost_rate == one.alpha_g.cost.cost_rate);
  }
}
