#include "restock/joint.hpp"

#include <cmath>

#include "joint/trigger.hpp"
#include "plain_simulation.hpp"
#include "restock/read.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;

namespace {

/// Every kind of demand and cost. The last item is not ordered at the start.
JointProblem mixed_family(bool in_periods, std::optional<double> discount) {
  JointProblem problem{{}, 12, in_periods, discount};
  problem.items.resize(3);
  problem.items[0] = {"plain", 2, 0.5, 6, 0, 0, 1, 1};
  problem.items[1] = {"spread", 1.2, 0.3, 2, 3, 2, 0.5, 0, 3.6};
  problem.items[2] = {"batches", 0.3, 0.6, 0.4, 0.5, 6, 0, 2};
  problem.items[2].batches.sizes = {{1, 0.7}, {3, 0.3}};
  return problem;
}

JointOptions alone(JointPolicy policy) {
  JointOptions options;
  options.rule.policy = policy;
  options.compare = false;
  return options;
}

/// Value iteration on two items with no structure assumed: every order from every state of a wide box.
double plain_optimum(const JointProblem& problem) {
  constexpr int kLow = -22;
  constexpr int kSize = 40;
  const double discount = problem.discount.value_or(1);
  std::array<std::vector<double>, 2> laws;
  std::array<std::vector<double>, 2> costs;
  for (int j = 0; j < 2; ++j) {
    JointItem item = problem.items[j];
    laws[j] = plain_demand_law(item, 1);
    item.unit_cost = 0;
    for (int x = 0; x < kSize; ++x) costs[j].push_back(plain_position_cost(problem, item, kLow + x));
  }
  using Table = std::array<std::array<double, kSize>, kSize>;
  Table values{};
  double gain = 0;
  for (int round = 0; round < 150; ++round) {
    Table after{};
    for (int y = 0; y < kSize * kSize; ++y) {
      double later = 0;
      for (int d = 0; d < 16 * 16; ++d)
        later += laws[0][d / 16] * laws[1][d % 16] *
                 values[std::max(0, y / kSize - d / 16)][std::max(0, y % kSize - d % 16)];
      after[y / kSize][y % kSize] = costs[0][y / kSize] + costs[1][y % kSize] + discount * later;
    }
    const double before = values[-kLow][-kLow];
    for (int x = 0; x < kSize * kSize; ++x) {
      double best = after[x / kSize][x % kSize];
      for (int a = x / kSize; a < kSize; ++a) {
        for (int b = x % kSize; b < kSize; ++b) {
          const auto pay = [&](int j, int units) {
            return units > 0 ? problem.items[j].minor_cost + units * problem.items[j].unit_cost : 0;
          };
          best = std::min(best,
                          problem.fixed_cost + pay(0, a - x / kSize) + pay(1, b - x % kSize) + after[a][b]);
        }
      }
      values[x / kSize][x % kSize] = best;
    }
    gain = values[-kLow][-kLow] - before;
  }
  return problem.discount ? values[-kLow][-kLow] : gain;
}

JointProblem random_family(Draws& draws) {
  JointProblem problem{{}, draws.chance(0.1) ? 0 : draws.scale(0.3, 20), draws.chance(0.5)};
  if (draws.chance(0.5)) problem.discount = draws.real(0.7, 0.99);
  for (int left = draws.whole(1, 3); left > 0; --left) {
    JointItem& item = problem.items.emplace_back();
    item.rate = draws.scale(0.1, 2);
    item.holding_cost = draws.scale(0.5, 2);
    item.shortage_cost = draws.chance(0.2) ? 0 : draws.scale(1, 20);
    item.penalty = item.shortage_cost == 0 || draws.chance(0.3) ? draws.scale(3, 40) : 0;
    item.minor_cost = draws.chance(0.5) ? 0 : draws.scale(0.3, 8);
    item.lead_time = draws.whole(0, 2);
    if (draws.chance(0.25)) {
      item.variance = item.rate * draws.real(1, 3);
    } else if (draws.chance(0.25)) {
      item.batches.sizes = {{1, 0.5}, {4, 0.5}};
    }
  }
  return problem;
}

}  // namespace

TEST_CASE("Each policy's cost is that of a plain simulation", "[joint]") {
  const JointProblem problem = mixed_family(GENERATE(false, true), GENERATE(std::optional<double>(), 0.85));
  const JointPolicy policy =
      GENERATE(JointPolicy::kTrigger, JointPolicy::kPeriodic, JointPolicy::kQuantity, JointPolicy::kCanOrder);
  CAPTURE(problem.in_periods, problem.discount.has_value(), policy);
  const JointSolution solution = solve_joint(problem, alone(policy));
  const Estimate plain = problem.discount ? simulate_plainly(problem, solution.rule, 6000, 60)
                                          : simulate_plainly(problem, solution.rule, 50, 5000);
  CHECK(plain.std_error < 0.004 * plain.value);
  CHECK_THAT(solution.cost.value,
             within(plain.value, 4 * std::hypot(plain.std_error, solution.cost.std_error)));
}

