// Regimes, refusals and limits.
#include <cmath>

#include "numerics/special.hpp"
#include "restock/solve.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

TEST_CASE("The regimes always and never", "[vending]") {
  Site site = paper_site();
  site.fixed_cost = 42;
  Solution solution = solve(site);
  CHECK(solution.regime == Regime::kNever);
  CHECK(solution.optimal.cost.cost_rate == 18);
  CHECK_FALSE(solution.optimal.cost.cycle_length);
  CHECK_FALSE(solution.fixed_cycle.cycle_length);

  site.items.push_back({"idle", 50, 0, 9});
  CHECK(solve(site).regime == Regime::kNever);

  site.fixed_cost = 0.5;
  solution = solve(site);
  CHECK(solution.regime == Regime::kAlways);
  CHECK_THAT(solution.optimal.cost.cost_rate, near(1.090867616426, 1e-11));
  CHECK(solution.optimal.cost.continue_states == 0U);
  CHECK_THAT(solution.provenance.warnings.at(0), has("cannot be driven"));

  CHECK(solve({{{"idle", 3, 0, 1}}, 5, 1, -2}).optimal.cost.cost_rate == 0);
  CHECK(solve({paper_site().items, 0, 0}).optimal.cost.cost_rate == 0);
  CHECK(solve({paper_site().items, 10, 1, 3}).regime == Regime::kAlways);
  CHECK_THAT(refusal([] { solve({paper_site().items, 10, 0, 3}); }), has("infinite"));
}

TEST_CASE("An endless continue set has no count", "[vending]") {
  const Site site{{{"cheap", 3, 1, 1}, {"dear", 8, 1, 20}}, 20, 1};
  CHECK_FALSE(solve(site, {Method::kEnumerate}).optimal.cost.continue_states);
  CHECK(rank_states(site, [](const RankedState&) {}));
}

TEST_CASE("Eq. 15's sum on a large site equals the sum term by term", "[vending]") {
  Site site = example_site("plant316", 900, 0.5);
  site.items.resize(150);
  double rate = 0;
  std::vector<int> full;
  for (const Item& item : site.items) {
    rate += item.rate;
    full.push_back(item.slots);
  }
  double total = rate * stopping_cost(site, full);
  double best = HUGE_VAL;
  for (int n = 0; n < 2000; ++n) {
    for (const Item& item : site.items) {
      total += item.rate * item.stockout_cost *
               numerics::poisson_at_least(item.slots - item.rate * n / rate, item.rate / 2);
    }
    best = std::min(best, total / (n + 1 + rate / 2));
  }
  CHECK_THAT(solve(site, {Method::kAuto, 1e-3}, cpu_context()).alpha_ghat.threshold, near(best, 1e-10));
}

TEST_CASE("Eq. 14 finds a minimum at a corner", "[vending]") {
  // With no lead time the expected cost is flat until the first item runs dry, at time 2.
  CHECK_THAT(solve({paper_site().items, 10, 0}).alpha_g.threshold, near(5, 1e-13));
}

TEST_CASE("A job that does not fit is refused, naming the method that does", "[vending][backends]") {
  Context small = context();
  small.memory_budget = 5'000'000;
  const Site six = example_site("study6x15", 98.44, 1, -2);
  CHECK_THAT(refusal([&] { solve(six, {Method::kEnumerate}, small); }),
             has("budget is 5 MB") && has("--method split"));
  CHECK_THAT(solve(six, {}, small).optimal.cost.cost_rate, near(29.61442737247, 1e-6));
  CHECK_THAT(refusal([&] { solve(example_site("study12x15", 91.83, 1, -2), {Method::kSplit}, small); }),
             has("--method lattice"));
  CHECK_THAT(refusal([&] { solve(example_site("plant316", 200, 0.5), {Method::kEnumerate}, context()); }),
             has("use --method lattice"));
  small.memory_budget = 1000;
  CHECK_THAT(refusal([&] { solve(six, {Method::kLattice}, small); }), has("raise --memory"));
}

TEST_CASE("A tolerance that cannot be met is reported", "[vending]") {
  Context small = cpu_context();
  small.memory_budget = 400'000;
  const Solution solution = solve(example_site("study6x15", 98.44, 1, -2), {Method::kLattice, 1e-11}, small);
  CHECK_FALSE(solution.provenance.tolerance_met);
  CHECK_THAT(solution.provenance.warnings.at(0), has("was not met"));
  CHECK(solution.optimal.cost.lower <= 29.61442737247);
  CHECK(solution.optimal.cost.upper >= 29.61442737247);
  CHECK_FALSE(solve(paper_site(), {Method::kSplit, 1e-15}).provenance.tolerance_met);
}

TEST_CASE("Bad sites and policies are refused by name", "[vending]") {
  CHECK_THAT(refusal([] { solve({}); }), has("no items"));
  CHECK_THAT(refusal([] { solve({{{"a", 3, -1, 1}}, 1, 1}); }), has("item 'a': rate"));
  CHECK_THAT(refusal([] { solve({{{"a", 3, 1, NAN}}, 1, 1}); }), has("stockout_cost must be a finite"));
  CHECK_THAT(refusal([] { solve({{{"a", 3, 1, 1}}, 1, -1}); }), has("lead time"));
  CHECK_THAT(refusal([] { solve(paper_site(), {Method::kAuto, 0}); }), has("tolerance"));
  CHECK_THAT(refusal([] { evaluate(paper_site(), parse_policy("reorder:1")); }),
             has("1 reorder points for 2 items"));
  CHECK_THAT(refusal([] { evaluate(paper_site(), parse_policy("cycle:0")); }), has("above 0"));
  CHECK_THAT(refusal([] { parse_policy("trigger:nan"); }), has("finite"));
  CHECK_THAT(refusal([] { parse_policy("reorder:1,2.5"); }), has("whole"));
  CHECK_THAT(refusal([] { parse_policy("weekly"); }), has("cycle:LENGTH"));
  CHECK_THAT(refusal([] { ghat(paper_site(), {4, 4}); }), has("level of item 'gloves'"));
}

TEST_CASE("The progress callback can cancel", "[vending]") {
  Context cancelling = cpu_context();
  cancelling.progress = [](std::optional<double>) { return false; };
  CHECK_THROWS_AS(solve(example_site("plant316", 200, 0.5), {}, cancelling), Cancelled);
}
