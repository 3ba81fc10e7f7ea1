#include "restock/many.hpp"

#include "restock/simulate.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

constexpr SolveOptions kQuickly{.tolerance = 1e-3, .threshold_tolerance = 1e-2};

/// Large and small sites in turn, so that every route is taken.
std::vector<Site> mixed_fleet(int count) {
  Draws draws(11);
  std::vector<Site> sites;
  for (int i = 0; i < count; ++i) sites.push_back(i % 3 == 0 ? fleet_site(draws, 20) : random_site(draws));
  return sites;
}

std::vector<double> numbers_of(const Solution& solution) {
  return {solution.optimal.cost.cost_rate, solution.optimal.cost.lower,      solution.optimal.cost.upper,
          solution.alpha_g.threshold,      solution.alpha_g.cost.cost_rate,  solution.alpha_ghat.threshold,
          solution.fixed_cycle.cost_rate,  solution.integer_cycle.cost_rate, solution.a_min};
}

}  // namespace

TEST_CASE("A site's result among many depends on neither its neighbours nor the threads",
          "[vending][backends]") {
  const std::vector<Site> sites = mixed_fleet(on_gpu() ? 12 : 90);
  const auto together = solve_many(sites, kQuickly, context());
  Context one_thread = context();
  one_thread.threads = 1;
  const auto reversed = solve_many(std::vector(sites.rbegin(), sites.rend()), kQuickly, one_thread);
  for (std::size_t i = 0; i < sites.size(); ++i) {
    CAPTURE(i);
    const Solution& solution = together[i].value();
    CHECK(numbers_of(solution) == numbers_of(reversed[sites.size() - 1 - i].value()));
    CHECK(numbers_of(solution) ==
          numbers_of(solve_many({&sites[i], 1}, kQuickly, context()).front().value()));
    const Solution alone = solve(sites[i], kQuickly, cpu_context());
    CHECK_THAT(solution.optimal.cost.cost_rate, near(alone.optimal.cost.cost_rate, 1e-10));
    CHECK_THAT(solution.alpha_ghat.threshold, near(alone.alpha_ghat.threshold, 1e-10));
    if (i % 3 != 0)
      CHECK_THAT(solution.optimal.cost.cost_rate, near(BruteForce(sites[i]).optimal_cost(), 1e-9));
  }
}

TEST_CASE("One site's bad input is its own error", "[vending][backends]") {
  std::vector<Site> sites = mixed_fleet(6);
  const auto sound = solve_many(sites, kQuickly, context());
  sites[1].items.front().rate = -1;
  sites[3].items.clear();
  sites[4].items.front().slots = kMostSlotsPerItem + 1;
  const auto attempts = solve_many(sites, kQuickly, context());
  CHECK_THAT(attempts[1].error, has("rate"));
  CHECK_THROWS_AS(attempts[3].value(), InputError);
  CHECK_THAT(attempts[4].error, has("slots must be"));
  for (const int i : {0, 2, 5}) CHECK(numbers_of(attempts[i].value()) == numbers_of(sound[i].value()));
  CHECK_THROWS_AS(solve_many(sites, {.tolerance = -1}), InputError);
  CHECK(solve_many({}).empty());
}

TEST_CASE("Each of many sites may have its own policy", "[vending][backends]") {
  const std::vector<Site> sites(7, paper_site());
  std::vector<Policy> policies;
  for (const char* name :
       {"trigger:7", "cycle:2", "reorder:0,2", "optimal", "trigger:5", "reorder:1", "cycle:integer"})
    policies.push_back(parse_policy(name));
  const auto attempts = evaluate_many(sites, policies, {}, context());
  const BruteForce brute(paper_site());
  CHECK_THAT(attempts[0].value().cost.cost_rate, near(brute.threshold_cost(7), 1e-10));
  CHECK_THAT(attempts[1].value().cost.cost_rate, near(brute.cycle_cost(2), 1e-10));
  const auto calls = [](const BruteForce::Levels& levels) { return levels[0] <= 0 || levels[1] <= 2; };
  CHECK_THAT(attempts[2].value().cost.cost_rate, near(brute.cost(calls), 1e-9));
  CHECK_THAT(attempts[3].value().cost.cost_rate, near(brute.optimal_cost(), 1e-10));
  CHECK_THAT(attempts[4].value().cost.cost_rate, near(brute.threshold_cost(5), 1e-10));
  CHECK_THAT(attempts[5].error, has("reorder point"));
  CHECK(attempts[6].value().policy.value == 2);
}

TEST_CASE("A heatmap's cells are those of single evaluations, whichever axis is the visit cost",
          "[vending][backends]") {
  Draws draws(3);
  const Site site = fleet_site(draws, 20);
  const SiteAxis costs{SiteAxis::Parameter::kFixedCost, {30, 5, 60, 1e4}};
  const SiteAxis lead_times{SiteAxis::Parameter::kLeadTime, {0.5, 2}};
  const CostMapOptions options{parse_policy("optimal"), parse_policy("cycle:optimal"), {.tolerance = 1e-3}};
  const CostMap across = map_cost_ratio(site, costs, lead_times, options, context());
  const CostMap up = map_cost_ratio(site, lead_times, costs, options, context());
  for (std::size_t i = 0; i < across.cells.size(); ++i) {
    const CostMapCell& cell = across.cells[i];
    Site own = site;
    own.fixed_cost = cell.x;
    own.lead_time = cell.y;
    const Solution solution =
        solve(own, {.method = Method::kLattice, .tolerance = 1e-5, .approximations = false}, cpu_context());
    CHECK_THAT(cell.policy_cost, near(solution.optimal.cost.cost_rate, 5e-4));
    CHECK_THAT(cell.baseline_cost, near(solution.fixed_cycle.cost_rate, 1e-10));
    CHECK(up.cells[i % 4 * 2 + i / 4].policy_cost == cell.policy_cost);
  }
}
