// Sums over pairs of states (x, y) from two halves of the items, without listing the pairs.
// ρ(x, y) = ρ(x)·ρ(y)·mix(n_x, n_y), where each half's ρ is its own multinomial probability and mix is the
// binomial chance that n_x of n_x + n_y demands fall on X. Every factor is at most 1, so nothing overflows.
#pragma once

#include "enumerate/enumerate.hpp"

namespace restock::kernels {

struct SplitSpace {
  StateSpace x;
  StateSpace y;
  double share_of_x = 0;
  double share_of_y = 0;

  std::size_t x_totals() const { return x.log_factorial.size(); }
  std::size_t y_totals() const { return y.log_factorial.size(); }

  /// mix(n_x, n_y) at `n_x * x_stride + n_y * y_stride`, by Pascal's rule.
  void fill_mix(double* mix, std::size_t x_stride, std::size_t y_stride) const {
    for (std::size_t n_x = 0; n_x < x_totals(); ++n_x) {
      for (std::size_t n_y = 0; n_y < y_totals(); ++n_y) {
        const std::size_t at = n_x * x_stride + n_y * y_stride;
        const double sum = (n_x > 0 ? share_of_x * mix[at - x_stride] : 0.0) +
                           (n_y > 0 ? share_of_y * mix[at - y_stride] : 0.0);
        mix[at] = n_x + n_y == 0 ? 1.0 : (sum < 1e-290 ? 0.0 : sum);
      }
    }
  }
};

/// How many of Y's states, which are ranked by rise, keep x within the threshold.
RESTOCK_HOST_DEVICE inline std::size_t partner_count(const double* y_rise, std::size_t y_count, double x_rise,
                                                     double threshold) {
  return count_leading(y_count, [=](std::size_t i) { return x_rise + y_rise[i] <= threshold; });
}

/// What x adds, given Σ mix·ρ(y) and Σ mix·ρ(y)·rise(y) over its partners.
RESTOCK_HOST_DEVICE inline VisitSums pair_sums(double x_probability, double x_rise, VisitSums partners) {
  return {x_probability * partners.visits, x_probability * (x_rise * partners.visits + partners.rises)};
}

/// Y's running sums, one for each n_y, are stored once in this many states.
inline constexpr std::size_t kCpuCheckpointSpacing = 4096;
inline constexpr std::size_t kCudaCheckpointSpacing = 64;

/// A ranked half keeps a rise, a probability and a demand total for each state.
inline constexpr double kHalfBytesPerState = 20;

std::unique_ptr<ContinueSets> split_cpu(const SplitSpace& space, const Executor& executor);
std::unique_ptr<ContinueSets> split_cuda(const SplitSpace& space, const Executor& executor);

inline std::unique_ptr<ContinueSets> split(const SplitSpace& space, const Executor& executor) {
  if constexpr (kWithCuda) {
    if (executor.device) return split_cuda(space, executor);
  }
  return split_cpu(space, executor);
}

}  // namespace restock::kernels
