// What only the emulator can stage: a small GPU, and warps in another order.

#include <dlfcn.h>
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "restock/machine.hpp"
#include "restock/per.hpp"
#include "restock/solve.hpp"
#include "runtime/placement.hpp"
#include "support/fixtures.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;
using namespace std::string_literals;

/// A large card, beside one core.
const std::string kWorthwhileCard = "PTXSIM_MULTIPROCESSORS=108 SLURM_CPUS_PER_TASK=1 ";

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

  const std::map<std::string, bool> jobs{
      {"solve examples/study4.csv --fixed-cost 100 --lead-time 1 --method lattice", true},
      {"simulate"s + kPaper, false},
      {"per --holding 1:3 --shortage 1:9", false},
      {"joint examples/joint3.csv --fixed-cost 2 --policy can-order --replications 32 --no-comparison", true},
      {"can-order examples/family4.csv --fixed-cost 30 --minor-cost 5 --replications 32", true}};
  for (const auto& [job, fits] : jobs) {
    CAPTURE(job);
    const Outcome small = shell("PTXSIM_MEMORY_MB=1 restock " + job + " --backend cuda --json");
    INFO(small.err);
    CHECK(small.status == (fits ? 0 : 2));
    CHECK_THAT(fits ? small.out : small.err, has(fits ? "\"backend\": \"cuda\"" : "of device memory"));
  }
}

TEST_CASE("A card that answers NaN gives an error, and no endless loop", "[emulator]") {
  REQUIRE(on_emulator());
  const std::string job = GENERATE(
      "solve"s + kPaper, "solve"s + kPaper + "--method enumerate --floor -2",
      "solve"s + kPaper + "--method split", "solve"s + kPaper + "--method lattice",
      "evaluate"s + kPaper + "--method transform --policy trigger:7",
      "simulate"s + kPaper + "--precision 0.01", "per --replications 64"s,
      "joint examples/joint3.csv --fixed-cost 2 --policy can-order --replications 32 --no-comparison"s,
      "dispatch examples/fleet12.csv --fixed-cost 20 --lead-time 1 --visits 3 --days 16"s);
  const Outcome outcome = shell("PTXSIM_NAN=1 timeout 100 restock " + job + " --backend cuda");
  CAPTURE(job);
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, has("not a number") && has("--backend cpu"));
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
    const Outcome outcome = shell(fmt::format("{}{} restock {}", kWorthwhileCard, fault, job));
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

TEST_CASE("auto weighs a card's doubles and its start against the cores", "[emulator]") {
  REQUIRE(on_emulator());
  // A busy card shows whether it would have been taken, and spares the emulator the job.
  const auto is_tried = [](const std::string& card, const std::string& job) {
    const Outcome outcome = shell(kWorthwhileCard + "PTXSIM_BUSY=1 " + card + " restock " + job);
    REQUIRE(outcome.status == 0);
    return outcome.err.find("busy") != std::string::npos;
  };
  const std::string slow_doubles = "PTXSIM_ARCH=75 PTXSIM_MULTIPROCESSORS=10";
  CHECK(is_tried("", "per --replications 300000"));
  CHECK(!is_tried("", "per --replications 3000"));
  CHECK(!is_tried(slow_doubles, "per --replications 300000"));
  CHECK(is_tried(slow_doubles,
                 "simulate examples/plant316.csv --fixed-cost 200 --lead-time 0.5 --estimator conditional "
                 "--replications 1000000"));
}

TEST_CASE("Simulations that share their work allocate once", "[emulator]") {
  REQUIRE(on_emulator());
  const TempFolder folder;
  const auto allocations = [&](int scenarios) {
    const std::string name = std::to_string(scenarios);
    const std::string study = folder.write(name + ".toml",
                                           "command = 'per'\nreplications = 64\nholding = '1:2'\nshortage = "
                                           "'1:2'\n[grid]\nseed = { from = 1, step = 1, to = " +
                                               name + " }");
    REQUIRE(shell("PTXSIM_TOTALS=" + folder.path(name + ".json") + " restock sweep " + study +
                  " --backend cuda --threads 1 --out " + folder.path(name))
                .status == 0);
    return nlohmann::json::parse(shell("cat " + folder.path(name + ".json")).out)
        .at("allocations")
        .get<int>();
  };
  CHECK(allocations(12) < 2 * allocations(1));
}

TEST_CASE("A call leaves its thread on the device that it had", "[two-cards]") {
  REQUIRE(on_emulator());
  const auto set_device = reinterpret_cast<int (*)(int)>(dlsym(RTLD_DEFAULT, "cudaSetDevice"));
  const auto get_device = reinterpret_cast<int (*)(int*)>(dlsym(RTLD_DEFAULT, "cudaGetDevice"));
  const int own = GENERATE(0, 1);
  REQUIRE(set_device(own) == 0);
  const auto is_kept = [&] {
    int device = -1;
    return get_device(&device) == 0 && device == own;
  };
  const Context other{.backend = Backend::kCuda, .device = 1 - own, .threads = 1};
  const Site site = example_site("study4", 100, 1);
  for (const Method method : {Method::kTransform, Method::kEnumerate, Method::kSplit, Method::kLattice}) {
    CHECK(solve(site, {method, 1e-2, false}, other).provenance.backend == Backend::kCuda);
    CHECK(is_kept());
  }
  policy_efficiency({.holding_costs = {1}, .shortage_costs = {2}, .replications = 64}, other);
  CHECK(is_kept());
  describe_machine();
  CHECK(is_kept());
}