TEST_CASE("The optimum of two items is that of plain value iteration", "[joint]") {
  JointProblem problem{{{"a", 1.1, 0.5, 6, 1, 1, 0.5}, {"b", 0.6, 0.4, 3, 0, 2, 1}},
                       5,
                       true,
                       GENERATE(std::optional<double>(), 0.85)};
  const JointSolution solution = solve_joint(problem, alone(JointPolicy::kOptimal));
  CHECK_THAT(solution.cost.value, near(plain_optimum(problem), 1e-7));
  CHECK(solution.cost.upper - solution.cost.lower < 2e-8 * solution.cost.value);
}

TEST_CASE("One item is the classical (s, S) problem", "[joint]") {
  // The cost is from a separate implementation.
  const JointSolution solution = solve_joint({{{"", 21, 1, 9}}, 64, true}, alone(JointPolicy::kOptimal));
  CHECK(solution.rule.levels[0] == JointLevels{65, 15, 15});
  CHECK_THAT(solution.cost.value, near(50.40601989289, 1e-9));
  CHECK_THAT(solution.split_bound, near(50.40601989289, 1e-9));
  const JointSolution watched =
      solve_joint({{{"", 50, 10, 25, 0, 0, 0, 1}}, 25}, alone(JointPolicy::kOptimal));
  CHECK_THAT(watched.cost.value, near(solve_qr({50, 1, 25, 10, 25})->cost_rate, 1e-8));
}

TEST_CASE("On random families no rule beats the optimum, and no bound exceeds it", "[joint]") {
  const int seed = GENERATE(range(0, 40));
  CAPTURE(seed);
  Draws draws(seed);
  const JointProblem problem = random_family(draws);
  JointOptions options = alone(JointPolicy::kOptimal);
  options.compare = seed % 4 == 0;
  const JointSolution optimum = solve_joint(problem, options);
  const double least = optimum.cost.value;
  CHECK(optimum.cost.upper - optimum.cost.lower < 1e-6 * least);
  const JointSolution periodic = solve_joint(problem, alone(JointPolicy::kPeriodic));
  CHECK(periodic.cost.value >= least * (1 - 1e-7));
  CHECK(periodic.split_bound <= periodic.lower_bound);
  CHECK(periodic.lower_bound <= least * (1 + 1e-7));
  for (const JointRival& rival : optimum.rivals) {
    CAPTURE(rival.rule.policy);
    CHECK(rival.cost.value + 4 * rival.cost.std_error >= least * (1 - 1e-7));
    if (rival.rule.policy == JointPolicy::kTrigger && optimum.warnings.empty())
      CHECK(rival.cost.value < 1.03 * least);
  }
}

TEST_CASE("The search gets off cliffs and plateaus", "[joint]") {
  const auto excess_of = [](const JointProblem& problem) {
    JointOptions options = alone(JointPolicy::kTrigger);
    options.replications = 2000;
    return solve_joint(problem, options).cost.value /
               solve_joint(problem, alone(JointPolicy::kOptimal)).cost.value -
           1;
  };
  // A dear shortage of a lumpy item; a start that does not order; and one rule for a wide range of
  // thresholds.
  CHECK(excess_of({{{"", 0.76, 0.59, 519, 0, 0, 0, 0, 7}, {"", 1, 0.2, 3}}, 1.7}) < 0.02);
  CHECK(excess_of({{{"", 0.74, 0.33, 0.18, 0, 0, 0, 0, 10.8}}, 14.5, true, 0.9}) < 0.02);
  CHECK(excess_of({{{"", 0.18, 0.38, 2.6, 0, 0, 0, 1, 4.5}}, 90, true, 0.9}) < 0.02);
}

TEST_CASE("The interval of a simulated joint cost covers the truth", "[joint]") {
  // With one item a can-order rule is an (s, S) rule, which reviews at every customer price exactly.
  const JointProblem problem{
      {{"", 2, 0.5, 6, 2, 1, 0, 1, 4}}, 10, false, GENERATE(std::optional<double>(), 0.9)};
  JointProblem own_setup = problem;
  own_setup.items[0].minor_cost += std::exchange(own_setup.fixed_cost, 0);
  JointOptions options = alone(JointPolicy::kQuantity);
  options.rule.quantity = 1;
  options.rule.levels = {{11, 2, 2}};
  const double truth = solve_joint(own_setup, options).cost.value;
  options.rule = {JointPolicy::kCanOrder, {{11, 5, 2}}};
  options.replications = 32;
  constexpr int kSeeds = 200;
  int covered = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    const Estimate cost =
        solve_joint(problem, options, {.threads = 1, .seed = static_cast<std::uint64_t>(seed)}).cost;
    covered += cost.lower <= truth && truth <= cost.upper;
  }
  CHECK(covered >= 180);
  CHECK(covered < kSeeds);
}

