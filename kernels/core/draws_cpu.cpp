#include "core/draws_cpu.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/draws_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE

void fill_vectors(const Stream& stream, const FillRange& range, const AliasView* table,
                  std::uint32_t* draws) {
  for (std::uint32_t i = 0; i < kBlocksPerFill; ++i) {
    const Words words = stream.draw(range.purpose, range.first_replication + (i >> range.log_blocks),
                                    range.first_block + (i & ((1U << range.log_blocks) - 1)));
    for (const std::uint32_t word : words.word) *draws++ = table != nullptr ? (*table)(word) : word;
  }
}

void fill_across(const Stream& stream, std::uint64_t first_replication, std::uint32_t count,
                 std::uint32_t first_block, std::uint32_t* draws) {
  for (std::uint32_t i = 0; i < kBlocksAcross * count; ++i) {
    const Words words = stream.draw(Purpose::kEvents, first_replication + i % count, first_block + i / count);
    for (std::uint32_t k = 0; k < 4; ++k) draws[(i / count * 4 + k) * count + i % count] = words.word[k];
  }
}

#else

using Wide = hn::CappedTag<std::uint64_t, 8>;
using Narrow = hn::Repartition<std::uint32_t, Wide>;
using Vector = hn::Vec<Narrow>;
constexpr std::uint32_t kLanes = hn::MaxLanes(Wide());

/// A block in each 64-bit lane. Only the low half of a lane counts, so a round needs no masking.
struct Blocks {
  Vector a, b, c, d;
};

HWY_INLINE Vector swap_halves(Vector v) { return hn::Shuffle2301(v); }

HWY_INLINE Blocks start(const Stream& stream, const FillRange& range, std::uint32_t first) {
  // Interleaving the results works within pairs of lanes, so the blocks are dealt out to undo that.
  constexpr std::uint64_t kHalf = kLanes / 2;
  alignas(64) static constexpr std::uint64_t kOrder[8] = {0, kHalf, 1, kHalf + 1, 2, kHalf + 2, 3, kHalf + 3};
  const Wide wide;
  const auto index = hn::Add(hn::Load(wide, kOrder), hn::Set(wide, first));
  const auto block =
      hn::Add(hn::And(index, hn::Set(wide, (1U << range.log_blocks) - 1)), hn::Set(wide, range.first_block));
  const auto replication =
      hn::Add(hn::ShiftRightSame(index, range.log_blocks), hn::Set(wide, range.first_replication));
  const Vector low = hn::BitCast(Narrow(), replication);
  return {hn::BitCast(Narrow(), block), hn::Set(Narrow(), stream.label(range.purpose)), low,
          swap_halves(low)};
}

HWY_INLINE void mix(Blocks& x, Vector key0, Vector key1) {
  const Narrow narrow;
  const Vector first = hn::BitCast(narrow, hn::MulEven(x.a, hn::Set(narrow, kPhiloxMultiplier0)));
  const Vector second = hn::BitCast(narrow, hn::MulEven(x.c, hn::Set(narrow, kPhiloxMultiplier1)));
  x = {hn::Xor3(swap_halves(second), x.b, key0), second, hn::Xor3(swap_halves(first), x.d, key1), first};
}

HWY_INLINE void store_draws(Vector words, const AliasView* table, std::uint32_t* draws) {
  const Narrow narrow;
  if (table != nullptr) {
    const Vector mask = hn::Set(narrow, table->mask);
    const Vector entry = hn::GatherIndex(narrow, table->entries,
                                         hn::BitCast(hn::RebindToSigned<Narrow>(), hn::And(words, mask)));
    words = hn::And(hn::IfThenElse(hn::Lt(hn::Or(words, mask), entry), words, entry), mask);
  }
  hn::StoreU(words, narrow, draws);
}

HWY_INLINE void finish(const Blocks& x, const AliasView* table, std::uint32_t* draws) {
  const Wide wide;
  const auto front = hn::BitCast(wide, hn::OddEven(swap_halves(x.b), x.a));
  const auto back = hn::BitCast(wide, hn::OddEven(swap_halves(x.d), x.c));
  store_draws(hn::BitCast(Narrow(), hn::InterleaveLower(wide, front, back)), table, draws);
  store_draws(hn::BitCast(Narrow(), hn::InterleaveUpper(wide, front, back)), table, draws + 2 * kLanes);
}

