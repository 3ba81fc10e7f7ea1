#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <sstream>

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

/// The host queues so many before it looks whether a part is done.
constexpr int kLaunchesPerLook = 16;

/// The emulator's statistics of the kernels with this in their names.
std::vector<nlohmann::json> launches_of(const std::string& statistics, const std::string& kernel) {
  std::vector<nlohmann::json> launches;
  std::istringstream lines(statistics);
  for (std::string line; std::getline(lines, line);) {
    if (line.find(kernel) != std::string::npos) launches.push_back(nlohmann::json::parse(line));
  }
  return launches;
}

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
  CHECK(totals.at("launches") == kLaunchesPerLook);
  CHECK(totals.at("bytes_to_device").get<int>() + totals.at("bytes_to_host").get<int>() < 4000 * kSites);
  const auto counted = [&](const char* kernel, const char* counter) {
    double sum = 0;
    for (const nlohmann::json& launch : launches_of(fleet.read("stats"), kernel))
      sum += launch.at(counter).get<double>();
    return sum;
  };
  CHECK(counted("pass_kernel", "thread_instructions") >
        0.9 * 32 * counted("pass_kernel", "warp_instructions"));
  CHECK(counted("pass_kernel", "barriers") <= 20 * kSites);
  CHECK(counted("site_kernel", "barriers") == 0);

  REQUIRE(
      fleet
          .run(
              "PTXSIM_DEVICES=3 PTXSIM_TOTALS=three.json restock sweep study.toml --out three --backend cuda")
          .status == 0);
  CHECK(nlohmann::json::parse(fleet.read("three.json")).at("launches") == 3 * kLaunchesPerLook);
  CHECK(fleet.read("three/results.csv") == fleet.read("one/results.csv"));
}

TEST_CASE("A slow card gets a fleet in smaller parts, and a small one in more rounds, with the same results",
          "[emulator]") {
  const FleetStudy fleet(24);
  REQUIRE(on_emulator());
  const auto slots_with = [&](const std::string& name, const std::string& setting) {
    REQUIRE(
        fleet
            .run(fmt::format("{1} PTXSIM_STATS={0}.json restock sweep study.toml --backend cuda --out {0}",
                             name, setting))
            .status == 0);
    CHECK(fleet.read(name + "/results.csv") == fleet.read("quick/results.csv"));
    std::vector<int> slots;
    for (const nlohmann::json& launch : launches_of(fleet.read(name + ".json"), "_kernel"))
      slots.push_back(launch.at("grid").at(0));
    return slots;
  };
  CHECK(slots_with("quick", "") == std::vector(kLaunchesPerLook, 24));
  CHECK(slots_with("slow", "PTXSIM_CLOCK_MHZ=1") == std::vector(3 * kLaunchesPerLook, 8));
  CHECK(slots_with("small", "PTXSIM_MEMORY_MB=8") == std::vector(2 * kLaunchesPerLook, 2));
}

TEST_CASE("A card that is busy or unfit is left out, and named", "[emulator]") {
  const FleetStudy fleet(6);
  REQUIRE(on_emulator());
  REQUIRE(fleet.run("restock sweep study.toml --backend cuda --out sound").status == 0);
  const auto [fault, reason] =
      GENERATE(std::pair("PTXSIM_BUSY=1", "busy"), std::pair("PTXSIM_LAUNCH_ERROR=209", "no kernel image"),
               std::pair("PTXSIM_MEMORY_MB=1", "memory"));
  const int device = GENERATE(0, 1);
  const Outcome outcome = fleet.run(fmt::format(
      "PTXSIM_DEVICES=2 PTXSIM_FAULTY_DEVICE={} {} restock sweep study.toml --backend cuda --out faulty",
      device, fault));
  CAPTURE(fault, outcome.err);
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.err, has(fmt::format("GPU {} was left out", device)) && has(reason));
  CHECK(fleet.read("faulty/results.csv") == fleet.read("sound/results.csv"));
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