TEST_CASE("A discounted cost has no bias that more runs would keep", "[joint]") {
  // The rule seldom orders at the start. As above, reviews at every step price it exactly.
  const JointProblem problem{
      {{"", 2, 0.5, 1, 2, 1, 0, 1, 4}}, 30, GENERATE(false, true), GENERATE(0.5, 0.9, 0.99, 0.999)};
  CAPTURE(problem.in_periods, *problem.discount);
  JointProblem own_setup = problem;
  own_setup.items[0].minor_cost += std::exchange(own_setup.fixed_cost, 0);
  JointOptions options = alone(problem.in_periods ? JointPolicy::kPeriodic : JointPolicy::kQuantity);
  options.rule.levels = {{12, -5}};
  if (problem.in_periods) {
    options.rule.interval = 1;
  } else {
    options.rule.quantity = 1;
  }
  const double truth = solve_joint(own_setup, options).cost.value;
  options.rule = {JointPolicy::kCanOrder, {{12, GENERATE(11, 0), -5}}};
  options.replications = 256;
  constexpr int kSeeds = 100;
  int covered = 0;
  double scores = 0;
  for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
    const Estimate cost = solve_joint(problem, options, {.threads = 1, .seed = seed}).cost;
    covered += cost.lower <= truth && truth <= cost.upper;
    scores += (cost.value - truth) / cost.std_error;
  }
  CHECK(covered >= 87);
  CHECK_THAT(scores / std::sqrt(kSeeds), within(0, 3.5));
}

