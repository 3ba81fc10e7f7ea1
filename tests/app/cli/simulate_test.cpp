#include <cstdlib>
#include <sstream>

#include "support/program.hpp"

using namespace restock::test;
using namespace std::string_literals;

TEST_CASE("Simulations print the same bytes on 1, 2 and 7 threads, and differ by seed", "[cli]") {
  const std::string command = GENERATE(
      "simulate examples/plant316.csv --fixed-cost 200 --lead-time 0.5 --policy optimal --policy cycle:6 --replications 5000"s,
      "simulate"s + kPaper + "--estimator conditional --precision 2e-4",
      "solve"s + kPaper + "--method simulate", "per --holding 1:3 --shortage 1:9 --replications 30000"s,
      "heatmap examples/paper.csv --x fixed-cost=5:20:5 --y lead-time=0.5,1 --method simulate --replications 3000"s);
  const Outcome one = shell("restock " + command + " --json --backend cpu --threads 1");
  REQUIRE(one.status == 0);
  for (const char* threads : {"2", "7"})
    CHECK((shell("restock " + command + " --json --backend cpu --threads " + threads).out == one.out));
  CHECK((shell("restock " + command + " --seed 2").out != shell("restock " + command).out));
}

TEST_CASE("per with no flags maps the paper's Figure 2", "[cli]") {
  const TempFolder folder;
  const nlohmann::json json =
      run_json("per --out " + folder.path("per.csv") + " --plot " + folder.path("per.svg"));
  REQUIRE(json.at("cells").size() == 2000);
  const nlohmann::json& cell = json["cells"][199];
  CHECK(cell.at("holding") == 2);
  CHECK(cell.at("shortage") == 100);
  CHECK_THAT(cell.at("per").get<double>(), within(0.2596124919871, 4.5 * cell.at("std_error").get<double>()));
  CHECK(folder.read("per.csv").starts_with("holding,shortage,per,std_error,plan_cost,baseline_cost\n1,1,"));
  CHECK_THAT(folder.read("per.svg"),
             has("shortage cost c") && has("holding cost h") && has("policy efficiency ratio"));
}

TEST_CASE("plan takes a rate, a history or a forecast", "[cli]") {
  const TempFolder folder;
  const std::string plan = "plan --holding 1 --shortage 9 --stock 5 --lead-time 2 ";
  const nlohmann::json wanted = run_json(plan + "--rate 3 --horizon 3").at("periods");
  CHECK(wanted[0]["supply"] == 5);
  CHECK(wanted[1]["supply"] == 9);  // P(Poisson(6) ≤ 9) = 0.916, and ≤ 8 is 0.847.
  CHECK(run_json(plan + "--horizon 3 --demand-history " + folder.write("h.csv", "week,demand\n1,2\n2,4\n"))
            .at("periods") == wanted);
  CHECK(
      run_json(plan + "--forecast " + folder.write("f.csv", "period,rate\n3,3\n1,3\n2,3\n")).at("periods") ==
      wanted);
  CHECK_THAT(run_refused(plan + "--forecast " + folder.write("g.csv", "period,rate\n3,3\n1,3\n")),
             has("no period 2"));
  CHECK_THAT(run_refused(plan), has("exactly one"));
}

TEST_CASE("Ctrl-C stops a long run cleanly, and leaves no file", "[cli]") {
  const TempFolder folder;
  const Outcome outcome = shell("timeout --preserve-status -s INT -k 20 0.5 restock simulate"s + kPaper +
                                "--backend cpu --replications 1e13 --out " + folder.path("result.json"));
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, has("interrupted"));
  CHECK(std::filesystem::is_empty(folder.path()));
}

TEST_CASE("The simulation kernels keep at least 80% of their lanes active", "[emulator]") {
  REQUIRE(on_emulator());
  const std::string site =
      GENERATE(kPaper + "--replications 100000"s,
               " examples/plant316.csv --fixed-cost 200 --lead-time 0.5 --replications 1000"s);
  const std::string estimator = GENERATE("plain", "conditional");
  const TempFolder folder;
  REQUIRE(shell("PTXSIM_STATS=" + folder.path("stats") + " restock simulate" + site +
                " --backend cuda --estimator " + estimator)
              .status == 0);
  std::istringstream lines(folder.read("stats"));
  int walks = 0;
  for (std::string line; std::getline(lines, line);) {
    const nlohmann::json launch = nlohmann::json::parse(line);
    if (launch.at("kernel").get<std::string>().find("walk_kernel") == std::string::npos) continue;
    CAPTURE(site, estimator);
    CHECK(launch.at("lane_efficiency").get<double>() >= 0.8);
    ++walks;
  }
  CHECK(walks == 1);
}
