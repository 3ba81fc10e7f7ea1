// The promises of a sweep, kept by the real program.

#include <cstdlib>
#include <set>
#include <sstream>

#include "support/sweep_bench.hpp"

using namespace restock;
using namespace restock::test;
using namespace std::string_literals;

TEST_CASE("A sweep gives the same bytes on any threads and shards", "[sweep]") {
  const Bench bench(kSlowStudy);
  const std::string wanted = bench.unbroken();
  const auto alone =
      run_json("simulate examples/paper.csv --fixed-cost 5.1 --lead-time 1 --replications 15000 --stream 5");
  CHECK(std::stod(bench.column("unbroken", "cost_rate").at(5)) == alone.at("cost_rate"));

  CHECK(bench.run("sweep seven --threads 7").status == 0);
  CHECK((bench.read("seven/results.csv") == wanted));

  const Outcome part =
      bench.run("sweep shards --shard 0/3 && sweep shards --shard 2/3 && restock merge shards");
  CHECK(part.status == 2);
  CHECK_THAT(part.err, has("100 of 300 scenarios are missing: 1, 4, 7"));
  CHECK_FALSE(std::filesystem::exists(bench.path("shards/results.csv")));
  CHECK(bench
            .run("sweep shards --shard 0/2 & sweep shards --shard 1/2 & sweep shards --shard 1/2; wait; "
                 "restock merge shards")
            .status == 0);
  CHECK((bench.read("shards/results.csv") == wanted));
}

TEST_CASE("A sweep resumes to the same bytes after any stop", "[sweep]") {
  const Bench bench(kSlowStudy);
  const std::string wanted = bench.unbroken();
  SECTION("SIGKILL, again and again") {
    bench.run(
        "for i in 1 2 3 4 5 6; do n=$(rows out); restock sweep study.toml --out out --threads $i & started "
        "out $((n + 8)); kill -KILL $!; wait; done");
  }
  SECTION("SIGTERM and SIGUSR1") {
    for (const char* signal : {"TERM", "USR1"}) {
      const Outcome stopped = bench.run(
          "n=$(rows out); restock sweep study.toml --out out --threads 1 & started out $((n + 8)); kill -"s +
          signal + " $!; wait $!");
      CHECK(stopped.status == 1);
      CHECK_THAT(stopped.err, has("the same command resumes"));
    }
  }
  SECTION("a torn last record, and a damaged one") {
    bench.run(
        "sweep out --shard 0/2; truncate -s -17 out/parts/*.blocks; "
        "LC_ALL=C sed -i '0,/optimal/s//optimum/' out/parts/*.blocks");
    CHECK_THAT(bench.run("restock merge out").err, has("152 of 300"));
  }
  SECTION("a full disk") {
    const Outcome full = bench.run("ulimit -f 8; sweep out");
    CHECK(full.status == 1);
    CHECK_THAT(full.err, has("cannot write"));
  }
  CHECK_FALSE(std::filesystem::exists(bench.path("out/results.csv")));
  const Outcome resumed = bench.run("sweep out --json");
  REQUIRE(resumed.status == 0);
  CHECK(nlohmann::json::parse(resumed.out).at("computed") < 300);
  CHECK((bench.read("out/results.csv") == wanted));
}

TEST_CASE("A changed study, input or seed is never mixed in", "[sweep]") {
  const Bench bench(kSlowStudy);
  REQUIRE(bench.run("sweep out --shard 0/30").status == 0);
  CHECK(bench.run("echo '# a comment' >>study.toml; sweep out --shard 1/30").status == 0);
  CHECK_THAT(bench.run("sweep out --seed 2").err, has("seed has changed"));
  CHECK_THAT(bench.run("sed s/0.75/0.7/ study.toml >other.toml; restock sweep other.toml --out out").err,
             has("study has changed"));
  const Outcome during = bench.run(
      "n=$(rows out); sweep out --threads 1 & started out $n; sed -i s/4,2/5,2/ paper.csv; wait $!");
  CHECK(during.status == 2);
  CHECK_THAT(during.err, has("changed during the sweep"));
  CHECK_THAT(bench.run("sweep out").err, has("input paper.csv has changed"));
}

TEST_CASE("A fleet runs site by site, and a bad one becomes a row with its error", "[sweep]") {
  const Bench bench("command = 'solve'\nitems = 'sites/*.csv'\nlead-time = 1\nfixed-cost = 10\n");
  bench.write("sites/a.csv", "item,slots,rate,stockout_cost\nx,3,-1,6\n");
  bench.write("sites/b.csv", read_whole_file(example("studies/fleet.csv")));
  const Outcome outcome = bench.run("sweep out");
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, has("1 of 4 scenarios failed"));
  CHECK(bench.column("out", "site") == std::vector<std::string>{"", "north", "south", "harbour"});
  CHECK_THAT(std::stod(bench.column("out", "optimal.cost_rate")[1]), near(7.383179437895, 1e-11));
  CHECK_THAT(bench.read("out/results.csv"), has("\"sites/a.csv, line 2, column 3 (rate)"));
  CHECK(bench.run("cd /; restock sweep " + bench.path("study.toml") + " --out " + bench.path("elsewhere"))
            .status == 2);
  CHECK(bench.read("elsewhere/results.csv") == bench.read("out/results.csv"));
}

