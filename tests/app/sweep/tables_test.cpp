// Sweeps as tables: grids that share curves, designs, chosen columns, and Parquet.
#include <fmt/core.h>

#include <set>

#include "restock/read.hpp"
#include "support/sweep_bench.hpp"
#include "sweep/schedule.hpp"

using namespace restock;
using namespace restock::test;

namespace {

/// 6,000 scenarios, whose 60 pairs of lead time and demand have 35 products.
constexpr const char* kSharedStudy = R"(command = "solve"
items = "site.csv"
tolerance = 1e-3
backend = "cpu"
[grid]
fixed-cost = { from = 4, to = 400, step = 4 }
lead-time = { from = 0.1, to = 1, step = 0.1 }
demand-scale = [1, 2, 3, 4, 5, 6]
)";

class SiteBench : public Bench {
 public:
  explicit SiteBench(const std::string& study) : Bench(study) {
    Draws draws(12);
    write("site.csv", format_item_table(fleet_site(draws, 30).items));
  }

  std::string header(const std::string& folder) const {
    const std::string results = read(folder + "/results.csv");
    return results.substr(0, results.find('\n'));
  }
  double number(const std::string& folder, const std::string& name, std::size_t row) const {
    return std::stod(column(folder, name).at(row));
  }
};

constexpr const char* kPaperKeys = "command = 'solve'\nitems = 'paper.csv'\n";

}  // namespace

TEST_CASE("A grid's scenarios are grouped by the curves that they share", "[sweep]") {
  const SiteBench bench(kSharedStudy);
  const sweep::Study study = sweep::read_study(bench.path("study.toml"));
  const sweep::Schedule schedule(study, 1, true);
  std::set<int> products;
  for (int tenths = 1; tenths <= 10; ++tenths) {
    for (int scale = 1; scale <= 6; ++scale) products.insert(tenths * scale);
  }
  CHECK(schedule.groups() == products.size());
  std::set<std::uint64_t> seen;
  const std::vector<sweep::VaryingKey> keys = study.varying(1);
  const auto product_at = [&](std::uint64_t position) {
    const std::uint64_t scenario = schedule.scenario_at(position);
    return std::lround(10 * std::get<double>(*keys[1].value_in(scenario)) *
                       std::get<double>(*keys[2].value_in(scenario)));
  };
  for (std::uint64_t position = 0; position < schedule.count(); ++position) {
    seen.insert(schedule.scenario_at(position));
    REQUIRE(product_at(position) == product_at(schedule.start_of(schedule.group_at(position))));
  }
  CHECK(seen.size() == 6000);
  CHECK(*seen.rbegin() == 5999);
}

TEST_CASE("A grid that shares curves has the same bytes however it is run", "[sweep]") {
  const SiteBench bench(kSharedStudy);
  const std::string wanted = bench.unbroken();
  const nlohmann::json alone =
      run_json("solve " + bench.path("site.csv") + " --fixed-cost 44 --lead-time 0.3 --demand-scale 2");
  const std::size_t row = 10 * 60 + 2 * 6 + 1;
  CHECK(bench.number("unbroken", "optimal.lower", row) < alone["optimal"]["lower"]);
  CHECK(bench.number("unbroken", "optimal.upper", row) > alone["optimal"]["upper"]);
  CHECK_THAT(bench.number("unbroken", "alpha_G.threshold", row), near(alone["alpha_G"]["threshold"], 1e-9));
  CHECK_THAT(bench.number("unbroken", "fixed_cycle.cost_rate", row),
             near(alone["fixed_cycle"]["cost_rate"], 1e-10));

  SECTION("on more threads") { bench.run("sweep out --threads 5"); }
  SECTION("in two shards, which are dealt whole groups") {
    CHECK_THAT(bench.run("sweep out --shard 1/2; restock merge out").err, has("array tasks 0 of 0 to 1"));
    bench.run("sweep out --shard 0/2");
  }
  SECTION("in shards that cut through the groups, and then whole") {
    CHECK_THAT(bench.run("sweep out --shard 0/7; restock merge out").err, has("missing: 1-6, 8-13"));
    bench.run("sweep out --shard 3/5; sweep out");
  }
  SECTION("after SIGKILL") {
    bench.run(
        "for i in 1 2; do n=$(rows out); restock sweep study.toml --out out --threads $i & started out $n; "
        "kill -KILL $!; wait; done; sweep out");
  }
  CHECK((bench.read("out/results.csv") == wanted));
}

TEST_CASE("MPI ranks give a shared grid the same bytes", "[mpi]") {
  const SiteBench bench(kSharedStudy);
  const std::string wanted = bench.unbroken();
  // Two ranks are dealt whole groups, and three are not.
  const std::string ranks = GENERATE("2", "3");
  const Outcome outcome = bench.run("$mpi -n " + ranks + " restock sweep study.toml --out out --json");
  CHECK(nlohmann::json::parse(outcome.out).at("computed") == 6000);
  CHECK((bench.read("out/results.csv") == wanted));
}