TEST_CASE("The optimum's levels cost what is said of them", "[joint]") {
  JointProblem problem{
      {{"a", 0.476, 2.047, 0, 79.06, 0, 0, 0, 3.023}, {"b", 0.136, 1.299, 0, 60.8, 0, 0, 0, 0.557}},
      GENERATE(400.0, 60.0),
      true,
      0.9};
  const JointSolution optimum = solve_joint(problem, alone(JointPolicy::kOptimal));
  CHECK(optimum.rule.levels[0].must_order.has_value() == (problem.fixed_cost < 400));
  const Estimate said = optimum.levels_cost.value();
  const Estimate plain =
      simulate_plainly(problem, {JointPolicy::kCanOrder, optimum.rule.levels}, 20'000, 120);
  CHECK_THAT(said.value, within(plain.value, 4 * std::hypot(plain.std_error, said.std_error)));
  CHECK_THAT(said.value, near(optimum.cost.value, 0.03));
  problem.discount.reset();
  problem.fixed_cost = 4000;
  CHECK_THAT(solve_joint(problem, alone(JointPolicy::kOptimal)).levels_cost.value().value,
             near(0.476 * 79.06 + 0.136 * 60.8, 1e-9));
}

TEST_CASE("Leaps give the costs that single customers do", "[joint]") {
  // One item has an exact cost.
  JointProblem problem{
      {{"", 50'000, 0.002, 0.05, 0, 0, 0, 0.1}}, 50, false, GENERATE(std::optional<double>(), 0.7)};
  if (GENERATE(false, true)) problem.items[0].batches.sizes = {{1, 0.5}, {3, 0.5}};
  const JointSolution optimum = solve_joint(problem, alone(JointPolicy::kOptimal));
  JointOptions options = alone(JointPolicy::kCanOrder);
  options.rule.levels = optimum.rule.levels;
  options.replications = 1000;
  const Estimate leapt = solve_joint(problem, options).cost;
  CHECK_THAT(leapt.value, within(optimum.cost.value, 4 * leapt.std_error));
  CHECK_THAT(solve_joint(problem, alone(JointPolicy::kTrigger)).cost.value, near(optimum.cost.value, 3e-3));

  // A risk that falls and rises, and a slow item that joins some orders.
  problem.items = {{"fast", 6000, 0.01, 0.3, 0, 2, 0, 0.05}, {"slow", 1.5, 1, 9, 0, 3, 0, 0.5}};
  options = alone(JointPolicy::kTrigger);
  options.rule = {JointPolicy::kTrigger, {{7000, 6000, std::nullopt, 7000}, {5, 2}}, 6.0};
  options.replications = 1000;
  const JointSolution pair = solve_joint(problem, options, cpu_context(3));
  CHECK(solve_joint(problem, options, cpu_context(1)).cost.upper == pair.cost.upper);
  const joint::Model model(problem);
  const joint::RuleSimulator simulator(model);
  const backlog::RunLength length = simulator.length_for(pair.rule);
  REQUIRE(length.leap_time > 0);
  const double customers = length.leap_time * (model.customer_rate + model.decay);
  backlog::Replications singly = simulator.replications(
      pair.rule, {length.steps * customers, length.warms_up, length.between_restarts * customers}, 0,
      backlog::Replications::Errors::kWanted);
  singly.add(256, cpu_context());
  CHECK_THAT(pair.cost.value,
             within(model.reported(singly.cost()),
                    4 * std::hypot(pair.cost.std_error,
                                   model.reported_difference(singly.cost_estimate().std_error))));
}

TEST_CASE("Joint runs are the same on every back end, instruction set and thread count",
          "[joint][backends]") {
  const JointProblem problem = mixed_family(GENERATE(false, true), GENERATE(std::optional<double>(), 0.85));
  JointOptions options = alone(JointPolicy::kTrigger);
  options.rule = {JointPolicy::kTrigger, {{9, 8}, {7, 4}, {2, -1}}, 4.0};
  options.replications = 37;
  const JointSolution wanted = solve_joint(problem, options, cpu_context(1));
  CHECK(solve_joint(problem, options, cpu_context(3)).cost.upper == wanted.cost.upper);
  for_each_instruction_set([&] {
    const JointSolution got = solve_joint(problem, options, context());
    CHECK(got.backend == context().backend);
    CHECK(got.cost.value == wanted.cost.value);
    CHECK_THAT(got.cost.std_error, near(wanted.cost.std_error, 1e-10));
  });
}

TEST_CASE("joint writes a rule that it reads back, and says what to order", "[joint]") {
  const TempFolder folder;
  const std::string table =
      folder.write("items.csv", "item,rate,holding,shortage,variance\na,3,1,9,5\nidle,0,1,9,\nb,1,2,30,\n");
  const std::string flags = " --fixed-cost 20 --periods --replications 64";
  const nlohmann::json found = run_json("joint " + table + flags + " --out " + folder.path("rule.csv"));
  CHECK(found.at("total_cost").is_null());
  CHECK(found.at("comparison").size() == 4);
  const std::string given = "joint " + folder.path("rule.csv") + flags + " --no-comparison --threshold " +
                            found.at("threshold").dump();
  const nlohmann::json low =
      run_json(given + " --positions " + folder.write("low.csv", "item,position\nb,-4\na,2\nidle,-1\n"));
  CHECK(low.at("cost_rate") == found.at("cost_rate"));
  CHECK(low.at("order") == true);
  CHECK(low.at("items").at(0).at("order") == found.at("items").at(0).at("S").get<int>() - 2);
  CHECK(low.at("items").at(1).at("order") == 1);
  const std::string full = " --positions " + folder.write("full.csv", "item,position\nb,4\na,9\nidle,0\n");
  CHECK(run_json(given + full).at("order") == false);
  CHECK(run_json("joint " + table + flags + " --policy optimal --no-comparison" + full).at("order") == false);
  const nlohmann::json optimal = run_json(
      "joint " + table + flags + " --policy optimal --no-comparison --positions " + folder.path("low.csv"));
  CHECK(optimal.at("items").at(2).at("order") == optimal.at("items").at(2).at("S").get<int>() + 4);
  CHECK(run_json("joint " + table + flags + " --policy periodic").at("cheaper_policy").is_string());
}

TEST_CASE("joint refuses what it cannot mean, or fit", "[joint]") {
  const auto refusal_of = [](const std::function<void(JointProblem&)>& change,
                             JointPolicy policy = JointPolicy::kPeriodic) {
    JointProblem problem = mixed_family(true, 0.9);
    change(problem);
    return refusal([&] { solve_joint(problem, alone(policy)); });
  };
  CHECK_THAT(refusal_of([](JointProblem& p) { p.items[0].variance = 1; }),
             has("item 'plain'") && has("below the rate"));
  CHECK_THAT(refusal_of([](JointProblem& p) { p.items[2].variance = 9; }), has("one or the other"));
  CHECK_THAT(refusal_of([](JointProblem& p) { p.items[0].lead_time = 0.5; }), has("whole number"));
  CHECK_THAT(refusal_of([](JointProblem& p) { p.items[0].unit_cost = 100; }), has("never to buy"));
  CHECK_THAT(refusal_of([](JointProblem& p) { p.discount = 1; }), has("between 0 and 1"));
  CHECK_THAT(refusal_of([](JointProblem& p) { p.items.resize(4, p.items[0]); }, JointPolicy::kOptimal),
             has("up to 3 items"));
  CHECK_THAT(refusal_of([](JointProblem& p) { p.fixed_cost = 3e4; }, JointPolicy::kOptimal), has("states"));
  CHECK_THAT(run_refused("joint examples/family6.csv --fixed-cost 9 --interval 2"),
             has("only the policy periodic"));
  CHECK_THAT(run_refused("joint examples/family4.csv --fixed-cost 9"), has("can-order covers"));
}
