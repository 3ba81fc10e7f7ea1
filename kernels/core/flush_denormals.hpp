#pragma once

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace restock::kernels {

/// Treats numbers below 2e-308 as zero while it lives: x86 takes a hundred cycles for each one otherwise.
class FlushDenormals {
 public:
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
#if defined(__x86_64__)
  FlushDenormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | kFlushResultsAndInputs); }
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned kFlushResultsAndInputs = 0x8040;
  unsigned saved_;
#else
  FlushDenormals() {}
#endif
};

}  // namespace restock::kernels
