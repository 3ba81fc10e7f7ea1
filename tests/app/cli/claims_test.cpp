// Figures that could claim too much, and ordinary jobs that could be refused.
#include <cmath>

#include "restock/per.hpp"
#include "restock/periodic.hpp"
#include "restock/simulate.hpp"
#include "support/brute_force.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;

TEST_CASE("With a rare and costly stockout, an interval holds or says why not", "[simulate]") {
  const Site site{{{"usual", 12, 3, 2}, {"rare", 3, 0.1, 5000}}, 10, 0.5};
  const Evaluation truth = evaluate(site, {});
  constexpr int kStreams = 40;
  int held = 0;
  for (std::uint32_t stream = 0; stream < kStreams; ++stream) {
    const Simulation run =
        simulate(site, {truth.policy}, {.precision = 0.03}, {.backend = Backend::kCpu, .stream = stream});
    CHECK(run.intervals_hold);
    const Estimate& cost = run.policies[0].cost_rate;
    held += cost.lower <= truth.cost.cost_rate && truth.cost.cost_rate <= cost.upper;
  }
  CHECK(held >= 0.85 * kStreams);  // At a coverage of 93%, fewer would come once in fifty.
  const Simulation brief = simulate(site, {truth.policy}, {.replications = 2000});
  CHECK_FALSE(brief.intervals_hold);
  CHECK_THAT(brief.warnings.at(0), has("'rare'") && has("may miss"));
  CHECK(simulate(paper_site(), {{}}, {.replications = 2000}).warnings.empty());
  CHECK(simulate(example_site("plant316", 200, 0.5), {{}}, {.replications = 2000}).warnings.empty());
}

TEST_CASE("Near the regime never, the cycle is exact or is called uncertain", "[vending]") {
  const Site site{{{"a", 2, 0.861, 17},
                   {"b", 4, 4.42, 14.6},
                   {"c", 3, 0.475, 4.13},
                   {"d", 4, 0.106, 1.42},
                   {"e", 5, 0.259, 0}},
                  110.458953,
                  0};
  for (const Method method : {Method::kAuto, Method::kEnumerate})
    CHECK_THAT(*solve(site, {method}).optimal.cost.cycle_length, near(37.774, 1e-4));
  const Solution lattice = solve(site, {Method::kLattice});
  const double exact = *solve(site, {Method::kEnumerate}).optimal.cost.cycle_length;
  CHECK(lattice.optimal.cost.cycle_bounds->lower <= exact * (1 + 1e-9));
  CHECK(lattice.optimal.cost.cycle_bounds->upper >= exact);
  CHECK_THAT(lattice.provenance.warnings.at(0), has("between visits is uncertain"));
}

TEST_CASE("The cycles to compare with can be driven", "[vending]") {
  Site site = paper_site();
  site.lead_time = 3.5;
  const BruteForce brute(site);
  for (const Method method : {Method::kAuto, Method::kLattice}) {
    const Solution solution = solve(site, {method});
    CHECK_FALSE(solution.fixed_cycle.feasible);
    CHECK_THAT(solution.drivable_cycle.cost_rate, near(brute.cycle_cost(3.5), 1e-10));
    CHECK(solution.integer_cycle.cycle_length == 4);
    CHECK(evaluate(site, parse_policy("cycle:optimal"), {method}).policy.value == 3.5);
    CHECK(evaluate(site, parse_policy("cycle:integer"), {method}).policy.value == 4);
  }
}

TEST_CASE("A heatmap in little memory has the same bytes on any threads", "[cli]") {
  const std::string job =
      "restock heatmap examples/study4.csv --floor -2 --x fixed-cost=90:105:5 --y lead-time=0.5,1 --json "
      "--memory ";
  for (const char* limits : {"3M", "3M --method enumerate", "1M --method lattice"}) {
    const Outcome one = shell(job + limits + " --threads 1");
    CHECK(one.status == 0);
    CHECK(one.out == shell(job + limits + " --threads 8").out);
  }
}

