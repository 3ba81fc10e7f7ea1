// The worked example of Sindermann, Gel and Erkip, and values from a separate implementation.
#include "restock/solve.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

TEST_CASE("Table 1: the ranked states", "[vending][backends]") {
  const std::vector<RankedState> printed{{{3, 4}, 2.1963, 1.0000, 11.3230, 1.3333, 8.4922, true},
                                         {{2, 4}, 3.3000, 0.3333, 11.6896, 1.4444, 8.0928, true},
                                         {{3, 3}, 4.3617, 0.6667, 12.6589, 1.6667, 7.5953, true},
                                         {{2, 3}, 5.4653, 0.4444, 13.4686, 1.8148, 7.4215, true},
                                         {{1, 4}, 5.5072, 0.1111, 13.6726, 1.8519, 7.3832, true},
                                         {{3, 2}, 7.6097, 0.4444, 14.7999, 2.0000, 7.4000, false}};
  std::vector<RankedState> rows;
  const bool cut = rank_states(
      paper_site(), [&](const RankedState& row) { rows.push_back(row); }, context());
  CHECK_FALSE(cut);
  REQUIRE(rows.size() == printed.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    CAPTURE(i);
    CHECK(rows[i].levels == printed[i].levels);
    CHECK(rows[i].continues == printed[i].continues);
    for (const auto field : {&RankedState::ghat, &RankedState::visit_probability, &RankedState::cycle_cost,
                             &RankedState::cycle_length, &RankedState::cost_rate}) {
      CHECK_THAT(rows[i].*field, within(printed[i].*field, 5.1e-5));
    }
    CHECK_THAT(ghat(paper_site(), rows[i].levels), near(rows[i].ghat, 1e-13));
    CHECK_THAT(visit_probability(paper_site(), rows[i].levels), near(rows[i].visit_probability, 1e-13));
  }
}

TEST_CASE("Section 4.4: the optimum and both approximations", "[vending][backends]") {
  const Method method = GENERATE(Method::kEnumerate, Method::kSplit, Method::kLattice);
  const Solution solution = solve(paper_site(), {method}, context());
  CHECK(solution.provenance.method == method);
  CHECK(solution.provenance.backend == context().backend);
  const double digits = method == Method::kLattice ? 1e-6 : 1e-11;
  CHECK_THAT(solution.optimal.cost.cost_rate, near(7.383179437895, digits));
  CHECK_THAT(*solution.optimal.cost.cycle_length, near(50.0 / 27, digits));
  if (method != Method::kLattice) CHECK(solution.optimal.cost.continue_states == 5U);
  CHECK_THAT(solution.alpha_g.threshold, within(6.9199, 5e-5));
  CHECK_THAT(solution.alpha_ghat.threshold, within(7.2830, 5e-5));
  CHECK_THAT(solution.alpha_g.cost.cost_rate, near(7.383179437895, digits));
  CHECK_THAT(solution.alpha_ghat.cost.cost_rate, near(7.383179437895, digits));
  CHECK_THAT(*solution.fixed_cycle.cycle_length, near(1.881656094374, 1e-11));
  CHECK(solution.integer_cycle.cycle_length == 2);
  CHECK_THAT(solution.integer_cycle.cost_rate, near(7.998454425146516, 1e-12));
}

TEST_CASE("Figure 2: the trigger set is no box of reorder points", "[vending]") {
  const Site site = paper_site();
  const double alpha = solve(site).optimal.threshold;
  const std::vector<std::vector<int>> waits{{1, 4}, {2, 3}, {2, 4}, {3, 3}, {3, 4}};
  std::vector<std::vector<int>> found;
  for (int first = -2; first <= 3; ++first) {
    for (int second = -2; second <= 4; ++second) {
      if (ghat(site, {first, second}) <= alpha) found.push_back({first, second});
    }
  }
  CHECK(found == waits);
  CHECK_THAT(evaluate(site, parse_policy("reorder:0,2")).cost.cost_rate, near(7.394311242544, 1e-11));
}

TEST_CASE("Eq. 1: G counts the units that are lost already", "[vending]") {
  CHECK_THAT(stopping_cost(paper_site(), {3, 4}), within(11.3230 - 2.1963 / 3, 1e-4));
  CHECK_THAT(stopping_cost(paper_site(), {0, -2}), near(10 + 6 * 1 + 6 * 4, 1e-14));
}

TEST_CASE("Propositions 3 and 4: A_min and A_max", "[vending]") {
  Site site = example_site("study4", 50, 1, -2);
  const Solution solution = solve(site);
  site.fixed_cost = *solution.a_max;
  CHECK_THAT(*solve(site).fixed_cycle.cycle_length, near(18.0 / 4, 1e-12));
  site = paper_site();
  CHECK_FALSE(solve(site).a_max);
  const double a_min = solve(site).a_min;
  site.fixed_cost = a_min * 0.999;
  CHECK(solve(site).regime == Regime::kAlways);
  CHECK_FALSE(solve(site).fixed_cycle.feasible);
  site.fixed_cost = a_min * 1.001;
  CHECK(solve(site).regime == Regime::kTrigger);
  CHECK(solve(site).optimal.cost.continue_states == 1U);
}

TEST_CASE("Four items, with and without a floor", "[vending][backends]") {
  const Method method = GENERATE(Method::kEnumerate, Method::kSplit, Method::kLattice);
  const double digits = method == Method::kLattice ? 1e-6 : 1e-11;
  CHECK_THAT(solve(example_site("study4", 101.56, 1, -2), {method}, context()).optimal.cost.cost_rate,
             near(27.95675238191, digits));
  CHECK_THAT(solve(example_site("study4", 101.56, 1), {method}, context()).optimal.cost.cost_rate,
             near(27.95403232626, digits));
}

TEST_CASE("Sizes that the paper calls intractable", "[vending]") {
  const Solution ten = solve(example_site("study10x15", 222.46, 1, -2), {Method::kSplit}, cpu_context());
  CHECK_THAT(ten.optimal.cost.cost_rate, near(70.59641036609, 1e-11));
  CHECK_THAT(static_cast<double>(*ten.optimal.cost.continue_states), near(1.5e12, 0.04));

  const Solution plant = solve(example_site("plant316", 200, 0.5), {}, cpu_context());
  CHECK(plant.provenance.tolerance_met);
  CHECK(plant.optimal.cost.lower <= 35.7063333);
  CHECK(plant.optimal.cost.upper >= 35.7063325);
  CHECK(plant.optimal.cost.upper - plant.optimal.cost.lower <= 36e-6);
  CHECK_THAT(plant.fixed_cycle.cost_rate, near(38.86417311255, 1e-11));
  CHECK_THAT(plant.alpha_g.threshold, near(31.52130416051, 1e-10));
  CHECK_THAT(plant.alpha_ghat.threshold, near(31.87597670391, 1e-10));
}
