#include "restock/game.hpp"

#include <cmath>

#include "restock/can_order.hpp"
#include "support/program.hpp"
#include "support/reference.hpp"

using namespace restock;
using namespace restock::test;
using namespace std::string_literals;

namespace {

GameStage stage_of(const nlohmann::json& in) { return {in["S"], in["s"], in["rate"], in["A"], in["a"]}; }
GameRules rules_of(const nlohmann::json& in) { return {in["h"], in.value("p", 0.0), in.value("L", 0.0)}; }

std::vector<Observation> history_of(const nlohmann::json& in) {
  std::vector<Observation> history;
  for (std::size_t t = 0; t < in["demand"].size(); ++t)
    history.push_back({in["demand"][t], in["major"][t], in["minor"][t]});
  return history;
}

/// Eqs. 7 and 22 as printed, over every rate of each of three others.
double full_grid_cost(const GameStage& stage, const GameRules& rules, int can_order, double eta) {
  constexpr int kRates = 45;
  double expected = 0;
  for (int code = 0; code < kRates * kRates * kRates; ++code) {
    const std::array rates{code % kRates, code / kRates % kRates, code / kRates / kRates};
    const double all = stage.rate + rates[0] + rates[1] + rates[2];
    double log_chance = 0;
    double opportunities = 0;
    for (const int rate : rates) {
      log_chance += rate * std::log(eta) - eta - std::lgamma(rate + 1);
      opportunities += (rate + rate * (all - rate) / (stage.order_up_to - can_order)) /
                       (stage.order_up_to - stage.must_order);
    }
    expected += std::exp(log_chance) * game_cost(stage, rules, can_order, opportunities);
  }
  return expected;
}

}  // namespace

TEST_CASE("g equals the references, the can-order model with unit demand, and its simulation", "[related]") {
  for (const nlohmann::json& reference : reference_cases("game", "cost")) {
    const GameStage stage = stage_of(reference["inputs"]);
    const GameRules rules = rules_of(reference["inputs"]);
    const double mu = reference["inputs"]["mu"];
    CanOrderItem item{"",
                      stage.rate,
                      {},
                      {{rules.lead_time}},
                      rules.holding_cost,
                      rules.shortage_cost,
                      0,
                      {},
                      stage.major_cost,
                      stage.minor_cost};
    for (int level = stage.must_order; level < stage.order_up_to; ++level) {
      const double cost = game_cost(stage, rules, level, mu);
      CHECK_THAT(cost, near(reference["outputs"]["cost_for_c_from_s"][level - stage.must_order], 1e-7));
      item.rule = {stage.order_up_to, level, stage.must_order};
      CHECK_THAT(cost, near(solve_can_order_item(item, mu).cost_rate, 1e-11));
    }
    const Estimate run = *solve_can_order({item}, {mu}, cpu_context()).simulated_cost_rate;
    CHECK_THAT(run.value, within(game_cost(stage, rules, stage.order_up_to - 1, mu), 4.5 * run.std_error));
  }
  CHECK_THAT(game_cost({38, 20, 10, 80, 15}, {2}, 30, 0), near(103.444444, 1e-8));
}

TEST_CASE("g is the stationary cost of the chain, and obeys Lemma 2", "[related]") {
  const GameStage stage{38, 20, 10, 80, 15};
  const double theta = 10.0 / 11;
  double previous = 0;
  for (int c = 20; c < 38; ++c) {
    // The balance equations: above c all positions are equally likely, and each one from c down has θ times
    // the last.
    double weight = 1;
    double total = 0;
    double cost = 0;
    for (int y = 38; y > 20; --y) {
      weight *= y <= c ? theta : 1;
      total += weight;
      cost += weight * (2 * y + (y <= c ? 1 * 15 : 0) + (y == 21 ? 10 * 80 : 0));
    }
    const double g = game_cost(stage, {2}, c, 1);
    CHECK_THAT(g, near(cost / total, 1e-12));
    const double omega = (38 - c) * (1 - theta) / total;
    if (c > 20)
      CHECK_THAT(g, near(omega * (150.0 + (38 - c) * (39 + c)) / (38 - c) + (1 - omega) * previous, 1e-12));
    previous = g;
  }
}

TEST_CASE("The min-max level, and the collapsed sum against the full grid", "[related]") {
  for (const nlohmann::json& reference : reference_cases("game", "robust")) {
    const nlohmann::json& in = reference["inputs"];
    GameRules rules = rules_of(in);
    rules.players = in["n"];
    rules.etas = in["etas"].get<std::vector<double>>();
    rules.first_term_only = !in["second_term"];
    if (!in["others_c"].is_null()) rules.others_can_order = in["others_c"];
    const RobustLevel level = robust_can_order(stage_of(in), rules);
    CHECK(level.can_order == reference["outputs"]["c"]);
    CHECK(level.worst_eta == reference["outputs"]["worst_eta"]);
    CHECK_THAT(level.cost_rate, near(reference["outputs"]["value"], 1e-7));
    CHECK_THAT(level.max_min, near(reference["outputs"]["max_min_value"], 1e-7));
  }
  const GameStage stage{26, 20, 1.5, 80, 5};
  const GameRules rules{.holding_cost = 2, .etas = {GENERATE(0.5, 11.0)}};
  const RobustLevel level = robust_can_order(stage, rules);
  CHECK_THAT(level.cost_rate, near(full_grid_cost(stage, rules, level.can_order, rules.etas[0]), 1e-9));
}

