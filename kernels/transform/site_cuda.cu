// All of a curve but its passes, on one warp.
#include "core/cuda_support.cuh"
#include "transform/site_solver.hpp"
#include "transform/slots_cuda.cuh"

namespace restock::kernels {
namespace {

constexpr int kTeamsPerMultiprocessor = 8;  // With fewer registers, it would spill.

struct SlotHead {
  PassOrder order;
  const ItemParameters* tabled_site;
  Progress progress;
};

__device__ int take_curve(const Slots& slots) {
  const double curve = Team::sum(1, [&](int) { return 1.0 * atomicAdd(&slots.counts->taken, 1U); });
  return curve < slots.curves ? static_cast<int>(curve) : kNoCurve;
}

/// A curve's answers do not depend on which slot takes it.
__global__ void __launch_bounds__(Team::kSize, kTeamsPerMultiprocessor)
    site_kernel(Slots slots, bool is_first_round) {
  SlotHead head = is_first_round ? SlotHead{{kNoCurve}} : slots.head<SlotHead>();
  int& curve = head.order.curve;
  if (!is_first_round && curve == kNoCurve) return;
  for (bool is_new = is_first_round;; is_new = true) {
    if (is_new) curve = take_curve(slots);
    if (curve == kNoCurve) break;
    const SiteView site = slots.site(curve);
    const CurveTask task = task_of(slots.tables, curve);
    if (is_new) head.progress = start_curve(site, task, head.tabled_site);
    if (CurveSolver(site, task, head.progress).advance()) break;
    Team::each(1, [&](int) { atomicAdd(&slots.counts->answered, 1U); });
  }
  head.order.pass = head.progress.curve.pass;
  Team::each(1, [&](int) { slots.head<SlotHead>() = head; });
}

}  // namespace

void launch_site_kernel(const Slots& slots, bool is_first_round, cudaStream_t stream) {
  site_kernel<<<slots.count, Team::kSize, 0, stream>>>(slots, is_first_round);
  RESTOCK_CUDA(cudaGetLastError());
}

}  // namespace restock::kernels
