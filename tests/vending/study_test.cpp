// The methods and draws of the paper's numerical study.
#include <cmath>

#include "restock/solve.hpp"
#include "restock/trial.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

TEST_CASE("The linear program agrees with backward induction", "[planning]") {
#if RESTOCK_WITH_CLP
  for (int seed = 0; seed < 80; ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    const Site site = random_site(draws, 3);
    const Solution solution = solve(site, {Method::kLinearProgram});
    CHECK_THAT(solution.optimal.cost.cost_rate, near(BruteForce(site).optimal_cost(), 1e-8));
    if (solution.regime == Regime::kTrigger) CHECK(solution.provenance.method == Method::kLinearProgram);
  }
  CHECK_THAT(refusal([] { solve(example_site("study6x15", 98, 1, -2), {Method::kLinearProgram}); }),
             has("--method split"));
  CHECK_THAT(refusal([] { solve(example_site("batch3", 18, 1), {Method::kLinearProgram}); }), has("batch"));
#else
  CHECK_THAT(refusal([] { solve(paper_site(), {Method::kLinearProgram}); }), has("no Clp"));
#endif
}

TEST_CASE("reorder:optimal beats every other set of points", "[planning]") {
  const Policy best{Policy::Kind::kOptimalReorder};
  CHECK(to_string(evaluate(paper_site(), best).policy) == "reorder:0,2");
  for (int seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    Site site = random_site(draws, 3, 4);
    if (seed % 5 == 0) site.items[0].batches.sizes = {{1, 0.5}, {2, 0.5}};
    const Evaluation found = evaluate(site, best);
    CHECK(found.provenance.warnings.empty());
    CHECK(found.cost.cost_rate >= solve(site).optimal.cost.lower);
    double least = HUGE_VAL;
    for (int code = 0; code < 7 * 7 * 7; ++code) {
      std::vector<int> points;
      int rest = code;
      for (const Item& item : site.items)
        points.push_back(item.slots - 1 - std::exchange(rest, rest / 7) % 7);
      if (rest == 0)
        least = std::min(least, evaluate(site, {Policy::Kind::kReorder, 0, points}).cost.cost_rate);
    }
    CHECK(found.cost.cost_rate <= least * (1 + 1e-9));
  }
  const Evaluation plant = evaluate(example_site("plant316", 200, 0.5), best);
  CHECK_THAT(plant.provenance.warnings.at(0), has("too many"));
  CHECK(plant.cost.cost_rate > 35.7063);
  CHECK(plant.cost.cost_rate < 38.8641);
}

TEST_CASE("Table 2: the fixed cycle's mean excess, within sampling error", "[planning]") {
  const auto [items, printed_mean, printed_sd] =
      GENERATE(std::tuple{2, 9.79, 6.81}, std::tuple{4, 5.53, 4.62}, std::tuple{6, 3.55, 3.12});
  double cycle = 0;
  double alpha_ghat = 0;
  for (std::uint32_t trial = 0; trial < 400; ++trial) {
    const Site site = draw_trial_site(items, {.stream = trial});
    const Solution solution = solve(site);
    REQUIRE(site.fixed_cost > solution.a_min);
    REQUIRE(site.fixed_cost < *solution.a_max);
    cycle += (solution.fixed_cycle.cost_rate / solution.optimal.cost.cost_rate - 1) / 4;
    alpha_ghat += (solution.alpha_ghat.cost.cost_rate / solution.optimal.cost.cost_rate - 1) / 4;
  }
  CHECK_THAT(cycle, within(printed_mean, 3.5 * printed_sd * std::sqrt(1.0 / 100 + 1.0 / 400)));
  CHECK(alpha_ghat < 0.05);
}

TEST_CASE("Sharing lattices changes no bit", "[planning]") {
  Context sharing = cpu_context();
  sharing.shared = make_shared_work();
  for (const double lead_time : {1.0, 0.9}) {
    for (const double fixed_cost : {100.0, 101.0, 150.0, 100.5}) {
      const Site site = example_site("study4", fixed_cost, lead_time);
      CHECK(solve(site, {Method::kLattice}, sharing).optimal.cost.lower ==
            solve(site, {Method::kLattice}, cpu_context()).optimal.cost.lower);
    }
  }
  // A lattice that is worked out asks whether to go on, and one that is remembered has no need to.
  const auto reports_of = [](Context own) {
    int reports = 0;
    own.threads = 1;
    own.progress = [&](std::optional<double>) { return ++reports > 0; };
    solve(example_site("study4", 100.7, 1), {Method::kLattice}, own);
    return reports;
  };
  CHECK(2 * reports_of(sharing) < reports_of(cpu_context()));
}
