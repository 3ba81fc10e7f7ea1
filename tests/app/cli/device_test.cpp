// What only the emulator can stage: a small GPU, and warps in another order.

#include "support/program.hpp"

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
        "can-order examples/family4.csv --fixed-cost 30 --minor-cost 5 --replications 32"s}) {
    const Outcome outcome = shell("PTXSIM_MEMORY_MB=1 restock " + job + " --backend cuda");
    CAPTURE(job, outcome.err);
    CHECK((outcome.status == 0 ||
           (outcome.status == 2 && outcome.err.find("device memory") != std::string::npos)));
  }
}
