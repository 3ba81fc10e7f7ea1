#include "restock/simulate.hpp"

#include <cmath>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

std::vector<Policy> policies(const std::vector<std::string>& names) {
  std::vector<Policy> parsed;
  for (const std::string& name : names) parsed.push_back(parse_policy(name));
  return parsed;
}

bool covers(const Estimate& estimate, double truth) {
  return estimate.lower <= truth && truth <= estimate.upper;
}

Site part_of_plant(std::size_t items, bool batches) {
  Site site = example_site("plant316", 60, 0.5, -1);
  site.items.resize(items);
  for (std::size_t i = 0; batches && i < items; i += 2) site.items[i].batches.sizes = {{1, 0.6}, {3, 0.4}};
  return site;
}

constexpr int kJumpingCases = 5;

/// Sites with many customers an item, on which the conditional estimator jumps, and their rules.
std::pair<Site, std::vector<Policy>> jumping_case(int index) {
  Site even{std::vector<Item>(17, {"coil", 14, 1, 5}), 60, 0.5};
  if (index == 0) return {even, policies({"optimal", "trigger:20", "cycle:12", "trigger:0"})};
  if (index == 1) return {even, policies({"cycle:11"})};
  if (index == 2) return {even, {{.kind = Policy::Kind::kReorder, .reorder_points = std::vector(17, -1)}}};
  if (index == 3) return {example_site("plant316", 200, 0.5, -1), policies({"optimal"})};
  even.items[5] = {"water", 900, 80, 1};  // So fast that it cuts the jump short.
  return {even, policies({"optimal"})};
}

void check_same_everywhere(const Site& site, const std::vector<Policy>& rules,
                           const SimulateOptions& options) {
  const Simulation wanted = simulate(site, rules, options, cpu_context(1));
  for_each_instruction_set([&] {
    const Simulation got = simulate(site, rules, options, context());
    for (std::size_t i = 0; i < rules.size(); ++i) {
      CHECK(got.policies[i].events == wanted.policies[i].events);
      CHECK(got.policies[i].fill_rates == wanted.policies[i].fill_rates);
      CHECK_THAT(got.policies[i].cost_rate.value, near(wanted.policies[i].cost_rate.value, 1e-10));
      CHECK_THAT(got.policies[i].cost_rate.std_error, near(wanted.policies[i].cost_rate.std_error, 1e-7));
    }
  });
}

}  // namespace

TEST_CASE("Both estimators agree with the exact cost of every kind of policy", "[simulate][backends]") {
  const Estimator estimator = GENERATE(Estimator::kPlain, Estimator::kConditional);
  const auto rules = policies({"optimal", "alpha-g", "trigger:1", "trigger:15", "cycle:2", "cycle:optimal",
                               "reorder:0,2", "reorder:-2,3"});
  const Simulation result =
      simulate(paper_site(), rules, {estimator, on_gpu() ? 20'000 : 400'000}, context());
  CHECK(result.backend == context().backend);
  for (std::size_t i = 0; i < rules.size(); ++i) {
    CAPTURE(i);
    const Cost exact = evaluate(paper_site(), rules[i]).cost;
    const PolicyEstimate& estimate = result.policies[i];
    CHECK_THAT(estimate.cost_rate.value, within(exact.cost_rate, 4.5 * estimate.cost_rate.std_error + 1e-12));
    CHECK(estimate.cost_rate.std_error < 0.01 * exact.cost_rate);
    CHECK_THAT(estimate.cycle_length, near(*exact.cycle_length, 0.02));
    CHECK_THAT(estimate.visit_cost_rate + estimate.stockout_cost_rate, near(estimate.cost_rate.value, 1e-13));
  }
}