TEST_CASE("The forecast solves eq. 4", "[related]") {
  for (const nlohmann::json& reference : reference_cases("game", "forecast")) {
    const nlohmann::json& in = reference["inputs"];
    const nlohmann::json& out = reference["outputs"];
    const std::vector<Observation> history = history_of(in);
    const GamePeriod next = play_game(history, {{in["h"]},
                                                in["k"],
                                                in["weight"],
                                                in["first"][0].get<double>(),
                                                in["first"][1].get<double>(),
                                                in["intercept"],
                                                10,
                                                0})
                                .periods.back();
    CHECK_THAT(next.stage.rate, near(out["rate"], 1e-7));
    CHECK_THAT(next.stage.major_cost, near(out["A"], 1e-7));
    CHECK(next.stage.order_up_to == out["S"]);
    CHECK(next.stage.must_order == out["s"]);
    std::vector<double> beta = next.coefficients;
    beta.resize(3, 0.0);
    double residual = 0;
    for (const Observation& seen : history)
      residual += seen.minor_cost *
                  (seen.demand - std::exp(beta[0] * seen.major_cost + beta[1] * seen.minor_cost + beta[2]));
    CHECK_THAT(residual, within(0, 1e-9));
  }
}

TEST_CASE("The paper's Table 1 as a history, with ten players too", "[related]") {
  const TempFolder folder;
  const std::string game =
      "game examples/game-history.csv --holding 2 --first-major-cost 80 --first-minor-cost 15 ";
  const nlohmann::json result = run_json(game + "--runs 40 --threads 1 --plot " + folder.path("game.svg"));
  const nlohmann::json& first = result["periods"][0];
  CHECK_THAT(first["rate"].get<double>(), near(7.531069, 1e-6));
  CHECK(nlohmann::json{first["S"], first["c"], first["s"]} == nlohmann::json{33, 23, 16});
  CHECK(nlohmann::json{result["S"], result["c"], result["s"]} == nlohmann::json{37, 27, 19});
  CHECK_THAT(result["periods"][27]["rate"].get<double>(), near(9.233114, 1e-6));
  CHECK(first["c_lower"] < first["c"]);
  CHECK(first["c_upper"] > first["c"]);
  CHECK(run_json(game + "--runs 40 --threads 7")["periods"] == result["periods"]);
  CHECK_THAT(folder.read("game.svg"), has("inventory position") && has("95% of the runs"));
  CHECK(run_json(game + "--runs 0 --players 10")["c"] < result["c"]);
}

TEST_CASE("The path keeps to the rule, and serves the observed demand", "[related]") {
  const std::vector<Observation> history = history_of(reference_cases("game", "forecast")[0]["inputs"]);
  const GameResult result = play_game(history, {.rules = {1.5}, .warm_up = 3, .runs = 0});
  double sales = 0;
  for (std::size_t i = 1; i < result.path.size(); ++i) {
    const GamePeriod& period = result.periods.at(static_cast<std::size_t>(result.path[i].time) - 3);
    const int before = result.path[i - 1].position;
    const bool is_sale = result.path[i].position == before - 1;
    sales += is_sale;
    CHECK((is_sale
               ? before > period.stage.must_order
               : before <= period.level.can_order && result.path[i].position == period.stage.order_up_to));
  }
  CHECK(sales == 13 + 7 + 8 + 15 + 9 + 10 + 5);
}

TEST_CASE("Histories that cannot be fitted are refused by name", "[related]") {
  const auto fault = [](const std::vector<Observation>& history) {
    return refusal([&] { play_game(history, {.rules = {1}, .warm_up = 3}); });
  };
  CHECK_THAT(fault({{1, 80, 10}, {5, 40, 5}, {2, 16, 2}}), has("collinear"));
  CHECK_THAT(fault({{0, 80, 10}, {0, 70, 5}, {0, 60, 12}}), has("demand is 0"));
  CHECK_THAT(fault({{0, 80, 20}, {0, 80, 15}, {4, 80, 10}}), has("did not converge"));
  CHECK_THAT(fault({{1, 80, 10}, {5, 40, 7}}), has("--warm-up"));
}

TEST_CASE("periodic and can-order from the command line and in sweeps", "[related]") {
  const nlohmann::json single = run_json(
      "periodic --rate 50 --lead-time 1 --fixed-cost 25 --holding 10 --shortage 25 --replications 1000");
  CHECK(nlohmann::json{single["R"], single["qr"]["r"], single["qr"]["Q"]} == nlohmann::json{67, 44, 23});
  CHECK_THAT(run_json("periodic examples/joint3.csv --fixed-cost 20")["cost_rate"].get<double>(),
             near(63.233957, 1e-6));
  CHECK_THAT(
      run_json("periodic --rate 5 --lead-time 0.5 --fixed-cost 4 --holding 1 --shortage 9 --depot-lead-time "
               "1 --depot-fixed-cost 20 "
               "--depot-holding 0.8 --order-up-to 10 --depot-up-to 17 --interval 1 --multiple 3")["cost_rate"]
          .get<double>(),
      near(32.203199, 1e-7));
  const TempFolder folder;
  const std::string header = "item,rate,lead_time,holding,fill_rate\n";
  const std::string flags = " --fixed-cost 30 --minor-cost 5";
  CHECK(run_json("can-order " + folder.write("a.csv", header + "a,5,1:0.5 2.5:0.5,1,95%\n") +
                 flags)["items"][0]["fill_rate"] >= 0.95);
  CHECK_THAT(run_refused("can-order " + folder.write("b.csv", header + "a,5,1,1,1\n") + flags),
             has("line 2, column 5 (fill_rate)"));
  const std::string study = folder.write(
      "s.toml", "command = 'can-order'\nitems = 'a.csv'\nminor-cost = 5\n[grid]\nfixed-cost = [20, 30]\n");
  run_json("sweep " + study + " --out " + folder.path("out"));
  CHECK_THAT(folder.read("out/results.csv"), has("items.S,items.c,items.s"));
}
