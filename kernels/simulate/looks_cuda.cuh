// Reviewed cycles on the GPU.
#pragma once

#include "simulate/looks.hpp"

namespace restock::kernels {

/// One rule's cycles of one job.
struct LookWalk {
  LookView view;
  std::uint64_t first_replication;
  std::size_t cycles;
  std::uint32_t* units;  ///< By item, and then by thread.
  double* records;
  unsigned long long* demanded;
  unsigned long long* lost;
};

/// Each walk has so many threads. One takes every so-manieth cycle, and keeps its items' demand in a column
/// of its own.
struct RunLooks {
  static constexpr int kLeastBlocks = 4;

  const LookWalk* walks;
  std::size_t threads;

  __device__ void operator()(std::size_t index) const {
    const LookWalk& walk = walks[index / threads];
    const LookView& view = walk.view;
    const std::size_t thread = index % threads;
    for (std::size_t cycle = thread; cycle < walk.cycles; cycle += threads) {
      view.run(walk.first_replication + cycle, walk.units + thread, threads, walk.records + cycle,
               walk.cycles);
      for (std::uint32_t item = 0; view.shape.counts_losses && item < view.items; ++item) {
        const std::uint32_t demanded = walk.units[item * threads + thread];
        atomicAdd(walk.demanded + item, static_cast<unsigned long long>(demanded));
        if (const unsigned long long lost = view.lost(demanded, item)) atomicAdd(walk.lost + item, lost);
      }
    }
  }
};

}  // namespace restock::kernels