TEST_CASE("Simulation agrees with the exact cost on random and large sites", "[simulate]") {
  std::vector<Site> sites{example_site("plant316", 200, 0.5), example_site("fast-mover", 30, 1),
                          example_site("batch3", 18, 0.5), part_of_plant(40, true)};
  for (int seed = 0; seed < 40; ++seed) {
    Draws draws(seed);
    const Site site = random_site(draws);
    if (solve(site).regime != Regime::kNever) sites.push_back(site);
  }
  for (const Site& site : sites) {
    const double exact = solve(site, {}, cpu_context()).optimal.cost.cost_rate;
    for (const Estimator estimator : {Estimator::kPlain, Estimator::kConditional}) {
      const Estimate cost = simulate(site, {{}}, {estimator, 40'000}, cpu_context()).policies[0].cost_rate;
      CHECK_THAT(cost.value, within(exact, 4.5 * cost.std_error + 1e-4 * exact));
    }
  }
}

TEST_CASE("Fill rates match the shortage of a fixed cycle", "[simulate]") {
  Site site = paper_site();
  site.items.insert(site.items.begin(), {"idle", 5, 0, 1});
  const auto fill_rates = simulate(site, policies({"cycle:2"}), {Estimator::kPlain, 400'000}, cpu_context())
                              .policies[0]
                              .fill_rates;
  CHECK_FALSE(fill_rates[0]);
  // E(D − 3)⁺ = 9e^−2 − 1 at mean 2.
  CHECK_THAT(*fill_rates[1], within(1 - (9 * std::exp(-2) - 1) / 2, 0.002));
  CHECK_THAT(*fill_rates[2], within(1 - 128.0 / 3 * std::exp(-4) / 4, 0.002));
}

TEST_CASE("95% intervals cover the exact value about 95% of the time", "[simulate]") {
  const Estimator estimator = GENERATE(Estimator::kPlain, Estimator::kConditional);
  const double optimal = 7.383179437895;
  const double cycle = 7.998454425146516;
  constexpr int kSeeds = 1500;
  std::array<int, 4> covered{};
  for (Context seeded = cpu_context(1); seeded.seed <= kSeeds; ++seeded.seed) {
    const Simulation result =
        simulate(paper_site(), policies({"trigger:7.4", "cycle:2"}), {estimator, 2000}, seeded);
    covered[0] += covers(result.policies[0].cost_rate, optimal);
    covered[1] += covers(result.policies[1].cost_rate, cycle);
    covered[2] += covers(result.comparisons[0].difference, optimal - cycle);
    covered[3] += covers(*result.comparisons[0].ratio, optimal / cycle);
  }
  for (const int count : covered) CHECK_THAT(1.0 * count / kSeeds, within(0.95, 0.02));
}

TEST_CASE("Common random numbers sharpen a comparison", "[simulate]") {
  const Simulation result =
      simulate(example_site("plant316", 200, 0.5), policies({"optimal", "alpha-g", "optimal"}),
               {Estimator::kPlain, 20'000}, cpu_context());
  CHECK(result.comparisons[0].difference.std_error < result.policies[0].cost_rate.std_error / 2);
  CHECK(result.comparisons[1].difference.value == 0);
  CHECK(result.comparisons[1].difference.std_error < 1e-8);
}

TEST_CASE("Every back end and instruction set counts the same events", "[simulate][backends]") {
  const std::size_t items = GENERATE(1, 2, 16, 17, 316);
  const bool batches = GENERATE(false, true);
  const Estimator estimator = GENERATE(Estimator::kPlain, Estimator::kConditional);
  CAPTURE(items, batches, estimator);
  // Enough cycles that the emulator's threads, or its warps, each take a second one.
  check_same_everywhere(part_of_plant(items, batches), policies({"trigger:9", "cycle:3", "trigger:0"}),
                        {estimator, items > 16 ? 203 : 5001});
}

TEST_CASE("A jump over the start of a cycle leaves its cost and length unbiased", "[simulate]") {
  const auto [site, rules] = jumping_case(GENERATE(range(0, kJumpingCases)));
  const Simulation result = simulate(site, rules, {Estimator::kConditional, 200'000}, cpu_context());
  for (std::size_t i = 0; i < rules.size(); ++i) {
    CAPTURE(site.items.size(), i);
    const Cost exact = evaluate(site, rules[i], {.tolerance = 1e-5}, cpu_context()).cost;
    const PolicyEstimate& estimate = result.policies[i];
    CHECK_THAT(estimate.cost_rate.value,
               within(exact.cost_rate, 4.5 * estimate.cost_rate.std_error + 1e-5 * exact.cost_rate));
    CHECK(estimate.cost_rate.std_error < 1e-3 * exact.cost_rate);
    CHECK_THAT(estimate.cycle_length, near(*exact.cycle_length, 2e-3));
  }
}

TEST_CASE("Every back end and instruction set makes the same jumps", "[simulate][backends]") {
  const auto job = jumping_case(GENERATE(range(0, kJumpingCases)));
  check_same_everywhere(job.first, job.second, {Estimator::kConditional, 203});
}

TEST_CASE("Rules that jump still meet the same customers", "[simulate]") {
  const Simulation result =
      simulate(example_site("plant316", 200, 0.5), policies({"trigger:35", "trigger:36"}),
               {Estimator::kConditional, 20'000}, cpu_context());
  CHECK(result.comparisons[0].difference.std_error < result.policies[0].cost_rate.std_error / 5);
}

TEST_CASE("Ten thousand items", "[simulate][backends]") {
  const Site site{std::vector<Item>(10'000, {"coil", 3, 0.2, 2}), 500, 0.1};
  const auto rules = policies({"cycle:2"});
  const Estimate cost = simulate(site, rules, {Estimator::kPlain, 60}, context()).policies[0].cost_rate;
  CHECK_THAT(cost.value, within(evaluate(site, rules[0]).cost.cost_rate, 4.5 * cost.std_error));
}

TEST_CASE("--precision runs until the standard error is small enough", "[simulate]") {
  const Simulation result = simulate(paper_site(), {{}}, {.precision = 1e-3}, cpu_context());
  const Estimate& cost = result.policies[0].cost_rate;
  CHECK(cost.std_error <= 1e-3 * cost.value);
  CHECK(cost.std_error > 0.85e-3 * cost.value);
  CHECK_FALSE(
      simulate(paper_site(), {{}}, {.replications = 5000, .precision = 1e-4}, cpu_context()).precision_met);
}

TEST_CASE("A rule that cannot trigger is caught", "[simulate]") {
  CHECK_THAT(refusal([] { simulate(paper_site(), policies({"trigger:18"})); }),
             has("never calls") && has("exactly 18"));
  CHECK_THAT(refusal([] {
               simulate({paper_site().items, 50, 1}, policies({"cycle:optimal"}));
             }),
             has("never calls"));
  const Site slow{{{"fast", 3, 1, 1}, {"glacial", 3, 1e-12, 1e12}}, 1, 1};
  CHECK_THAT(refusal([&] { simulate(slow, policies({"trigger:1.5"})); }), has("beyond the limit"));
  CHECK_THAT(refusal([] {
               simulate({paper_site().items, 1, 0}, policies({"reorder:3,0"}));
             }),
             has("no time between"));
  CHECK_THAT(refusal([] { simulate(paper_site(), policies({"cycle:0.5"}), {Estimator::kConditional}); }),
             has("plain"));
}

TEST_CASE("Solving by simulation agrees with the exact methods", "[simulate]") {
  const Site site = GENERATE(paper_site(), example_site("plant316", 200, 0.5),
                             example_site("study4", 101.56, 1, -2), Site{paper_site().items, 100, 1, -2});
  const Solution exact = solve(site, {}, cpu_context());
  const Solution simulated = solve(site, {Method::kSimulate}, cpu_context());
  CHECK(simulated.provenance.method == Method::kSimulate);
  for (const auto rule : {&Solution::optimal, &Solution::alpha_g}) {
    CHECK_THAT((simulated.*rule).cost.cost_rate,
               within((exact.*rule).cost.cost_rate, 4.5 * *(simulated.*rule).cost.std_error));
  }
  CHECK_THAT(simulated.optimal.threshold, near(exact.optimal.threshold, 0.01));
}

TEST_CASE("The cost map holds each cell's own solution, exact or simulated", "[simulate]") {
  const SiteAxis x{SiteAxis::Parameter::kFixedCost, {5, 10, 100}};
  const SiteAxis y{SiteAxis::Parameter::kDemandScale, {1, 0.5}};
  const CostMap exact = map_cost_ratio(paper_site(), x, y);
  const CostMap simulated =
      map_cost_ratio(paper_site(), x, y, {.simulated = SimulateOptions()}, cpu_context());
  const Solution half = solve({{{"a", 3, 0.5, 6}, {"b", 4, 1, 6}}, 10, 1});
  CHECK_THAT(*exact.cells[4].ratio, near(half.optimal.cost.cost_rate / half.fixed_cycle.cost_rate, 1e-12));
  CHECK(exact.cells[2].ratio == 1);
  for (std::size_t i = 0; i < 6; ++i)
    CHECK_THAT(*simulated.cells[i].ratio, within(*exact.cells[i].ratio, 4.5 * *simulated.cells[i].std_error));
}
