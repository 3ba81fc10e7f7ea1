// libFuzzer's entry point; see scripts/fuzz.
#include "fuzz/read_anything.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  restock::test::read_anything(std::string(reinterpret_cast<const char*>(data), size));
  return 0;
}
