#include "restock/solve.hpp"

#include "support/program.hpp"

using namespace restock;
using namespace restock::test;
using namespace std::string_literals;

TEST_CASE("solve prints the fixed JSON fields, and numbers that round-trip", "[cli]") {
  const nlohmann::json json = run_json("solve"s + kPaper + "--floor -2 --method split");
  CHECK(json.at("schema") == 1);
  CHECK(json.at("backend") == "cpu");
  CHECK(json.at("method") == "split");
  CHECK(json.at("inputs").at("floor") == -2);
  Site site = paper_site();
  site.floor = -2;
  const Solution solution = solve(site, {Method::kSplit});
  const nlohmann::json expected{{"/optimal/cost_rate", solution.optimal.cost.cost_rate},
                                {"/optimal/lower", solution.optimal.cost.lower},
                                {"/optimal/upper", solution.optimal.cost.upper},
                                {"/optimal/cycle_length", *solution.optimal.cost.cycle_length},
                                {"/optimal/regime", "trigger"},
                                {"/optimal/continue_states", 5},
                                {"/alpha_G/threshold", solution.alpha_g.threshold},
                                {"/alpha_ghat/cost_rate", solution.alpha_ghat.cost.cost_rate},
                                {"/fixed_cycle/cost_rate", solution.fixed_cycle.cost_rate},
                                {"/integer_cycle/cycle_length", 2},
                                {"/a_min", solution.a_min}};
  for (const auto& field : expected.items()) CHECK(json.flatten().at(field.key()) == field.value());
  CHECK(run_json("solve examples/paper.csv --fixed-cost 43 --lead-time 1")
            .at("optimal")
            .at("cycle_length")
            .is_null());
}

TEST_CASE("The plain output says what to do and what it saves", "[cli]") {
  CHECK_THAT(shell("cat examples/paper.csv | restock solve - --fixed-cost 10 --lead-time 1").out,
             has("Call the van when the site's risk exceeds 7.38318") && has("saves 0.5926 (7.4%)"));
  CHECK_THAT(shell("restock evaluate"s + kPaper + "--policy reorder:0,2").out, has("costs 7.39431"));
}

TEST_CASE("solve writes its table, plot and result", "[cli]") {
  const TempFolder folder;
  const std::string items =
      folder.write("items.csv", "item,slots,rate,stockout_cost\n<b>&,3,1,6\nbits,4,2,6\n");
  run_json("solve " + items + " --fixed-cost 10 --lead-time 1 --states " + folder.path("s.csv") + " --plot " +
           folder.path("p.svg") + " --out " + folder.path("r.json"));
  CHECK_THAT(folder.read("s.csv"), has("\n5,1,4,5.507") && has("\n6,3,2,7.609") && has("trigger\n"));
  CHECK_THAT(folder.read("p.svg"), has("trigger set") && has("level of &#60;b&#62;&#38;") && !has("nan"));
  CHECK(nlohmann::json::parse(folder.read("r.json")).at("optimal").at("continue_states") == 5);
}

TEST_CASE("Bad usage exits with 2 and names the cause", "[cli]") {
  CHECK_THAT(run_refused("solv"), has("nearest is 'solve'"));
  CHECK_THAT(run_refused("solve examples/paper.csv --lead-time 1"), has("--fixed-cost is required"));
  CHECK_THAT(run_refused("solve examples/paper.csv --fixed-cost 1,5 --lead-time 1"),
             has("--fixed-cost") && has("'1,5'"));
  CHECK_THAT(run_refused("solve examples/paper.csv --fixed-cost -1 --lead-time 1"),
             has("--fixed-cost must not be negative"));
  CHECK_THAT(run_refused("solve missing.csv --fixed-cost 1 --lead-time 1"), has("missing.csv"));
  CHECK_THAT(run_refused("solve"s + kPaper + "--flor 2"), has("nearest is --floor"));
  CHECK_THAT(run_refused("solve"s + kPaper + "--floor 0.5"), has("whole"));
  CHECK_THAT(run_refused("solve"s + kPaper + "--method fast"), has("lattice"));
  CHECK_THAT(run_refused("solve"s + kPaper + "--out no/such/folder/x.json"), has("does not exist"));
  CHECK_THAT(run_refused("solve"s + kPaper + "--out examples/../examples/paper.csv"), has("would overwrite"));
  const Outcome no_gpu =
      shell("CUDA_VISIBLE_DEVICES= PTXSIM_DEVICES=0 restock solve"s + kPaper + "--backend cuda");
  CHECK(no_gpu.status == 2);
  CHECK_THAT(no_gpu.err, has("no GPU"));
}

TEST_CASE("A failed write is an error, and leaves the old file whole", "[cli]") {
  CHECK(shell("restock solve"s + kPaper + ">/dev/full").status == 1);
  const TempFolder folder;
  const Outcome outcome =
      shell("ulimit -f 1; restock solve"s + kPaper + "--plot " + folder.write("old.svg", "old"));
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, has("cannot write"));
  CHECK(folder.read("old.svg") == "old");
  CHECK(shell("ls -A " + folder.path()).out == "old.svg\n");
}
