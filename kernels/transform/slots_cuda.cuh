// A GPU works on many curves at once, each in a *slot* of its memory, and in *rounds* of two kernels. In the
// first, a warp takes each slot's curve up to its next pass, and takes a new curve when that one is answered.
// In the second, a block runs each slot's pass. A round in which no curve is left does nothing, so the host
// can queue several without looking.
#pragma once

#include <cuda_runtime.h>

#include "transform/workspace.hpp"

namespace restock::kernels {

inline constexpr int kNoCurve = -1;

/// What the first kernel leaves for the second.
struct PassOrder {
  int curve;
  Pass pass;
};

/// Of the curves. Both start at 0.
struct CurveCounts {
  unsigned taken;
  unsigned answered;
};

struct Slots {
  /// A slot starts with its order and what else the first kernel keeps, in so many doubles.
  static constexpr std::size_t kHeadSize = 128;

  CurveTables tables;
  unsigned curves;
  CurveCounts* counts;
  double* memory;
  std::size_t size;  ///< Of each, in doubles.
  unsigned count;

  template <class Head>
  __device__ Head& head() const {
    static_assert(sizeof(Head) <= kHeadSize * sizeof(double));
    return *reinterpret_cast<Head*>(memory + blockIdx.x * size);
  }
  __device__ SiteView site(int curve) const {
    return tables.site_of(curve, memory + blockIdx.x * size + kHeadSize);
  }
};

void launch_site_kernel(const Slots& slots, bool is_first_round, cudaStream_t stream);
void launch_pass_kernel(const Slots& slots, cudaStream_t stream);

}  // namespace restock::kernels
