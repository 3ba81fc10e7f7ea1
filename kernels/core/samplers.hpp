// Random bits to draws. Whole-number draws use host-built integer tables, so every back end agrees on them.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "core/philox.hpp"

namespace restock::kernels {

/// Walker's alias method on one word. An entry holds its slot's threshold above the mask, and its alias
/// within it. Each probability is a multiple of 2^-32, so an outcome much rarer than 1e-7 is drawn with a
/// visible error.
struct AliasView {
  const std::uint32_t* entries;
  std::uint32_t mask;

  RESTOCK_HOST_DEVICE std::uint32_t operator()(std::uint32_t word) const {
    const std::uint32_t entry = entries[word & mask];
    return ((word | mask) < entry ? word : entry) & mask;
  }
};

struct AliasTable {
  AliasTable() = default;
  /// The weights need not sum to one.
  explicit AliasTable(const std::vector<double>& weights);

  AliasView view(const std::uint32_t* copy) const {
    return {copy, static_cast<std::uint32_t>(entries.size() - 1)};
  }
  AliasView view() const { return view(entries.data()); }

  std::vector<std::uint32_t> entries;
};

/// Inversion on 64 bits: slower than the alias method, but a larger mean never gives a smaller draw.
struct InverseView {
  const std::uint64_t* cumulative;
  std::uint32_t size;
  std::uint32_t first;

  RESTOCK_HOST_DEVICE std::uint32_t operator()(std::uint64_t bits) const {
    const std::uint64_t* table = cumulative;
    return first + count_leading(size, [=](std::uint32_t i) { return table[i] <= bits; });
  }
};

struct InverseTable {
  InverseTable() = default;
  /// For the values from `least` up.
  InverseTable(std::uint32_t least, const std::vector<double>& weights);

  InverseView view(const std::uint64_t* copy) const {
    return {copy, static_cast<std::uint32_t>(cumulative.size()), first};
  }
  InverseView view() const { return view(cumulative.data()); }

  std::vector<std::uint64_t> cumulative;  ///< For every value but the last.
  std::uint32_t first = 0;
};

/// Strictly between 0 and 1.
RESTOCK_HOST_DEVICE inline double uniform(std::uint64_t bits) {
  return (static_cast<double>(bits >> 12) + 0.5) * 0x1p-52;
}
RESTOCK_HOST_DEVICE inline double coarse_uniform(std::uint32_t word) { return (word + 0.5) * 0x1p-32; }

/// One attempt of Marsaglia and Tsang's method, for a shape of at least 1; negative if it is rejected (under
/// 5%). Back ends can differ on an attempt within rounding of the boundary, about one in 1e15. No count
/// depends on it.
RESTOCK_HOST_DEVICE inline double try_gamma(double shape, const Words& words) {
  const double normal =
      sqrt(-2 * log(uniform(words.pair(0)))) * cos(6.283185307179586 * coarse_uniform(words.word[2]));
  const double d = shape - 1.0 / 3;
  const double root = 1 + normal / sqrt(9 * d);
  if (root <= 0) return -1;
  const double cube = root * root * root;
  const double u = coarse_uniform(words.word[3]);
#ifndef __CUDA_ARCH__  // In a warp, some lane nearly always needs the full test anyway.
  if (u < 1 - 0.0331 * (normal * normal) * (normal * normal)) return d * cube;
#endif
  return log(u) < normal * normal / 2 + d * (1 - cube + log(cube)) ? d * cube : -1;
}

RESTOCK_HOST_DEVICE inline double draw_gamma(double shape, const Stream& stream, std::uint64_t replication) {
  for (std::uint32_t attempt = 0;; ++attempt) {
    const double value = try_gamma(shape, stream.draw(Purpose::kTime, replication, attempt));
    if (value >= 0) return value;
  }
}

}  // namespace restock::kernels
