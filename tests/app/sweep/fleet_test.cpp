#include <fmt/core.h>

#include "report/layout.hpp"
#include "restock/text.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;

namespace {

/// A folder with a fleet of 40-item sites, and a study of it.
class FleetStudy : public TempFolder {
 public:
  explicit FleetStudy(int sites, const std::string& more_rows = "") {
    Draws draws(8);
    std::string csv = "site,item,slots,rate,stockout_cost\n";
    for (int site = 0; site < sites; ++site) {
      for (const Item& item : fleet_site(draws).items)
        csv += fmt::format("s{},{},{},{},{}\n", site, item.name, item.slots, item.rate, item.stockout_cost);
    }
    write("fleet.csv", csv + more_rows);
    write("study.toml",
          "command = 'solve'\nitems = 'fleet.csv'\nfixed-cost = 40\nlead-time = 1\ntolerance = "
          "1e-3\nno-approximations = true\n");
  }

  Outcome run(const std::string& commands) const { return shell("cd '" + path() + "'; " + commands); }
};

}  // namespace

TEST_CASE("A fleet's rows are those of single solves, and a bad site fails alone", "[sweep]") {
  const FleetStudy fleet(70, "s5,extra,3,-2,1\n");
  const Outcome outcome = fleet.run("restock sweep study.toml --out out");
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, has("1 of 70 scenarios failed") && has("line 2802, column 4"));
  const Outcome alone = fleet.run(
      "head -2801 fleet.csv >sound.csv; restock solve sound.csv --site s69 --fixed-cost 40 --lead-time 1 "
      "--tolerance 1e-3 --no-approximations --json");
  const nlohmann::json json = nlohmann::json::parse(alone.out);
  CHECK(json.at("alpha_G").is_null());
  const nlohmann::json& optimal = json.at("optimal");
  CHECK_THAT(fleet.run("tail -1 out/results.csv").out,
             has(fmt::format(",{},{},{},", optimal.at("cost_rate").get<double>(),
                             optimal.at("lower").get<double>(), optimal.at("upper").get<double>())));
  CHECK_THAT(fleet.run("head -1 out/results.csv").out, has("optimal.cost_rate") && !has("alpha_G"));
}

TEST_CASE("A fleet goes to the GPUs as its parameters, and keeps their lanes busy", "[emulator]") {
  constexpr int kSites = 96;
  const FleetStudy fleet(kSites);
  REQUIRE(on_emulator());
  REQUIRE(
      fleet.run("PTXSIM_STATS=stats PTXSIM_TOTALS=totals restock sweep study.toml --out one --backend cuda")
          .status == 0);
  const nlohmann::json totals = nlohmann::json::parse(fleet.read("totals"));
  CHECK(totals.at("launches") == 1);
  CHECK(totals.at("bytes_to_device").get<int>() + totals.at("bytes_to_host").get<int>() < 4000 * kSites);
  CHECK(nlohmann::json::parse(fleet.read("stats")).at("lane_efficiency") > 0.9);

  REQUIRE(
      fleet
          .run(
              "PTXSIM_DEVICES=3 PTXSIM_TOTALS=three.json restock sweep study.toml --out three --backend cuda")
          .status == 0);
  CHECK(nlohmann::json::parse(fleet.read("three.json")).at("launches") == 3);
  CHECK(fleet.read("three/results.csv") == fleet.read("one/results.csv"));
}

TEST_CASE("A slow card gets a fleet in several launches, with the same results", "[emulator]") {
  const FleetStudy fleet(24);
  REQUIRE(on_emulator());
  const std::string sweep = " restock sweep study.toml --backend cuda --out ";
  REQUIRE(fleet.run("PTXSIM_TOTALS=quick.json" + sweep + "quick").status == 0);
  REQUIRE(fleet.run("PTXSIM_CLOCK_MHZ=1 PTXSIM_TOTALS=slow.json" + sweep + "slow").status == 0);
  CHECK(nlohmann::json::parse(fleet.read("quick.json")).at("launches") == 1);
  CHECK(nlohmann::json::parse(fleet.read("slow.json")).at("launches") ==
        3);  // It holds eight blocks at once.
  CHECK(fleet.read("slow/results.csv") == fleet.read("quick/results.csv"));
}

TEST_CASE("A figure has only the digits that its bounds allow", "[cli]") {
  using commands::known_figure;
  using commands::known_percent;
  CHECK(known_figure(7.383179, 7.383175, 7.383183) == "7.38318");
  CHECK(known_figure(7.383179, 7.381, 7.386) == "7.38");
  CHECK(known_figure(68.0012, 67.999, 68.004) == "68.00");
  CHECK(known_figure(123456.7, 123400, 123500) == "about 123500");
  CHECK(known_figure(300, 20, 4000) == "20 to 4000");
  CHECK(known_percent(0.00802, 0.0076, 0.0085, 2) == "0.8%");
  CHECK(known_percent(0.008, 0, 0.03, 2) == "0% to 3%");
}