TEST_CASE("can-order claims no more than it knows", "[related]") {
  const TempFolder folder;
  const std::string header = "item,rate,lead_time,holding,shortage,penalty,batch_sizes\n";
  const nlohmann::json alone = run_json("can-order --fixed-cost 30 --minor-cost 5 " +
                                        folder.write("one.csv", header + "idle,0,1,1,10,,\na,10,1,1,10,,\n"));
  const nlohmann::json& simulated = alone.at("simulated");
  CHECK_THAT(simulated.at("cost_rate").get<double>(),
             within(alone.at("cost_rate"), 4 * simulated.at("std_error").get<double>()));
  CHECK_THAT(alone.at("cost_rate").get<double>(), near(25.195844833636794, 1e-10));
  CHECK(alone.at("items").at(0).at("cost_rate") == 0);
  const nlohmann::json needless =
      run_json("can-order --fixed-cost 44 --minor-cost 1.58 " +
               folder.write("penalty.csv", header + "a,2.59,0.5,1.69,,3.58,2:1\n"));
  CHECK_THAT(needless.at("warnings").dump(), has("never stocking") && has("9.272"));
}

TEST_CASE("periodic names a missed target, and takes an idle item", "[related]") {
  CHECK_THAT(run_json("periodic --rate 50 --lead-time 1 --fixed-cost 25 --holding 10 --fill-rate 0.95 "
                      "--order-up-to 60 --interval 1")
                 .at("warnings")
                 .dump(),
             has("misses its target"));
  const TempFolder folder;
  const std::string rows = "item,rate,lead_time,holding,shortage\na,10,1,1,10\nb,3,1,1,10\n";
  const nlohmann::json with = run_json("periodic --fixed-cost 30 --replications 50 " +
                                       folder.write("with.csv", rows + "idle,0,1,1,10\n"));
  CHECK(with.at("cost_rate") ==
        run_json("periodic --fixed-cost 30 " + folder.write("without.csv", rows)).at("cost_rate"));
  CHECK(with.at("items").at(2).at("multiple") == 0);
}

TEST_CASE("A fill rate with batches finds the cheapest level", "[related]") {
  const PeriodicItem item{.rate = 200,
                          .lead_time = 2,
                          .fixed_cost = 100,
                          .holding_cost = 0.05,
                          .batches = {{}, 12, 1},
                          .fill_rate = 0.98};
  const PeriodicPolicy best = solve_periodic(item);
  CHECK_THAT(best.fill_rate, near(0.98, 1e-8));
  for (const int step : {-40, -7, -1, 1, 9, 60})
    CHECK(solve_periodic(item, best.order_up_to + step).cost_rate > best.cost_rate);
}

TEST_CASE("A few large batch sizes cost what the same law costs in small units", "[vending]") {
  const Site small{{{"a", 3, 0.9, 500, {{{1, 0.5}, {2, 0.5}}}}, {"b", 1, 0.05, 20}}, 100, 1};
  const Site large{{{"a", 3000, 900, 0.5, {{{1000, 0.5}, {2000, 0.5}}}}, {"b", 1, 0.05, 20}}, 100, 1};
  const Solution solution = solve(large);
  CHECK_THAT(solution.optimal.cost.cost_rate, near(BruteForce(small).optimal_cost(), 1e-6));
  CHECK_THAT(solution.fixed_cycle.cost_rate,
             near(BruteForce(small).cycle_cost(*solution.fixed_cycle.cycle_length), 1e-9));
}

TEST_CASE("A backlog at the start is made up, and nothing arrives in period 0", "[newsvendor]") {
  // P(D ≤ 5) is the first to reach 10/11 at a mean of 3.
  CHECK(plan_orders({{{3, 1, 10}}, -10, 0}).periods[0].arrival == 15);
  PerStudy study{.holding_costs = {1},
                 .shortage_costs = {10},
                 .stock = -10,
                 .lead_time = 0,
                 .horizon = 1,
                 .history = 0,
                 .method = PerMethod::kExact};
  // The baseline has −10 + 3 in period 1, against a mean demand of 3.
  CHECK_THAT(*policy_efficiency(study).cells[0].baseline_cost, near(10 * (7 + 3), 1e-12));
  const double exact = *policy_efficiency(study).cells[0].per;
  study.method = PerMethod::kSimulate;
  const PerCell simulated = policy_efficiency(study).cells[0];
  CHECK_THAT(*simulated.per, within(exact, 4 * *simulated.std_error));
}

