#pragma once

#include <cmath>
#include <numbers>

#include "core/samplers.hpp"

namespace restock::numerics {

/// One replication's draws, in sequence, for simulations that need no kernel.
class Random {
 public:
  Random(kernels::Stream stream, std::uint64_t replication) : stream_(stream), replication_(replication) {}

  std::uint64_t bits() {
    if (drawn_ % 2 == 0)
      words_ = stream_.draw(kernels::Purpose::kEvents, replication_, static_cast<std::uint32_t>(drawn_ / 2));
    return words_.pair(static_cast<int>(drawn_++ % 2));
  }
  double uniform() { return kernels::uniform(bits()); }
  double exponential(double rate) { return -std::log(uniform()) / rate; }
  /// Box and Muller's method.
  double normal() {
    const double radius = std::sqrt(2 * exponential(1));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

 private:
  kernels::Stream stream_;
  std::uint64_t replication_;
  std::uint64_t drawn_ = 0;
  kernels::Words words_{};
};

}  // namespace restock::numerics