TEST_CASE("A design's rows are scenarios, crossed with the grid", "[sweep]") {
  const SiteBench bench(std::string(kPaperKeys) +
                        "scenarios = 'design.csv'\n[grid]\nstockout-scale = [1, 2]");
  bench.write("design.csv",
              ";Fixed_Cost;lead-time;floor;no_approximations\n0;10;1;;False\n1;12,5;0,5;-1;True\n2;;1;;\n");
  CHECK_THAT(bench.run("sweep out").err,
             has("2 of 6 scenarios failed") && has("scenario 4: --fixed-cost is required"));
  CHECK(bench.header("out").starts_with(
      "scenario,fixed-cost,lead-time,floor,no-approximations,stockout-scale,items,"));
  CHECK(bench.column("out", "floor") == std::vector<std::string>{"", "", "-1", "-1", "", ""});
  CHECK_THAT(bench.number("out", "optimal.cost_rate", 0), near(7.383179437895, 1e-11));
  const nlohmann::json alone =
      run_json("solve examples/paper.csv --fixed-cost 12.5 --lead-time 0.5 --floor -1 --stockout-scale 2");
  CHECK_THAT(bench.number("out", "optimal.cost_rate", 3), near(alone["optimal"]["cost_rate"], 1e-11));
  CHECK(bench.column("out", "alpha_G.threshold")[3].empty());

  CHECK_THAT(bench.run("sed -i s/12,5/12,6/ design.csv; sweep out").err, has("design.csv has changed"));
  const auto refusal_of = [&](const std::string& design) {
    bench.write("design.csv", design);
    return bench.run("sweep other").err;
  };
  CHECK_THAT(refusal_of("fixed_cots,lead_time\n1,1\n"),
             has("'fixed_cots'") && has("nearest is 'fixed-cost'"));
  CHECK_THAT(refusal_of("fixed_cost,lead_time\n1,1\nmuch,1\n"), has("design.csv, line 3, column 1"));
  CHECK_THAT(refusal_of("fixed_cost,lead_time,method\n1,1,guess\n"),
             has("row 1") && has("--method must be one of"));
  CHECK_THAT(refusal_of("fixed_cost,lead_time,stockout_scale\n1,1,1\n"), has("given twice"));
  CHECK_THAT(refusal_of("fixed_cost,lead_time\n"), has("no scenarios"));
  CHECK_THAT(refusal_of("fixed_cost\n1\n"), has("--lead-time is required"));
}

TEST_CASE("Any command takes a design, and a choice of columns", "[sweep]") {
  const SiteBench bench(
      "command = 'periodic'\nscenarios = 'design.csv'\nlead-time = 1\nholding = 10\nshortage = 25\ncolumns = "
      "['T', 'qr']");
  bench.write("design.csv", "rate,fixed-cost\n50,25\n20,5\n");
  REQUIRE(bench.run("sweep out").status == 0);
  CHECK_THAT(bench.header("out"), has("shortage,T,qr.r,") && has(",warnings,error") && !has("backend"));
  CHECK(bench.number("out", "qr.cost_rate", 1) ==
        run_json(
            "periodic --rate 20 --fixed-cost 5 --lead-time 1 --holding 10 --shortage 25")["qr"]["cost_rate"]);
  CHECK_THAT(bench.run("sed -i s/qr/qs/ study.toml; sweep typo").err, has("the result has no 'qs'"));
}

TEST_CASE("Chosen columns keep their values, and the rest is not worked out", "[sweep]") {
  const std::string keys = "command = 'solve'\nitems = 'site.csv'\nlead-time = 1\ntolerance = 1e-3\n";
  const std::string grid = "\n[grid]\nfixed-cost = { from = 1, to = 60, step = 1 }";
  const SiteBench bench(keys + "no-approximations = true" + grid);
  bench.unbroken();
  bench.write("study.toml", keys + "columns = ['fixed_cycle.cost_rate', 'optimal.cost_rate']" + grid);
  REQUIRE(bench.run("sweep out").status == 0);
  CHECK(
      bench.header("out") ==
      "scenario,fixed-cost,items,lead-time,tolerance,fixed_cycle.cost_rate,optimal.cost_rate,warnings,error");
  CHECK(bench.column("out", "optimal.cost_rate") == bench.column("unbroken", "optimal.cost_rate"));
  // The optimum of 30 items cannot be enumerated, so this succeeds only if nobody tries.
  bench.write("study.toml", keys + "method = 'enumerate'\ncolumns = 'integer_cycle'" + grid);
  REQUIRE(bench.run("sweep cycles").status == 0);
  CHECK(bench.column("cycles", "integer_cycle.cycle_length") ==
        bench.column("unbroken", "integer_cycle.cycle_length"));
  CHECK_THAT(bench.run("sweep out").err, has("study has changed"));
  bench.write("study.toml", keys + "columns = ['optimal.cost']" + grid);
  CHECK_THAT(bench.run("sweep typo").err, has("no 'optimal.cost'; the nearest is 'optimal."));
  CHECK_FALSE(std::filesystem::exists(bench.path("typo")));
}

