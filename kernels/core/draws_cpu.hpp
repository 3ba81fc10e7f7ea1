// `Stream::draw` and the alias method, many at a time on the CPU's vectors, with the same bits.
#pragma once

#include "core/samplers.hpp"

namespace restock::kernels {

inline constexpr std::uint32_t kBlocksPerFill = 32;
inline constexpr std::uint32_t kDrawsPerFill = 4 * kBlocksPerFill;

/// The blocks of one fill: `1 << log_blocks` of them from `first_block`, for each of as many consecutive
/// replications as make up `kBlocksPerFill`.
struct FillRange {
  Purpose purpose;
  std::uint64_t first_replication;
  std::uint32_t first_block;
  int log_blocks = 5;
};

/// Writes `kDrawsPerFill` words, in order of replication, block and word. With a `table`, writes its draws
/// instead.
void fill_draws(const Stream& stream, const FillRange& range, const AliasView* table, std::uint32_t* draws);

inline constexpr std::uint32_t kBlocksAcross = 4;

/// `kBlocksAcross` blocks of events from `first_block`, for replications that run side by side: in order of
/// block, word and replication. Their `count` is at most 16, and a whole number of vectors.
void fill_draws_across(const Stream& stream, std::uint64_t first_replication, std::uint32_t count,
                       std::uint32_t first_block, std::uint32_t* draws);

/// The instruction set that the CPU kernels run on, such as "AVX2".
const char* instruction_set();

}  // namespace restock::kernels
