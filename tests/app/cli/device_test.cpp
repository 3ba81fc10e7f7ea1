// What only the emulator can stage: a small GPU, and warps in another order.

#include "restock/machine.hpp"
#include "runtime/placement.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;
using namespace std::string_literals;

TEST_CASE("With too little device memory, a job is refused or takes another way", "[emulator]") {
  REQUIRE(on_emulator());
  const std::string six =
      "PTXSIM_MEMORY_MB=8 restock solve examples/study6x15.csv --fixed-cost 98.44 --lead-time 1 --floor -2 "
      "--json ";
  const Outcome refused = shell(six + "--backend cuda --method enumerate");
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, has("of device memory") && has("--method split"));
  CHECK_THAT(shell(six + "--backend cuda").out, has("\"backend\": \"cuda\"") && has("29.6144273"));
  CHECK_THAT(shell(six + "--method enumerate").out, has("\"backend\": \"cpu\"") && has("29.6144273"));

  for (const std::string& job :
       {"solve examples/study4.csv --fixed-cost 100 --lead-time 1 --method lattice"s, "simulate"s + kPaper,
        "per --holding 1:3 --shortage 1:9"s,
        "joint examples/joint3.csv --fixed-cost 2 --policy can-order --replications 32 --no-comparison"s,
        "can-order examples/family4.csv --fixed-cost 30 --minor-cost 5 --replications 32"s}) {
    const Outcome outcome = shell("PTXSIM_MEMORY_MB=1 restock " + job + " --backend cuda");
    CAPTURE(job, outcome.err);
    CHECK((outcome.status == 0 ||
           (outcome.status == 2 && outcome.err.find("device memory") != std::string::npos)));
  }
}

TEST_CASE("When its GPU fails, auto warns and uses the CPU", "[emulator]") {
  REQUIRE(on_emulator());
  const auto [fault, reason] =
      GENERATE(std::pair("PTXSIM_BUSY=1", "busy"), std::pair("PTXSIM_LAUNCH_ERROR=209", "no kernel image"),
               std::pair("PTXSIM_MALLOC_ERROR=214", "in cudaMalloc"));
  const TempFolder folder;
  const std::string study = folder.write("study.toml",
                                         "command = 'trial'\nitem-count = 300\ntolerance = "
                                         "1e-3\n[grid]\nseed = { from = 1, to = 320, step = 1 }");
  for (const std::string& job :
       {"per --replications 300000"s, "sweep " + study + " --out " + folder.path("out")}) {
    const Outcome outcome = shell(fault + " restock "s + job);
    CAPTURE(fault, job, outcome.err);
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, has("the CPU was") && has(reason) && !has("out of device memory"));
  }
  const Outcome asked = shell(fault + " restock per --backend cuda"s);
  CHECK(asked.status == 1);
  CHECK_THAT(asked.err, has(reason) && has("--backend cpu"));
  CHECK(shell(fault + " restock info"s).status == 0);
}

TEST_CASE("Threads and ranks that share a card share its memory", "[emulator]") {
  REQUIRE(on_emulator());
  Context shared{.backend = Backend::kCuda, .memory_budget = std::size_t{1} << 40};
  const kernels::Executor on_card{.device = 0};
  const double whole = runtime::memory_budget_on(shared, on_card);
  shared.device_sharers = 2;
  CHECK_THAT(runtime::memory_budget_on(divide_context(shared, 4), on_card), near(whole / 8, 1e-9));
}
