#pragma once

#ifdef __CUDACC__
#define RESTOCK_HOST_DEVICE __host__ __device__
#else
#define RESTOCK_HOST_DEVICE
#endif

/// For long routines with many callers, which would otherwise multiply a kernel's size and compile time.
#ifdef __CUDA_ARCH__
#define RESTOCK_OUT_OF_LINE __noinline__
#else
#define RESTOCK_OUT_OF_LINE
#endif

namespace restock::kernels {

inline constexpr bool kWithCuda = RESTOCK_WITH_CUDA != 0;

template <class T>
RESTOCK_HOST_DEVICE constexpr T divide_up(T count, T chunk) {
  return (count + chunk - 1) / chunk;
}

template <class T>
RESTOCK_HOST_DEVICE constexpr T smaller(T a, T b) {
  return b < a ? b : a;
}

template <class T>
RESTOCK_HOST_DEVICE constexpr T larger(T a, T b) {
  return a < b ? b : a;
}

template <class T>
RESTOCK_HOST_DEVICE constexpr T clamped(T value, T least, T most) {
  return smaller(larger(value, least), most);
}

/// The number of leading indices below `count` for which `holds` is true; it must be true, then false.
template <class Index, class Predicate>
RESTOCK_HOST_DEVICE Index count_leading(Index count, Predicate holds) {
  Index low = 0;
  while (low < count) {
    const Index middle = low + (count - low) / 2;
    if (holds(middle)) {
      low = middle + 1;
    } else {
      count = middle;
    }
  }
  return low;
}

}  // namespace restock::kernels