TEST_CASE("With constant setup costs, the game's forecast is the mean demand", "[related]") {
  const TempFolder folder;
  const std::string history =
      folder.write("history.csv", "demand,major_cost,minor_cost\n4,80,10\n9,80,10\n5,80,10\n6,80,10\n");
  for (const char* intercept : {"", " --intercept"}) {
    const nlohmann::json game = run_json("game --holding 2 --warm-up 3 --runs 0 " + history + intercept);
    CHECK_THAT(game.at("periods").back().at("rate").get<double>(), near(6, 1e-9));
  }
}

TEST_CASE("A pipe can be neither endless nor deaf", "[cli]") {
  const Outcome endless = shell("yes x | tr -d '\\n' | restock fit - --slots 5");
  CHECK(endless.status == 2);
  CHECK_THAT(endless.err, has("row longer than"));
  const TempFolder folder;
  const std::string pipe = folder.path("pipe");
  const Outcome silent = shell(
      "mkfifo " + pipe + "; timeout --preserve-status -s TERM -k 20 1.5 restock fit " + pipe + " --slots 5");
  CHECK(silent.status == 1);
  CHECK_THAT(silent.err, has("interrupted"));
}

TEST_CASE("A pipe is read whole, whether its writer is late, slow or gone", "[cli]") {
  const TempFolder folder;
  const std::string pipe = folder.path("pipe");
  const std::string flags = " --fixed-cost 10 --lead-time 1";
  const std::string wanted = shell("restock solve examples/paper.csv" + flags).out;
  CHECK_THAT(wanted, has("7.383"));
  CHECK(shell("mkfifo " + pipe +
              "; (sleep 0.3; (head -n 2 examples/paper.csv; sleep 0.2; tail -n +3 examples/paper.csv) >" +
              pipe + ") & restock solve " + pipe + flags)
            .out == wanted);
  CHECK(shell("cat examples/paper.csv | (sleep 0.2; restock solve /dev/stdin" + flags + ")").out == wanted);
}

TEST_CASE("A log's items and days keep to the memory budget", "[cli]") {
  std::string log = "date,item\n";
  for (int item = 0; item < 6000; ++item)
    log += "1925-01-01,i" + std::to_string(item) + "\n2024-01-01,i" + std::to_string(item) + "\n";
  const TempFolder folder;
  const std::string job = "fit --slots 5 " + folder.write("log.csv", log);
  CHECK_THAT(run_refused(job + " --memory 50M"), has("exceed 200000000"));
  CHECK_THAT(run_refused(job + " --memory 1M"), has("--memory"));
}

TEST_CASE("A bad flag after a list of values is an input error", "[cli]") {
  CHECK_THAT(run_refused("game examples/game-history.csv --holding 2 --warm-up 99999999999"), has("warm-up"));
}

TEST_CASE("A refusal does not advise the method that was used", "[cli]") {
  const std::string solve = "solve examples/batch3.csv --fixed-cost 1e-9 --lead-time 0 --review 0.1";
  CHECK_THAT(run_refused(solve), has("leave out the review") && !has("--method"));
  CHECK_THAT(run_refused(solve + " --method lattice"), has("--method auto"));
}

TEST_CASE("At the edges, every sentence still says something", "[cli]") {
  const TempFolder folder;
  const std::string paper = " examples/paper.csv ";
  const std::string free_stock =
      folder.write("free.csv", "item,rate,holding,shortage,lead_time\na,1,1,0.0001,0\n");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"solve" + paper + "--fixed-cost 0 --lead-time 0", "Refill after every sale"},
      {"solve" + paper + "--fixed-cost 0 --lead-time 0 --review 1", "Refill at every look"},
      {"decide" + paper + "--fixed-cost 1000 --lead-time 1 --levels examples/paper-levels.csv",
       "no visit ever pays"},
      {"allocate" + paper + "--fixed-cost 1000 --lead-time 1", "no other is cheaper"},
      {"simulate" + paper + "--fixed-cost 10 --lead-time 1 --replications 100", "cost of visits"},
      {"replay examples/synthetic-log.csv --slots 12 --fixed-cost 1e5 --lead-time 1", "No visit pays"},
      {"can-order " + free_stock + " --fixed-cost 0 --minor-cost 0", "alone costs 0."},
      {"joint " + free_stock + " --fixed-cost 0", "That costs 0 per"},
      {"--help", "Decide what to do today"}};
  for (const auto& [command, words] : cases) {
    CAPTURE(command);
    CHECK_THAT(shell("restock " + command).out,
               has(words) && !has(" -.") && !has("(-)") && !has("nan") && !has("e+0"));
  }
}
