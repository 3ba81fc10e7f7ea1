#include <cmath>

#include "core/poisson.hpp"
#include "numerics/special.hpp"
#include "restock/many.hpp"
#include "restock/solve.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "vending/allocate/slot_values.hpp"

using namespace restock;
using namespace restock::test;

namespace {

void check_bounds_hold(const Cost& cost, double truth) {
  CHECK(cost.lower <= truth * (1 + 1e-11));
  CHECK(cost.upper >= truth * (1 - 1e-11));
}

}  // namespace

TEST_CASE("The transform's bounds hold the costs that brute force finds", "[vending][backends]") {
  const double tolerance = GENERATE(1e-2, 1e-4);
  int transformed = 0;
  for (int seed = 0; seed < (on_gpu() ? 10 : 60); ++seed) {
    CAPTURE(seed, tolerance);
    Draws draws(seed);
    Site site = random_site(draws);
    if (seed % 3 == 0) site.items.front().batches.sizes = {{1, 0.5}, {2, 0.3}, {4, 0.2}};
    const BruteForce brute(site);
    const Attempt<Solution> attempt =
        solve_many({&site, 1},
                   {.method = Method::kTransform, .tolerance = tolerance, .threshold_tolerance = 1e-2},
                   context())
            .front();
    if (!attempt) {
      CHECK_THAT(attempt.error, has("cannot bound this site"));
      continue;
    }
    const Solution& solution = attempt.value();
    check_bounds_hold(solution.optimal.cost, brute.optimal_cost());
    if (solution.provenance.method != Method::kTransform) continue;
    ++transformed;
    // A kink of H at α* can need more frequencies than there are.
    const double width =
        (solution.optimal.cost.upper - solution.optimal.cost.lower) / solution.optimal.cost.upper;
    CHECK(solution.provenance.tolerance_met == (width <= tolerance));
    CHECK(width < 3 * tolerance);
    for (const TriggerRule& rule : {solution.alpha_g, solution.alpha_ghat})
      check_bounds_hold(rule.cost, brute.threshold_cost(rule.threshold));
    if (solution.fixed_cycle.cycle_length) {
      CHECK_THAT(solution.fixed_cycle.cost_rate,
                 near(brute.cycle_cost(*solution.fixed_cycle.cycle_length), 1e-10));
    }
  }
  CHECK(transformed > (on_gpu() ? 3 : 25));
}

TEST_CASE("The transform agrees with the lattice on many items, on every instruction set",
          "[vending][backends]") {
  Draws draws(5);
  const Site site = fleet_site(draws);
  const Cost lattice =
      solve(site, {.method = Method::kLattice, .approximations = false}, cpu_context()).optimal.cost;
  const SolveOptions options{.method = Method::kTransform, .tolerance = 1e-5, .approximations = false};
  const Cost on_cpu = solve(site, options, cpu_context()).optimal.cost;
  for_each_instruction_set([&] {
    const Solution solution = solve(site, options, context());
    const Cost& cost = solution.optimal.cost;
    CHECK(solution.provenance.backend == context().backend);
    CHECK_FALSE(solution.has_approximations);
    CHECK(cost.lower <= lattice.lower);
    CHECK(cost.upper >= lattice.upper);
    CHECK_THAT(cost.cost_rate, near(on_cpu.cost_rate, 1e-10));
    REQUIRE(cost.cycle_bounds);
    CHECK(cost.cycle_bounds->lower <= *lattice.cycle_length);
    CHECK(cost.cycle_bounds->upper >= *lattice.cycle_length);
  });
}

TEST_CASE("With no lead time, the approximations' costs are still right", "[vending]") {
  // Few states, so `split` is exact; the lattice alone once put such a rule 0.8% over the optimum.
  const Site site = example_site("study10x15", 222.46, 0, -2);
  const Solution exact = solve(site, {Method::kSplit});
  const Solution solution = solve(site, {Method::kTransform, 1e-5});
  for (const auto rule : {&Solution::alpha_g, &Solution::alpha_ghat}) {
    check_bounds_hold((solution.*rule).cost, (exact.*rule).cost.cost_rate);
    CHECK_THAT((solution.*rule).cost.cost_rate, near((exact.*rule).cost.cost_rate, 5e-4));
  }
}

TEST_CASE("The kernels' Poisson functions agree with Boost.Math", "[numerics]") {
  Draws draws(1);
  for (int i = 0; i < 4000; ++i) {
    const double mean = draws.scale(1e-6, 1e6);
    const double level = std::floor(std::max(0.0, mean + draws.real(-8, 8) * std::sqrt(mean + 1)));
    CAPTURE(mean, level);
    const kernels::PoissonTail tail = kernels::poisson_tail(level, mean);
    CHECK_THAT(tail.mass, near(numerics::poisson_mass(level, mean), 1e-11));
    CHECK_THAT(tail.at_least, near(numerics::poisson_at_least(level, mean), 1e-11));
    const double fractional = level + draws.real(0, 1);
    CHECK_THAT(kernels::poisson_shortage(fractional, mean),
               near(numerics::poisson_shortage(fractional, mean), 1e-8));
  }
}

TEST_CASE("Leaving one item out prices a slot as a whole new solve does", "[planning]") {
  Draws draws(2);
  const Site site = fleet_site(draws);
  const Evaluation best = evaluate(site, {}, {Method::kAuto, 1e-7});
  const std::vector<vending::SlotValue> values = vending::slot_values(site, best.policy.value, {});
  for (std::size_t i = 0; i < site.items.size(); ++i) {
    for (const auto& [slots, value] : {std::pair{1, values[i].one_more}, {-1, values[i].one_less}}) {
      CAPTURE(i, slots);
      Site changed = site;
      changed.items[i].slots += slots;
      const Cost cost = evaluate(changed, {}).cost;
      // The value is the change in a cycle's cost at the old α*, and the cycle's length lies between old and
      // new.
      const double length = (*cost.cycle_length + *best.cost.cycle_length) / 2;
      CHECK_THAT(value / length,
                 within(cost.cost_rate - best.cost.cost_rate, 0.03 * std::abs(value / length) + 2e-5));
    }
  }
}
