// The law of a sum of independent terms on a grid of cells, as a chain of sparse convolutions.
// What moves past the last cell is dropped.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/executor.hpp"
#include "core/expect.hpp"
#include "core/host_device.hpp"

namespace restock::kernels {

/// A term moves `mass` of the probability up by `shift` cells; `moment` is that mass times its true value.
struct Tap {
  double mass;
  double moment;
  int shift;
};

/// The terms of one sum, each a run of taps with rising shifts. A term with no taps leaves nothing.
struct TapChain {
  std::vector<Tap> taps;
  std::vector<std::uint32_t> ends;
};

/// A quadrature node has two chains: one that carries mass alone, and one that carries mass and moment.
struct NodeChains {
  TapChain spread;
  TapChain rounded;
};

/// Each node's result is three rows of `cells`: spread mass, rounded mass, rounded moment.
inline constexpr std::size_t kLatticeRows = 3;
/// `cells` is a multiple of this.
inline constexpr int kCellBlock = 64;
/// The CPU drops a block of cells at either end of a law once each cell holds less than this.
inline constexpr double kNegligibleCell = 1e-28;

struct LatticeJob {
  int cells = 0;
  std::size_t nodes = 0;
  std::function<NodeChains(std::size_t)> chains;  ///< Called once for each node, from any thread.
};

struct Cell {
  double mass;
  double moment;
};

/// One cell after one term. It reads no higher cell, so a law can be updated in place from the top down.
template <bool kWithMoment>
RESTOCK_HOST_DEVICE Cell convolve_cell(const double* mass, const double* moment, int cell, const Tap* tap,
                                       const Tap* end) {
  Cell sum{0, 0};
  for (; tap != end && tap->shift <= cell; ++tap) {
    const double source = mass[cell - tap->shift];
    sum.mass += tap->mass * source;
    if constexpr (kWithMoment) sum.moment += tap->mass * moment[cell - tap->shift] + tap->moment * source;
  }
  return sum;
}

void lattice_cpu(const LatticeJob& job, const Executor& executor, double* laws);
void lattice_cuda(const LatticeJob& job, const Executor& executor, double* laws);

/// Fills `laws` with `nodes * kLatticeRows * cells` numbers.
inline void lattice(const LatticeJob& job, const Executor& executor, double* laws) {
  RESTOCK_EXPECT(job.cells > 0 && job.cells % kCellBlock == 0);
  if constexpr (kWithCuda) {
    if (executor.device) return lattice_cuda(job, executor, laws);
  }
  lattice_cpu(job, executor, laws);
}

}  // namespace restock::kernels
