// Cases that share curves, against the same sites solved one at a time and against brute force.
#include "restock/cases.hpp"

#include "restock/many.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "vending/engine/plan.hpp"

using namespace restock;
using namespace restock::test;

namespace {

struct Grid {
  Sites sites;
  Cases cases;
};

/// Two of its four pairs of lead time and demand have one product. Its visit costs run from a share of the
/// site's own to a multiple of it.
Grid grid_around(const Site& site, int costs) {
  Grid grid;
  Case row = vending::case_of(site, grid.sites.add(site.items));
  for (const auto& [lead_time, demand] : {std::pair{0.3, 1.0}, {0.1, 3.0}, {2.0, 0.7}, {0.0, 1.0}}) {
    if (on_gpu() && lead_time != 0.3 && lead_time != 0.1) continue;
    for (int i = 0; i < costs; ++i) {
      row.lead_time = lead_time;
      row.demand_scale = demand;
      row.stockout_scale = i % 2 == 0 ? 1 : 2.5;
      row.fixed_cost = site.fixed_cost * std::pow(40, 1.0 * i / costs) / 10;
      grid.cases.add(row);
    }
  }
  return grid;
}

void check_bounds_meet(const Cost& first, const Cost& second) {
  CHECK(first.lower <= second.upper * (1 + 1e-11));
  CHECK(second.lower <= first.upper * (1 + 1e-11));
}

void check_same_cycle(const FixedCycle& found, const FixedCycle& wanted) {
  CHECK_THAT(found.cost_rate, near(wanted.cost_rate, 1e-10));
  CHECK_THAT(found.cycle_length.value_or(-1), near(wanted.cycle_length.value_or(-1), 1e-8));
  CHECK(found.feasible == wanted.feasible);
}

Site variant_of_fleet_site(const std::string& variant) {
  Draws draws(21);
  Site site = fleet_site(draws, 18);
  if (variant == "floor") site.floor = -2;
  if (variant == "review") site.review = 0.7;
  if (variant == "batches") site.items[3].batches.sizes = {{1, 0.5}, {2, 0.3}, {5, 0.2}};
  if (variant == "large item") site.items[0] = {"large", 300, 45, 2};
  return site;
}

}  // namespace

TEST_CASE("A case that shares its curve has the answer of its site alone", "[vending][backends]") {
  const std::string variant = GENERATE("plain", "floor", "review", "batches", "large item");
  const Grid grid = grid_around(variant_of_fleet_site(variant), on_gpu() ? 8 : 30);
  const SolveOptions options{.tolerance = on_gpu() ? 1e-3 : 1e-4, .threshold_tolerance = 1e-2};
  const Answers answers = answer_cases(grid.sites, grid.cases, {options}, context());
  const Answers on_cpu = answer_cases(grid.sites, grid.cases, {options}, cpu_context(1));
  for (std::size_t row = 0; row < answers.size(); ++row) {
    CAPTURE(variant, row);
    const Solution shared = solution_at(answers, row);
    const Solution alone = solve(site_of_case(grid.sites, grid.cases[row]), options, cpu_context());
    CHECK(shared.regime == alone.regime);
    CHECK(shared.provenance.tolerance_met == alone.provenance.tolerance_met);
    CHECK_THAT(shared.optimal.cost.cost_rate, near(on_cpu.rule.cost_rate[row], on_gpu() ? 1e-10 : 0));
    CHECK_THAT(shared.alpha_g.threshold, near(alone.alpha_g.threshold, 1e-9));
    CHECK_THAT(shared.alpha_ghat.threshold, near(alone.alpha_ghat.threshold, 1e-9));
    for (const auto rule : {&Solution::optimal, &Solution::alpha_g, &Solution::alpha_ghat})
      check_bounds_meet((shared.*rule).cost, (alone.*rule).cost);
    for (const auto cycle : {&Solution::fixed_cycle, &Solution::drivable_cycle, &Solution::integer_cycle})
      check_same_cycle(shared.*cycle, alone.*cycle);
    CHECK(shared.integer_cycle.cycle_length == alone.integer_cycle.cycle_length);
    CHECK_THAT(shared.a_min, near(alone.a_min, 1e-9));
    CHECK_THAT(shared.a_max.value_or(-1), near(alone.a_max.value_or(-1), 1e-9));
  }
}

