// Flags that no other test passes, each against what it must mean. tests/docs/check_claims.py finds any more.
#include <fmt/core.h>

#include <cmath>

#include "restock/files.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;
using namespace std::string_literals;

namespace {

double figure_of(const std::string& line, const std::string& pointer = "/cost_rate") {
  return run_json(line).at(nlohmann::json::json_pointer(pointer)).get<double>();
}

}  // namespace

TEST_CASE("The flags of the vending commands", "[cli]") {
  CHECK_THAT(figure_of("heatmap examples/paper.csv --x fixed-cost=10 --y lead-time=1 --baseline cycle:2",
                       "/cells/0/baseline_cost"),
             near(figure_of("evaluate"s + kPaper + "--policy cycle:2"), 1e-9));
  const nlohmann::json even =
      run_json("allocate examples/slots3.csv --fixed-cost 10 --lead-time 1 --max-slots 4");
  for (const nlohmann::json& item : even.at("items")) CHECK(item.at("slots") == 4);
  int floors_that_bind = 0;
  for (int seed = 0; seed < 60; ++seed) {
    const std::string trial = fmt::format("trial --item-count 2 --seed {}", seed);
    const double share = figure_of(trial + " --no-floor") / figure_of(trial);
    CHECK(share < 1 + 1e-9);
    floors_that_bind += share < 1 - 1e-6 ? 1 : 0;
  }
  CHECK(floors_that_bind > 0);
  CHECK_THAT(run_refused("solve"s + kPaper + "--backend cpu --device -1"), has("device"));
}

TEST_CASE("The flags of a log", "[cli]") {
  const TempFolder folder;
  const std::string fit =
      "fit --slots 5 " +
      folder.write("log.csv", "date,item,qty\n2024-01-01,a,3\n2024-01-08,a,4\n2024-01-15,a,7\n");
  CHECK(figure_of(fit + " --totals week", "/days") == 21);
  CHECK(figure_of(fit + " --totals none", "/units") == 7);
  CHECK(run_json(fit + " --explain").at("column_uses").size() == 3);
  CHECK(run_json("dispatch examples/fleet12-recorded.csv --site-column site --slots 10 --refills "
                 "examples/fleet12-refills.csv --fixed-cost 15 --lead-time 1 --today 2024-04-10")
            .at("today") == "2024-04-10");
}

TEST_CASE("The flags of the backlog models", "[cli]") {
  const std::string periodic =
      "periodic --rate 5 --lead-time 1 --fixed-cost 25 --holding 1 --service-level 0.9 ";
  CHECK_THAT(figure_of(periodic, "/service_level"), near(0.9, 1e-3));
  CHECK_THAT(figure_of(periodic + "--batch-mean 2 --batch-cv2 0"),
             near(figure_of(periodic + "--batch-sizes 2:1"), 1e-9));
  CHECK(figure_of(periodic + "--batch-sizes 2:1") > figure_of(periodic));

  const std::string can_order =
      "can-order examples/family4.csv --fixed-cost 30 --minor-cost 5 --replications 0";
  CHECK(figure_of(can_order + " --opportunity-rate 2", "/items/0/opportunity_rate") > 2);
  CHECK_THAT(shell("restock " + can_order).out, has("An order costs 25 "));

  const TempFolder folder;
  const std::string joint =
      "joint --fixed-cost 64 --periods --policy periodic --no-comparison " +
      folder.write("rule.csv", "item,rate,holding,shortage,order_up_to\na,21,1,9,500\n");
  CHECK(figure_of(joint, "/items/0/S") == 500);
  CHECK(figure_of(joint + " --new-levels", "/items/0/S") < 100);
  CHECK_THAT(shell("restock " + joint).out, has("An order costs 64,"));

  // With no demand to speak of, 10 units are held for two periods.
  const std::string plan = "plan --rate 1e-9 --stock 10 --lead-time 1 --horizon 2 --holding 1 --shortage 1 ";
  CHECK_THAT(figure_of(plan + "--discount 0.5", "/expected_cost"), near(0.5 * 10 + 0.25 * 10, 1e-6));
  const std::string per = "per --holding 1 --shortage 9 --replications 500 ";
  CHECK(run_json(per + "--history 3").at("cells") != run_json(per + "--history 0").at("cells"));
  CHECK(run_json(per + "--baseline mean --reserve 9").at("cells") !=
        run_json(per + "--baseline mean").at("cells"));
}

TEST_CASE("The flags of the game", "[cli]") {
  const std::string game = "game examples/game-history.csv --holding 2 --runs 20 ";
  const std::string known = game + "--eta 7 ";
  const nlohmann::json usual = run_json(known);
  CHECK(usual.at("periods").at(0).at("worst_eta") == 7);
  CHECK(figure_of(known + "--safety-factor 0", "/s") < usual.at("s"));
  CHECK(figure_of(known + "--first-term-only") > usual.at("cost_rate"));
  for (const char* flag : {"--smoothing 1", "--others-can-order 0", "--cost-spread 30"})
    CHECK(run_json(known + flag).at("periods") != usual.at("periods"));
}

TEST_CASE("A sweep's plot takes the axes that are named", "[cli]") {
  const TempFolder folder;
  const std::string sweep = fmt::format("restock sweep examples/studies/grid.toml --out {} --plot {} ",
                                        folder.path("out"), folder.path("plot.svg"));
  const auto plot_with = [&](const std::string& axes) {
    REQUIRE(shell(sweep + axes).status == 0);
    return folder.read("plot.svg");
  };
  CHECK(plot_with("--plot-x fixed-cost --plot-y lead-time") !=
        plot_with("--plot-x lead-time --plot-y fixed-cost"));
}

TEST_CASE("A column that another command would use is named", "[cli]") {
  const TempFolder folder;
  const auto warnings = [&](const std::string& command, const std::string& columns,
                            const std::string& cells) {
    const bool is_vending = command.starts_with("solve") || command.starts_with("allocate");
    const std::string table = is_vending ? "item,slots,rate,stockout_cost," + columns + "\na,3,1,6," + cells
                                         : "item,rate,holding,shortage," + columns + "\na,3,1,6," + cells;
    return run_json(command + " --fixed-cost 10 --lead-time 1 " + folder.write("items.csv", table))
        .at("warnings")
        .dump();
  };
  CHECK_THAT(warnings("joint --policy periodic --no-comparison", "pack,slots", "12,40"),
             has("'pack'") && has("'slots'"));
  CHECK_THAT(warnings("can-order --minor-cost 1", "variance,pack", "9,1"), has("'variance'") && !has("pack"));
  CHECK_THAT(warnings("periodic", "order_up_to", "9"), has("'order_up_to'"));
  CHECK_THAT(warnings("solve", "pack,holding,lead_time,max_slots", "2,1,3,8"),
             has("'pack'") && has("'holding'") && has("'lead_time'") && has("'max_slots'"));
  CHECK(warnings("allocate", "max_slots,holding,note", "8,,new") == "[]");
}
