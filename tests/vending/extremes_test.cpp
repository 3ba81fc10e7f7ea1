// Seeded sites with extreme rates, costs and capacities. RESTOCK_TEST_SITES sets how many.
#include <cmath>
#include <cstdlib>

#include "restock/solve.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

Site extreme_site(Draws& draws) {
  Site site{.lead_time = draws.chance(0.15) ? 0 : draws.scale(1e-5, 1e2)};
  const double spread = draws.scale(1, 1e4);
  double stock_value = 0;
  for (int i = draws.whole(1, 5); i > 0; --i) {
    const int slots =
        draws.chance(0.03) ? 0 : static_cast<int>(draws.scale(1, draws.chance(0.15) ? 3000 : 25));
    site.items.push_back({"", slots, draws.scale(1 / spread, spread),
                          draws.chance(0.03) ? 0 : draws.scale(1 / spread, spread)});
    stock_value += slots * site.items.back().stockout_cost;
  }
  const double share = draws.chance(0.1)   ? 1 - draws.scale(1e-15, 0.1)
                       : draws.chance(0.5) ? draws.real(0, 1.1)
                                           : draws.scale(1e-9, 1);
  site.fixed_cost = share * stock_value;
  if (draws.chance(0.4)) site.floor = -static_cast<int>(draws.scale(1, 200));
  return site;
}

void require_sound(const Solution& solution) {
  for (const TriggerRule* rule : {&solution.optimal, &solution.alpha_g, &solution.alpha_ghat}) {
    REQUIRE(std::isfinite(rule->threshold + rule->cost.upper + rule->cost.cycle_length.value_or(0)));
    REQUIRE(rule->cost.lower >= 0);
    REQUIRE(rule->cost.lower <= rule->cost.cost_rate);
    REQUIRE(rule->cost.cost_rate <= rule->cost.upper);
  }
  REQUIRE(std::isfinite(solution.fixed_cycle.cost_rate + solution.integer_cycle.cost_rate + solution.a_min));
}

void check_overlap(const Cost& a, const Cost& b, double scale = 1) {
  CHECK(a.lower * scale <= b.upper);
  CHECK(b.lower <= a.upper * scale);
}

int setting(const char* name, int usual) {
  return std::getenv(name) != nullptr ? std::atoi(std::getenv(name)) : usual;
}

}  // namespace

TEST_CASE("On extreme sites the methods' bounds overlap, and units scale the answer", "[extremes]") {
  Context modest = cpu_context(1);
  modest.memory_budget = 8'000'000;
  const int first = setting("RESTOCK_TEST_FIRST_SITE", 0);
  const int count = setting("RESTOCK_TEST_SITES", 300);
  int compared = 0;
  int met = 0;
  int transformed = 0;
  for (int seed = first; seed < first + count; ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    Site site = extreme_site(draws);
    const Solution lattice = solve(site, {Method::kLattice}, modest);
    require_sound(lattice);
    met += lattice.provenance.tolerance_met;
    std::vector<Solution> others{lattice};
    if (!site.floor && lattice.fixed_cycle.feasible)
      CHECK(lattice.optimal.cost.lower <= lattice.fixed_cycle.cost_rate);
    for (const Method method : {Method::kEnumerate, Method::kSplit}) {
      CAPTURE(method);
      try {
        const Solution exact = solve(site, {method}, modest);
        require_sound(exact);
        for (const auto rule : {&Solution::optimal, &Solution::alpha_g, &Solution::alpha_ghat})
          check_overlap((exact.*rule).cost, (lattice.*rule).cost);
        ++compared;
        others.push_back(exact);
      } catch (const LimitError& error) {
        CHECK_THAT(explained(error), has("--method"));
      }
    }

    try {
      const Solution transform = solve(site, {Method::kTransform, 1e-4}, modest);
      require_sound(transform);
      transformed += transform.provenance.method == Method::kTransform;
      for (const Solution& other : others) {
        for (const auto rule : {&Solution::optimal, &Solution::alpha_g, &Solution::alpha_ghat})
          check_overlap((transform.*rule).cost, (other.*rule).cost);
      }
    } catch (const LimitError& error) {
      CHECK_THAT(explained(error), has("--method auto"));
    }

    const double time = draws.scale(1e-9, 1e9);
    const double money = draws.scale(1e-9, 1e9);
    site.lead_time *= time;
    site.fixed_cost *= money;
    for (Item& item : site.items) {
      item.rate /= time;
      item.stockout_cost *= money;
    }
    const Solution scaled = solve(site, {}, modest);
    require_sound(scaled);
    check_overlap(lattice.optimal.cost, scaled.optimal.cost, money / time);
    CHECK_THAT(scaled.fixed_cycle.cost_rate, near(lattice.fixed_cycle.cost_rate * money / time, 1e-9));
    CHECK_THAT(scaled.alpha_g.threshold, near(lattice.alpha_g.threshold * money / time, 1e-6));
    CHECK_THAT(scaled.alpha_ghat.threshold, near(lattice.alpha_ghat.threshold * money / time, 1e-8));
  }
  WARN(count << " sites: the lattice met 1e-6 on " << met << ", and was compared with a state method "
             << compared << " times; the transform took " << transformed);
  CHECK(transformed > count / 4);
  CHECK(compared > count);
  CHECK(met > 0.9 * count);
}

TEST_CASE("A fine pass's bounds hold where its few nodes would mislead", "[extremes]") {
  // The first three have a threshold next to the full site's risk, and the others no state near the optimum.
  const int seed = GENERATE(202, 569, 1370, 379, 1932, 2367, 3860, 5428, 6009);
  const double tolerance = GENERATE(1e-4, 1e-6);
  CAPTURE(seed, tolerance);
  Draws draws(seed);
  const Site site = extreme_site(draws);
  const Solution lattice = solve(site, {Method::kLattice, 1e-7}, cpu_context(1));
  const Solution transform = solve(site, {Method::kTransform, tolerance}, cpu_context(1));
  for (const auto rule : {&Solution::optimal, &Solution::alpha_g, &Solution::alpha_ghat})
    check_overlap((transform.*rule).cost, (lattice.*rule).cost);
}

TEST_CASE("With reviews, the transform's bounds hold the listed costs of extreme sites", "[extremes]") {
  const int first = setting("RESTOCK_TEST_FIRST_SITE", 0);
  const int count = setting("RESTOCK_TEST_SITES", 300);
  std::vector<int> seeds{8730, 9636, 9791};  // Their visits cost all but 2e-7 of what they can save.
  for (int seed = first; seed < first + count; ++seed) seeds.push_back(seed);
  int compared = 0;
  for (const int seed : seeds) {
    CAPTURE(seed);
    Draws draws(seed);
    Site site = extreme_site(draws);
    double lasts = HUGE_VAL;
    for (const Item& item : site.items) lasts = std::min(lasts, (item.slots + 1) / item.rate);
    site.review = lasts * draws.scale(0.03, 30);
    std::vector<Solution> solutions;
    for (const Method method : {Method::kEnumerate, Method::kTransform}) {
      try {
        require_sound(solutions.emplace_back(solve(site, {method, 1e-3}, cpu_context(1))));
      } catch (const LimitError& error) {
        CHECK_THAT(explained(error), has("review"));
      }
    }
    if (solutions.size() < 2) continue;
    ++compared;
    for (const auto rule : {&Solution::optimal, &Solution::alpha_g, &Solution::alpha_ghat})
      check_overlap((solutions[0].*rule).cost, (solutions[1].*rule).cost);
  }
  WARN(seeds.size() << " sites: both methods answered " << compared);
  CHECK(compared > count / 3);
}
