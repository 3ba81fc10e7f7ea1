// A sweep under the environments that Slurm and MPI launchers give it.
#include "support/sweep_bench.hpp"

using namespace restock;
using namespace restock::test;

TEST_CASE("Tasks that cannot start MPI share the work by their rank", "[sweep]") {
  const Bench bench(kSolveStudy);
  const std::string wanted = bench.unbroken();
  // The second is MPICH's launcher, which the tests' Open MPI cannot start under.
  const std::string launcher =
      GENERATE("SLURM_STEP_NUM_TASKS=3 SLURM_STEP_TASKS_PER_NODE=3 SLURM_LOCALID=$i SLURM_PROCID=$i",
               "PMI_SIZE=3 PMI_RANK=$i");
  REQUIRE(bench.run("for i in 0 1 2; do " + launcher + " sweep out --json >$i.json || exit 1; done").status ==
          0);
  for (const char* file : {"0.json", "1.json", "2.json"})
    CHECK(nlohmann::json::parse(bench.read(file)).at("computed") == 32);
  CHECK(bench.read("out/results.csv") == wanted);
  // A batch script is one process, however many tasks its job has.
  CHECK_THAT(bench.run("SLURM_NTASKS=3 SLURM_PROCID=0 sweep script").out, has("All of 96"));
}

TEST_CASE("An array of the failed tasks names the same shards as the first", "[sweep]") {
  const Bench bench(kSolveStudy);
  const std::string task =
      R"sh(task() { SLURM_ARRAY_TASK_ID=$1 SLURM_ARRAY_TASK_MIN=$2 SLURM_ARRAY_TASK_MAX=$3 SLURM_ARRAY_TASK_COUNT=$4 sweep out; }
  )sh";
  CHECK_THAT(bench.run(task + "task 1 1 4 3").err, has("not evenly spaced"));
  CHECK_THAT(bench.run(task + "for i in 0 2 5; do task $i 0 5 6; done; restock merge out").err,
             has("1,3,4 of 0 to 5"));
  CHECK_THAT(bench.run(task + "task 3 1 4 3").out, has("64 of 96"));
  CHECK_THAT(bench.run(task + "task 1 1 1 1").out, has("80 of 96"));
  CHECK_THAT(bench.run(task + "task 4 1 4 3").out, has("All of 96"));
  CHECK(bench.read("out/results.csv") == bench.unbroken());
}

TEST_CASE("Resuming tries again what failed for lack of memory, and nothing else", "[sweep]") {
  const Bench bench("command = 'solve'\nitems = '" + example("study4.csv") +
                    "'\nlead-time = 1\nfloor = -2\nmethod = 'enumerate'\n[grid]\nfixed-cost = [90, -1]");
  CHECK_THAT(bench.run("sweep out --memory 100k").err, has("2 of 2 scenarios failed"));
  const nlohmann::json resumed = nlohmann::json::parse(bench.run("sweep out --json").out);
  CHECK(resumed.at("computed") == 1);
  CHECK(resumed.at("errors") == 1);
}

TEST_CASE("With --shard, MPI stays off", "[mpi]") {
  const Bench bench(kSolveStudy);
  REQUIRE(bench.run("$mpi -n 3 sh -c 'restock sweep study.toml --out out --shard $OMPI_COMM_WORLD_RANK/3'")
              .status == 0);
  CHECK(bench.read("out/results.csv") == bench.unbroken());
}

TEST_CASE("A rank that fails leaves no other waiting", "[mpi]") {
  const Bench bench(kSlowStudy);
  const Outcome outcome = bench.run(
      "timeout 60 $mpi --mca orte_abort_on_non_zero_status 0 -n 3 sh -c "
      "'[ $OMPI_COMM_WORLD_RANK != 1 ] || ulimit -f 4; exec restock sweep study.toml --out out'");
  CHECK(outcome.status != 124);
  CHECK_THAT(outcome.err, has("cannot write"));
  CHECK(bench.run("sweep out").status == 0);
  CHECK((bench.read("out/results.csv") == bench.unbroken()));
}