TEST_CASE("A fleet's table gives each site its visit cost and lead time", "[sweep]") {
  const SiteBench bench("command = 'solve'\nitems = 'fleet.csv'\n");
  bench.write("fleet.csv",
              "site,item,slots,rate,stockout_cost,fixed_cost,lead_time\na,x,3,1,6,10,1\na,y,4,2,6,,\n"
              "b,x,3,1,6,5,0.5\nc,x,3,1,6,5,1\nc,y,4,2,6,6,1\nd,x,3,1,6,,1\n");
  CHECK(bench.run("sweep out").status == 2);
  CHECK_THAT(bench.number("out", "optimal.cost_rate", 0), near(7.383179437895, 1e-11));
  const std::string site_b = "solve " + bench.path("fleet.csv") + " --site b";
  CHECK(bench.number("out", "optimal.cost_rate", 1) ==
        run_json(site_b + " --fixed-cost 5 --lead-time 0.5")["optimal"]["cost_rate"]);
  CHECK(bench.number("out", "optimal.cost_rate", 1) == run_json(site_b)["optimal"]["cost_rate"]);
  CHECK_THAT(bench.read("out/results.csv"),
             has("line 6, column 6 (fixed_cost)") && has("--fixed-cost is required"));

  // Earlier releases took the flag and ignored the column, so the flag stands.
  const nlohmann::json overridden =
      run_json("solve " + bench.path("fleet.csv") + " --site c --fixed-cost 10");
  CHECK_THAT(overridden["optimal"]["cost_rate"].get<double>(), near(7.383179437895, 1e-11));
  CHECK_THAT(overridden["warnings"][0].get<std::string>(), has("column fixed_cost was not used"));
}

TEST_CASE("A bad cell is not tried again, whatever it says", "[sweep]") {
  const SiteBench bench("command = 'solve'\nitems = 'fleet.csv'\nfixed-cost = 10\nlead-time = 1\n");
  bench.write("fleet.csv", "site,item,slots,rate,stockout_cost\na,x,3,budget,6\nb,x,3,memory,6\n");
  CHECK(nlohmann::json::parse(bench.run("sweep out --json").out).at("computed") == 2);
  CHECK(nlohmann::json::parse(bench.run("sweep out --json").out).at("computed") == 0);
  CHECK(bench.run("rows out").out == "2\n");
}

TEST_CASE("Parquet goes in and out, or the program says what to install", "[sweep]") {
  const SiteBench bench(std::string(kPaperKeys) + "lead-time = 1\n[grid]\nfixed-cost = [10, 12]");
  const Outcome bare =
      bench.run("cp \"$(command -v restock)\" bare; ./bare sweep study.toml --out none --format parquet");
  CHECK(bare.status == 2);
  CHECK_THAT(bare.err, has("pip install 'restock[parquet]'"));
  CHECK_FALSE(std::filesystem::exists(bench.path("none")));
  if (run_json("info")["build"]["parquet"] == false) return;

  REQUIRE(bench.run("sweep out --format parquet --plot costs.svg && restock merge out").status == 0);
  CHECK_THAT(bench.read("costs.svg"), has("optimal.cost_rate by fixed-cost"));
  REQUIRE(bench
              .run("restock allocate paper.csv --fixed-cost 10 --lead-time 1 --total-slots 7 --min-slots 3 "
                   "--out items.parquet")
              .status == 0);
  CHECK_THAT(run_json("solve " + bench.path("items.parquet") +
                      " --fixed-cost 10 --lead-time 1")["optimal"]["cost_rate"]
                 .get<double>(),
             near(7.383179437895, 1e-11));
  CHECK_THAT(bench
                 .run("head -c 300 items.parquet >cut.parquet; restock solve cut.parquet --fixed-cost 1 "
                      "--lead-time 1")
                 .err,
             has("cannot read cut.parquet"));
}

TEST_CASE("On a GPU, a fleet's simulations share their launches", "[emulator]") {
  REQUIRE(on_emulator());
  const SiteBench bench(
      "command = 'simulate'\nitems = 'fleet.csv'\nfixed-cost = 10\nlead-time = 1\nreplications = 40\n");
  std::string fleet = "site,item,slots,rate,stockout_cost\n";
  for (int site = 0; site < 600; ++site)
    fleet += fmt::format("{0},x,3,{1},6\n{0},y,4,2,6\n", site, 1 + site / 600.0);
  bench.write("fleet.csv", fleet);
  REQUIRE(bench.run("PTXSIM_TOTALS=totals sweep gpu --backend cuda && sweep cpu --backend cpu").status == 0);
  CHECK(nlohmann::json::parse(bench.read("totals")).at("launches") <= 6);
  CHECK(bench.column("gpu", "events") == bench.column("cpu", "events"));
  CHECK_THAT(bench.number("gpu", "cost_rate", 599), near(bench.number("cpu", "cost_rate", 599), 1e-10));
}
