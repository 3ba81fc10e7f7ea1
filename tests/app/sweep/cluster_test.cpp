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

TEST_CASE("An interactive shell does all the work, and a task says why it does not", "[sweep]") {
  const Bench bench(kSolveStudy);
  const std::string step = "SLURM_STEP_NUM_TASKS=4 SLURM_STEP_TASKS_PER_NODE=4 SLURM_PROCID=0 ";
  const Outcome task = bench.run(step + "sweep task");
  CHECK_THAT(task.out, has("24 of 96"));
  CHECK_THAT(task.err, has("share 0/4") && has("SLURM_STEP_NUM_TASKS"));
  const std::string more = GENERATE("", "ENVIRONMENT=BATCH", "PMIX_RANK=0", "PMI_SIZE=4 PMI_RANK=0");
  const Outcome in_shell = bench.run(step + "SLURM_PTY_PORT=4711 SLURM_TASK_PID=$$ " + more + " sweep out");
  CHECK_THAT(in_shell.err, !has("share"));
  CHECK(bench.read("out/results.csv") == bench.unbroken());
}

TEST_CASE("The arrays of other schedulers name shards, or say that they cannot", "[sweep]") {
  const Bench bench(kSolveStudy);
  const std::string array = GENERATE("SGE_TASK_FIRST=1 SGE_TASK_LAST=6 SGE_TASK_STEPSIZE=2 SGE_TASK_ID",
                                     "LSB_JOBINDEX_END=5 LSB_JOBINDEX_STEP=2 LSB_JOBINDEX");
  const Outcome first = bench.run(array + "=3 sweep out");
  CHECK_THAT(first.out, has("32 of 96"));
  CHECK_THAT(first.err, has("share 1/3"));
  CHECK_THAT(bench.run(array + "=1 sweep out").out, has("64 of 96"));
  CHECK_THAT(bench.run(array + "=5 sweep out").out, has("All of 96"));
  CHECK_THAT(bench.run("SGE_TASK_ID=undefined LSB_JOBINDEX=0 LSB_JOBINDEX_END=0 sweep plain").err,
             !has("task"));
  CHECK_THAT(bench.run("PBS_ARRAY_INDEX=0 sweep pbs").err, has("PBS_ARRAY_INDEX") && has("--shard I/N"));
  CHECK(bench.run("PBS_ARRAY_INDEX=0 sweep given --shard 0/2").err.empty());
  for (const std::string name : {"NSLOTS", "NCPUS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC"})
    CHECK_THAT(bench.run(name + "=1 sweep dry --dry-run").out, has("on 1 thread,"));
}

TEST_CASE("A node that once missed the manifest still joins the sweep", "[sweep]") {
  const Bench bench(kSolveStudy);
  REQUIRE(bench.run("sweep out --shard 0/2").status == 0);
  const std::string stale =
      "ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD=" RESTOCK_BINARY_DIR "/tests/libstale_names.so ";
  CHECK_THAT(bench.run(stale + "sweep out --shard 1/2").out, has("All of 96"));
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