TEST_CASE("A scenario that needs most of the memory does not depend on the threads", "[sweep]") {
  const Bench bench(
      "command = 'solve'\nitems = '" + example("study4.csv") +
      "'\nlead-time = 1\nfloor = -2\nmethod = 'enumerate'\n[grid]\nfixed-cost = [90, 95, 100, 105]");
  CHECK(bench.run("sweep one --memory 3M --threads 1 && sweep four --memory 3M --threads 4").status == 0);
  CHECK(bench.read("one/results.csv") == bench.read("four/results.csv"));
}

TEST_CASE("Arrays become rows; a dry run writes nothing; any column can be drawn", "[sweep]") {
  const Bench bench(
      "command = 'per'\nmethod = 'approximate'\nholding = '1:2'\n[grid]\nshortage = [1, 10, 100]\nrate = [3, "
      "4]");
  CHECK(nlohmann::json::parse(bench.run("sweep out --dry-run --json").out).at("scenarios") == 6);
  CHECK_FALSE(std::filesystem::exists(bench.path("out")));
  REQUIRE(bench
              .run("sweep out --plot out/map.svg && restock merge out --plot lines.svg --plot-lines --plot-y "
                   "cells.holding")
              .status == 0);
  CHECK(bench.column("out", "cells.per").size() == 12);
  CHECK_THAT(bench.read("out/map.svg"), has("mean cells.per by shortage and rate"));
  CHECK_THAT(bench.read("lines.svg"), has("cells.holding 2"));
  CHECK_THAT(bench.run("restock merge out --plot x.svg --plot-column cell.per").err,
             has("nearest is 'cells.per'"));
}

TEST_CASE("A folder of format 1 merges and resumes", "[sweep]") {
  const Bench bench("");
  const std::string copy = "cp -r " RESTOCK_SOURCE_DIR "/tests/app/sweep/format-1/. . && ";
  REQUIRE(bench.run(copy + "restock merge folder").status == 2);  // Some of its scenarios are errors.
  CHECK(bench.read("folder/results.csv") == bench.read("expected.csv"));
  const Outcome resumed =
      bench.run("rm folder/results.csv \"$(ls folder/parts/* | head -n 1)\"; sweep folder --json");
  CHECK(nlohmann::json::parse(resumed.out).at("computed") == 6);
  CHECK(nlohmann::json::parse(resumed.out).at("complete") == true);
  CHECK_THAT(
      bench.run("sed -i 's/\"format\": 1/\"format\": 99/' folder/manifest.json; restock merge folder").err,
      has("later restock"));
}

TEST_CASE("MPI ranks share the work, give the same bytes, and resume in other numbers", "[mpi]") {
  const Bench bench(kSlowStudy);
  const std::string wanted = bench.unbroken();
  const Outcome three = bench.run("$mpi -n 3 restock sweep study.toml --out three --json");
  REQUIRE(three.status == 0);
  CHECK(nlohmann::json::parse(three.out).at("computed") == 300);
  CHECK(bench.run("ls three/parts | wc -l").out == "3\n");
  CHECK((bench.read("three/results.csv") == wanted));
  CHECK(bench.run("$mpi -n 2 restock sweep study.toml --out three").status == 0);

  CHECK(bench.run("$mpi -n 2 restock sweep study.toml --out out & started out 8; kill -USR1 $!; wait $!")
            .status != 0);
  CHECK_FALSE(std::filesystem::exists(bench.path("out/results.csv")));
  CHECK(bench.run("$mpi -n 4 restock sweep study.toml --out out").status == 0);
  CHECK((bench.read("out/results.csv") == wanted));
}

TEST_CASE("On a GPU, small scenarios share launches and keep their results", "[gpu-sweep]") {
  const std::string method = GENERATE("auto", "lattice");
  const Bench bench("method = '" + method + "'\ntolerance = 1e-4\n" + kSolveStudy);
  REQUIRE(bench
              .run("sweep cpu --backend cpu && PTXSIM_STATS=$PWD/stats sweep gpu --backend cuda && sweep one "
                   "--backend cuda --threads 1")
              .status == 0);
  CHECK(bench.read("one/results.csv") == bench.read("gpu/results.csv"));
  const auto on_cpu = bench.column("cpu", "optimal.cost_rate");
  const auto on_device = bench.column("gpu", "optimal.cost_rate");
  for (std::size_t i = 0; i < on_cpu.size(); ++i)
    CHECK_THAT(std::stod(on_device[i]), near(std::stod(on_cpu[i]), 1e-10));
  if (on_emulator() && method == "auto")
    CHECK(std::stoi(bench.run("wc -l <stats").out) == 16);  // One queue of eight rounds.
}

TEST_CASE("Each local rank takes its own GPU", "[gpu-ranks]") {
  const Bench bench(kSolveStudy);
  REQUIRE(on_emulator());
  const Outcome outcome =
      bench.run("PTXSIM_DEVICES=2 $mpi -n 3 restock sweep study.toml --out out --backend cuda --json");
  REQUIRE(outcome.status == 0);
  const nlohmann::json devices = nlohmann::json::parse(outcome.out).at("devices");
  CHECK(devices == nlohmann::json{0, 1, 0});
}
