// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, "Parallel Random Numbers: As Easy as 1, 2, 3").
// The key is the seed; the counter is (block, scenario and purpose, replication).
#pragma once

#include <cstdint>

#include "core/host_device.hpp"

#ifdef __CUDACC__
#include <curand_kernel.h>
#endif

namespace restock::kernels {

inline constexpr std::uint32_t kPhiloxMultiplier0 = 0xD2511F53;
inline constexpr std::uint32_t kPhiloxMultiplier1 = 0xCD9E8D57;
inline constexpr std::uint32_t kPhiloxKeyStep0 = 0x9E3779B9;
inline constexpr std::uint32_t kPhiloxKeyStep1 = 0xBB67AE85;
inline constexpr int kPhiloxRounds = 10;

struct Words {
  std::uint32_t word[4];

  RESTOCK_HOST_DEVICE std::uint64_t pair(int index) const {
    return std::uint64_t{word[2 * index + 1]} << 32 | word[2 * index];
  }
};

/// Separate streams of one replication, so that what one use draws never shifts another's numbers.
enum class Purpose : std::uint32_t { kEvents, kCount, kTime, kInput };
inline constexpr int kPurposeBits = 2;
inline constexpr std::uint32_t kMostScenarios = 1U << (32 - kPurposeBits);

struct Stream {
  std::uint64_t seed = 0;
  std::uint32_t scenario = 0;

  RESTOCK_HOST_DEVICE std::uint32_t label(Purpose purpose) const {
    return scenario << kPurposeBits | static_cast<std::uint32_t>(purpose);
  }

  RESTOCK_HOST_DEVICE Words draw(Purpose purpose, std::uint64_t replication, std::uint32_t block) const {
    std::uint32_t a = block;
    std::uint32_t b = label(purpose);
    auto c = static_cast<std::uint32_t>(replication);
    auto d = static_cast<std::uint32_t>(replication >> 32);
    auto key0 = static_cast<std::uint32_t>(seed);
    auto key1 = static_cast<std::uint32_t>(seed >> 32);
#ifdef __CUDA_ARCH__
    const uint4 result = curand_Philox4x32_10(make_uint4(a, b, c, d), make_uint2(key0, key1));
    return {{result.x, result.y, result.z, result.w}};
#else
    for (int round = 0; round < kPhiloxRounds; ++round, key0 += kPhiloxKeyStep0, key1 += kPhiloxKeyStep1) {
      const std::uint64_t first = std::uint64_t{kPhiloxMultiplier0} * a;
      const std::uint64_t second = std::uint64_t{kPhiloxMultiplier1} * c;
      a = static_cast<std::uint32_t>(second >> 32) ^ b ^ key0;
      b = static_cast<std::uint32_t>(second);
      c = static_cast<std::uint32_t>(first >> 32) ^ d ^ key1;
      d = static_cast<std::uint32_t>(first);
    }
    return {{a, b, c, d}};
#endif
  }
};

}  // namespace restock::kernels