TEST_CASE("Shared curves of small sites hold the costs that brute force finds", "[vending][backends]") {
  const Method method = GENERATE(Method::kAuto, Method::kTransform);
  int checked = 0;
  for (int seed = 0; seed < (on_gpu() ? 3 : 12); ++seed) {
    Draws draws(seed);
    const Grid grid = grid_around(random_site(draws, 3, 5), 14);
    const Answers answers = answer_cases(grid.sites, grid.cases, {{method, 1e-3, true, 5e-2}}, context());
    for (std::size_t row = 0; row < answers.size(); row += 3) {
      CAPTURE(seed, row);
      if (answers.failure[row] && method == Method::kTransform) continue;
      const Solution solution = solution_at(answers, row);
      const BruteForce brute(site_of_case(grid.sites, grid.cases[row]));
      const double truth = brute.optimal_cost();
      check_bounds_meet(solution.optimal.cost, {truth, truth * (1 - 1e-9), truth * (1 + 1e-9)});
      if (const std::optional<double> length = solution.integer_cycle.cycle_length)
        CHECK_THAT(solution.integer_cycle.cost_rate, near(brute.cycle_cost(*length), 1e-10));
      ++checked;
    }
  }
  CHECK(checked > (on_gpu() ? 15 : 150));
}

TEST_CASE("Every kind of policy keeps its meaning under the scales", "[vending][backends]") {
  Grid grid = grid_around(variant_of_fleet_site("plain"), on_gpu() ? 7 : 49);
  Query query{{.tolerance = 1e-3, .threshold_tolerance = 1e-2}};
  for (const char* name :
       {"trigger:4.1", "trigger:9", "cycle:3.3", "cycle:optimal", "cycle:integer", "alpha-g", "optimal"})
    query.policies.push_back(parse_policy(name));
  for (std::size_t row = 0; row < grid.cases.size(); ++row)
    grid.cases.policy[row] = row % query.policies.size();
  const Answers answers = answer_cases(grid.sites, grid.cases, query, context());
  for (std::size_t row = 0; row < answers.size(); ++row) {
    CAPTURE(row);
    const Policy& policy = query.policies[grid.cases.policy[row]];
    const Evaluation shared = evaluation_at(answers, row);
    const Evaluation alone =
        evaluate(site_of_case(grid.sites, grid.cases[row]), policy, query.options, cpu_context());
    check_bounds_meet(shared.cost, alone.cost);
    CHECK(shared.policy.kind == alone.policy.kind);
    CHECK(shared.feasible == alone.feasible);
    const double room = policy.value > 0 ? 0 : policy.kind == Policy::Kind::kOptimal ? 1e-3 : 1e-8;
    CHECK_THAT(shared.policy.value, near(alone.policy.value, room));
  }
}

TEST_CASE("Cases share a curve for each product of lead time and demand, within their group", "[vending]") {
  Grid grid = grid_around(variant_of_fleet_site("plain"), 20);
  const Query query{{.tolerance = 1e-3}};
  CHECK(vending::plan_curves({grid.sites, grid.cases, query}).curves.size() == 3);
  const Answers together = answer_cases(grid.sites, grid.cases, query, cpu_context(1));

  // Other groups before and after them, on other threads, leave the table of cycles in other states.
  Cases crowded;
  for (const std::uint64_t group : {0, 1, 2}) {
    for (std::size_t row = 0; row < grid.cases.size(); ++row) {
      Case own = grid.cases[row];
      own.group = group;
      own.fixed_cost *= group == 1 ? 1 : 0.05 + 2.0 * static_cast<double>(group);
      crowded.add(own);
    }
  }
  CHECK(vending::plan_curves({grid.sites, crowded, query}).curves.size() == 9);
  const Answers among = answer_cases(grid.sites, crowded, query, cpu_context(2));
  for (std::size_t row = 0, size = together.size(); row < size; ++row) {
    CHECK(among.rule.cost_rate[size + row] == together.rule.cost_rate[row]);
    CHECK(among.alpha_g.upper[size + row] == together.alpha_g.upper[row]);
    CHECK(among.integer_cycle.cost_rate[size + row] == together.integer_cycle.cost_rate[row]);
  }
}