/// Four independent vectors hide the multiplier's latency.
HWY_INLINE void mix_rounds(const Stream& stream, Blocks& x0, Blocks& x1, Blocks& x2, Blocks& x3) {
  const Narrow narrow;
  Vector key0 = hn::Set(narrow, static_cast<std::uint32_t>(stream.seed));
  Vector key1 = hn::Set(narrow, static_cast<std::uint32_t>(stream.seed >> 32));
#pragma GCC unroll 10
  for (int round = 0; round < kPhiloxRounds; ++round) {
    mix(x0, key0, key1);
    mix(x1, key0, key1);
    mix(x2, key0, key1);
    mix(x3, key0, key1);
    key0 = hn::Add(key0, hn::Set(narrow, kPhiloxKeyStep0));
    key1 = hn::Add(key1, hn::Set(narrow, kPhiloxKeyStep1));
  }
}

void fill_vectors(const Stream& stream, const FillRange& range, const AliasView* table,
                  std::uint32_t* draws) {
  for (std::uint32_t first = 0; first < kBlocksPerFill; first += 4 * kLanes, draws += 16 * kLanes) {
    Blocks x0 = start(stream, range, first);
    Blocks x1 = start(stream, range, first + kLanes);
    Blocks x2 = start(stream, range, first + 2 * kLanes);
    Blocks x3 = start(stream, range, first + 3 * kLanes);
    mix_rounds(stream, x0, x1, x2, x3);
    finish(x0, table, draws);
    finish(x1, table, draws + 4 * kLanes);
    finish(x2, table, draws + 8 * kLanes);
    finish(x3, table, draws + 12 * kLanes);
  }
}

/// The even and the odd replications of two blocks make the four independent vectors.
void fill_across(const Stream& stream, std::uint64_t first_replication, std::uint32_t count,
                 std::uint32_t first_block, std::uint32_t* draws) {
  const Narrow narrow;
  const Wide wide;
  for (std::uint32_t lane = 0; lane < count; lane += 2 * kLanes) {
    const auto even = hn::Add(hn::ShiftLeft<1>(hn::Iota(wide, 0)), hn::Set(wide, first_replication + lane));
    const auto begin = [&](std::uint32_t block, std::uint64_t parity) HWY_ATTR {
      const Vector low = hn::BitCast(narrow, hn::Add(even, hn::Set(wide, parity)));
      return Blocks{hn::Set(narrow, first_block + block), hn::Set(narrow, stream.label(Purpose::kEvents)),
                    low, swap_halves(low)};
    };
    const auto store = [&](std::uint32_t block, const Blocks& evens, const Blocks& odds) HWY_ATTR {
      std::uint32_t* words = draws + 4 * block * count + lane;
      hn::StoreU(hn::OddEven(swap_halves(odds.a), evens.a), narrow, words);
      hn::StoreU(hn::OddEven(swap_halves(odds.b), evens.b), narrow, words + count);
      hn::StoreU(hn::OddEven(swap_halves(odds.c), evens.c), narrow, words + 2 * count);
      hn::StoreU(hn::OddEven(swap_halves(odds.d), evens.d), narrow, words + 3 * count);
    };
    for (std::uint32_t block = 0; block < kBlocksAcross; block += 2) {
      Blocks x0 = begin(block, 0);
      Blocks x1 = begin(block, 1);
      Blocks x2 = begin(block + 1, 0);
      Blocks x3 = begin(block + 1, 1);
      mix_rounds(stream, x0, x1, x2, x3);
      store(block, x0, x1);
      store(block + 1, x2, x3);
    }
  }
}

#endif

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(fill_vectors);
HWY_EXPORT(fill_across);
HWY_EXPORT(target_name);

void fill_draws_across(const Stream& stream, std::uint64_t first_replication, std::uint32_t count,
                       std::uint32_t first_block, std::uint32_t* draws) {
  HWY_DYNAMIC_DISPATCH(fill_across)(stream, first_replication, count, first_block, draws);
}

const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

void fill_draws(const Stream& stream, const FillRange& range, const AliasView* table, std::uint32_t* draws) {
  HWY_DYNAMIC_DISPATCH(fill_vectors)(stream, range, table, draws);
}

}  // namespace restock::kernels
#endif
