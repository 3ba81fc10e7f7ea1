#define CATCH_CONFIG_RUNNER

#include <cstdio>
#include <cstdlib>

#include "runtime/placement.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

int main(int argc, char** argv) {
  constexpr int kSkipped = 77;  // tests/on-gpu knows both.
  constexpr int kNoGpu = 78;
  std::string reason;
  if (restock::test::on_gpu() && restock::runtime::count_gpus(reason) == 0) {
    std::printf("no GPU here: %s\n", reason.c_str());
    return kNoGpu;
  }
  if (std::getenv("RESTOCK_TEST_NEEDS_EMULATOR") != nullptr && !restock::test::on_emulator()) {
    std::puts("these tests need the emulator, and this is a real GPU");
    return kSkipped;
  }
  // Lets the tests run seven real threads on a smaller machine.
  const restock::ThreadLimit threads(8);
  return Catch::Session().run(argc, argv);
}