TEST_CASE("Both back ends take six items by the same kind of method", "[vending][backends]") {
  Draws draws(6);
  std::vector<Site> sites;
  for (int i = 0; i < 6; ++i) sites.push_back(fleet_site(draws, 6));
  const SolveOptions options{.tolerance = GENERATE(1e-3, 1e-5), .threshold_tolerance = 1e-2};
  const std::vector<Attempt<Solution>> attempts = solve_many(sites, options, context());
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const Solution on_cpu = solve(sites[i], options, cpu_context());
    const Solution& solution = attempts[i].value();
    CHECK((solution.provenance.method == Method::kTransform) ==
          (on_cpu.provenance.method == Method::kTransform));
    CHECK_THAT(solution.optimal.cost.cost_rate, near(on_cpu.optimal.cost.cost_rate, 1e-10));
    CHECK_THAT(solution.alpha_g.cost.cost_rate, near(on_cpu.alpha_g.cost.cost_rate, 1e-9));
  }
}

TEST_CASE("A bad case fails alone, and two steps give what one gives", "[vending]") {
  Sites sites;
  sites.add(paper_site().items);
  sites.add(std::vector{3}, std::vector{-1.0}, std::vector{6.0});
  Cases cases;
  for (const Case& row :
       {Case{0, 10, 1}, {1, 10, 1}, {0, -1, 1}, {0, 0, 1}, {0, 10, 1, {}, {}, 0}, {0, 10, 1, {}, {}, 1e30}})
    cases.add(row);
  const Answers answers = answer_cases(sites, cases);
  CHECK_THAT(answers.rule.cost_rate[0], near(BruteForce(paper_site()).optimal_cost(), 1e-10));
  CHECK_THAT(refusal([&] { solution_at(answers, 1); }), has("item 1: rate must not be negative"));
  CHECK_THAT(refusal([&] { solution_at(answers, 2); }), has("fixed cost"));
  CHECK(std::isnan(answers.fixed_cycle.cost_rate[2]));
  CHECK(answers.regime[3] == Regime::kAlways);
  CHECK(answers.rule.cost_rate[4] == 0);
  CHECK_THROWS_AS(solution_at(answers, 5), LimitError);

  const Answers started = start_cases(sites, cases, {}, {});
  CHECK(started.stage ==
        std::vector{Stage::kDone, Stage::kOpen, Stage::kOpen, Stage::kOpen, Stage::kOpen, Stage::kOpen});
  CHECK(finish_cases(sites, cases, {}, started, std::vector<std::size_t>{3}, {}).rule.cost_rate[0] ==
        answers.rule.cost_rate[3]);
  cases.site[0] = 2;
  CHECK_THAT(refusal([&] { answer_cases(sites, cases); }), has("case 0 names a site"));
}

TEST_CASE("Simulations that run together have the digits that each has alone", "[simulate][backends]") {
  Draws draws(9);
  std::vector<SimulationCall> calls;
  for (const std::uint32_t stream : {0, 1, 2, 3, 4, 5}) {
    Site site = stream % 2 == 0 ? paper_site() : fleet_site(draws, 20 + static_cast<int>(stream));
    if (stream >= 4) site.review = 0.5;
    const Estimator estimator = stream % 3 == 0 ? Estimator::kConditional : Estimator::kPlain;
    calls.push_back(
        {site, {parse_policy("alpha-g"), parse_policy("cycle:3")}, {estimator, 40 + 30 * stream}, 7, stream});
  }
  calls[2].options = {.precision = 5e-3};
  calls.push_back({paper_site(), {parse_policy("trigger:1000")}});
  const std::vector<Attempt<Simulation>> together = simulate_many(calls, context());
  CHECK_THAT(together.back().error, has("never calls"));
  for (std::size_t i = 0; i + 1 < calls.size(); ++i) {
    Context own = context();
    own.seed = calls[i].seed;
    own.stream = calls[i].stream;
    const Simulation alone = simulate(calls[i].site, calls[i].policies, calls[i].options, own);
    CHECK(together[i].value().replications == alone.replications);
    for (const std::size_t p : {0, 1}) {
      CHECK(together[i].value().policies[p].cost_rate.value == alone.policies[p].cost_rate.value);
      CHECK(together[i].value().policies[p].fill_rates == alone.policies[p].fill_rates);
    }
  }
}
