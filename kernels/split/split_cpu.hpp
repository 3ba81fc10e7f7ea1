// The CPU's layout of the two halves, shared by the code for each instruction set.
#pragma once

#include "core/host_buffer.hpp"
#include "split/split.hpp"

namespace restock::kernels {

inline constexpr std::size_t kMixAlignment = 8;

struct CpuHalf {
  HostBuffer<double> rise;
  HostBuffer<double> probability;
  HostBuffer<std::uint32_t> demands;

  std::size_t size() const { return rise.size(); }
};

struct CpuHalves {
  CpuHalf x;
  CpuHalf y;
  std::size_t width = 0;           ///< The values of n_y, padded to whole vectors.
  HostBuffer<double> mix;          ///< A row for each n_x.
  HostBuffer<double> checkpoints;  ///< Running sums: Σρ for each n_y, then Σρ·rise for each.

  const double* checkpoint(std::size_t index) const { return checkpoints.data() + index * 2 * width; }

  void add_partner(std::size_t index, double* running) const {
    running[y.demands[index]] += y.probability[index];
    running[width + y.demands[index]] += y.probability[index] * y.rise[index];
  }
};

}  // namespace restock::kernels
