// Preloaded into a program, it keeps Highway from choosing anything wider than AVX2.
#include <hwy/targets.h>

namespace {

// The better targets have the lower bits.
[[gnu::constructor]] void hold_to_avx2() { hwy::DisableTargets(HWY_AVX2 - 1); }

}  // namespace
