// Joint runs on the CPU's vectors, which run along the replications.
#include <algorithm>
#include <mutex>

#include "core/draws_cpu.hpp"
#include "core/host_buffer.hpp"
#include "joint/joint.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "joint/joint_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<std::uint32_t, 16>;
using Word = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
constexpr std::uint32_t kLanes = hn::MaxLanes(Tag());

HWY_INLINE Word splat(std::uint32_t value) { return hn::Set(Tag(), value); }
HWY_INLINE Word select(Mask mask, Word yes, Word no) { return hn::IfThenElse(mask, yes, no); }
HWY_INLINE Word keep(Mask mask, Word word) { return hn::IfThenElseZero(mask, word); }
HWY_INLINE Word least(Word a, Word b) { return hn::Min(a, b); }
HWY_INLINE Mask both(Mask a, Mask b) { return hn::And(a, b); }
HWY_INLINE bool all(Mask mask) { return hn::AllTrue(Tag(), mask); }

HWY_INLINE auto as_index(Word word) { return hn::BitCast(hn::RebindToSigned<Tag>(), word); }
HWY_INLINE Word look_up(const std::uint32_t* table, Word index) {
  return hn::GatherIndex(Tag(), table, as_index(index));
}

/// A gather takes as long as a dozen shuffles, so a short table is searched a vector at a time.
HWY_INLINE Word look_up(const std::uint32_t* table, std::uint32_t size, Word index) {
  constexpr std::uint32_t kMostShuffled = 8 * kLanes;
  if (size > kMostShuffled) return look_up(table, index);
  const auto lanes = hn::IndicesFromVec(Tag(), index & splat(kLanes - 1));
  Word found = hn::TableLookupLanes(hn::LoadU(Tag(), table), lanes);
  for (std::uint32_t first = kLanes; first < size; first += kLanes)
    found = select(index < splat(first), found, hn::TableLookupLanes(hn::LoadU(Tag(), table + first), lanes));
  return found;
}

struct RunMemory {
  std::uint32_t* words;

  HWY_INLINE Word load(std::size_t at) const { return hn::Load(Tag(), words + at * kLanes); }
  HWY_INLINE void store(std::size_t at, Word value) const { hn::Store(value, Tag(), words + at * kLanes); }
  HWY_INLINE Word gather(std::uint32_t first, Word index) const {
    return look_up(words, place(first, index));
  }
  HWY_INLINE void scatter(std::uint32_t first, Word index, Word value) const {
    hn::ScatterIndex(value, Tag(), words, as_index(place(first, index)));
  }
  /// One by one is a third quicker than a gather and a scatter. Runs that do not count add to a spare word.
  HWY_INLINE void count(std::uint32_t first, Word index, Mask counts) const {
    if (hn::AllFalse(Tag(), counts)) return;  // As in the warm-up.
    HWY_ALIGN_MAX std::uint32_t places[kLanes];
    hn::Store(place(0, select(counts, index + splat(first), splat(kSpare))), Tag(), places);
    const volatile std::uint32_t* stored = places;  // Extracting each from the register would be slower.
#pragma GCC unroll 16
    for (std::size_t lane = 0; lane < kLanes; ++lane) ++words[stored[lane]];
  }
  /// The same for the indices in so many words from `at`.
  HWY_INLINE void count_each(std::uint32_t first, std::uint32_t at, std::uint32_t size, Mask counts) const {
    if (!hn::AllTrue(Tag(), counts)) {
      for (std::uint32_t i = 0; i < size; ++i) count(first, load(at + i), counts);
      return;
    }
    std::uint32_t* const visits = words + std::size_t{first} * kLanes;
    const std::uint32_t* indices = words + std::size_t{at} * kLanes;
    for (std::uint32_t i = 0; i < size; ++i, indices += kLanes) {
#pragma GCC unroll 16
      for (std::size_t lane = 0; lane < kLanes; ++lane) ++visits[std::size_t{indices[lane]} * kLanes + lane];
    }
  }

  HWY_INLINE static Word place(std::uint32_t first, Word index) {
    return hn::ShiftLeft<hwy::CeilLog2(kLanes)>(index + splat(first)) + hn::Iota(Tag(), 0);
  }
};

class Draws {
 public:
  Draws(const Stream& stream, std::uint64_t first_run) : stream_(stream), first_run_(first_run) {}

  HWY_INLINE Word next() {
    if (taken_ == kBuffered) {
      fill_draws_across(stream_, first_run_, kLanes, block_, buffer_);
      block_ += kBlocksAcross;
      taken_ = 0;
    }
    return hn::Load(Tag(), buffer_ + kLanes * taken_++);
  }

 private:
  static constexpr std::uint32_t kBuffered = 4 * kBlocksAcross;

  HWY_ALIGN_MAX std::uint32_t buffer_[kBuffered * kLanes] = {};
  Stream stream_;
  std::uint64_t first_run_;
  std::uint32_t block_ = 0;
  std::uint32_t taken_ = kBuffered;
};

#undef RESTOCK_LANES
#define RESTOCK_LANES HWY_INLINE
#include "joint/steps.inc"

std::uint32_t runs_per_tile() { return kLanes; }

/// The runs from `first`, counted from `first_run`. Those beyond the last are finished from the start.
void run_tile(const JointJob& job, std::uint64_t first_run, std::size_t first, std::uint32_t* memory,
              JointCounts& counts, std::vector<std::uint64_t>& visits) {
  const JointRules rules = job.rules;
  const std::size_t runs = counts.runs.size();
  const auto used = static_cast<std::uint32_t>(std::min<std::size_t>(kLanes, runs - first));
  std::fill_n(memory, std::size_t{kLanes} * (first_visit_word(rules) + rules.rows), 0);
  for (std::uint32_t lane = 0; lane < kLanes; ++lane) {
    start_run(rules, job.words.data(), first_run + first + lane, memory + lane, kLanes);
    if (lane >= used) memory[kPhase * kLanes + lane] = kFinished;
  }
  Draws draws(rules.stream, first_run + first);
  Runs(rules, job.words.data(), {memory}).advance(0, rules.last_step(), draws);

  for (std::uint32_t lane = 0; lane < used; ++lane)
    counts.runs[first + lane] = totals_of_run(memory + lane, kLanes);
  const std::uint32_t* rows = memory + first_visit_word(rules) * kLanes;
  std::vector<std::uint32_t> visited;
  const std::uint32_t* first_rows = job.words.data() + rules.at.first_row;
  for (std::uint32_t item = 0; item < rules.items; ++item) {
    visited.clear();
    for (std::uint32_t row = first_rows[item]; row < first_rows[item + 1]; ++row) {
      const Word found = hn::Load(Tag(), rows + row * kLanes);
      if (all(found == splat(0))) continue;
      visits[row] += hn::GetLane(hn::SumOfLanes(Tag(), found));
      visited.push_back(row);
    }
    for (std::size_t table = 0; table < job.tables(); ++table) {
      double sums[kLanes] = {};
      for (const std::uint32_t row : visited) {
        const double value = job.values[table * rules.rows + row];
        for (std::uint32_t lane = 0; lane < kLanes; ++lane)
          sums[lane] += value * static_cast<std::int32_t>(rows[row * kLanes + lane]);
      }
      std::copy_n(sums, used, &counts.sums[(table * rules.items + item) * runs + first]);
    }
  }
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(runs_per_tile);
HWY_EXPORT(run_tile);

// A task keeps its memory for all its tiles. Visits are whole numbers, so their order of adding is free.
JointCounts run_joint_cpu(const JointJob& job, std::uint64_t first_run, std::size_t runs,
                          const Executor& executor) {
  const JointRules& rules = job.rules;
  const std::size_t lanes = HWY_DYNAMIC_DISPATCH(runs_per_tile)();
  const std::size_t tiles = divide_up(runs, lanes);
  JointCounts counts;
  counts.runs.resize(runs);
  counts.visits.resize(rules.rows);
  counts.sums.resize(job.tables() * rules.items * runs);
  std::mutex mutex;
  executor.for_chunks(tiles, std::min<std::size_t>(divide_up<std::size_t>(tiles, 2 * executor.threads), 32),
                      [&](std::size_t, std::size_t begin, std::size_t end) {
                        HostBuffer<std::uint32_t> memory(lanes * (first_visit_word(rules) + rules.rows));
                        std::vector<std::uint64_t> visits(rules.rows);
                        for (std::size_t tile = begin; tile < end; ++tile) HWY_DYNAMIC_DISPATCH(run_tile)
                        (job, first_run, tile * lanes, memory.data(), counts, visits);
                        const std::lock_guard lock(mutex);
                        for (std::size_t row = 0; row < visits.size(); ++row)
                          counts.visits[row] += visits[row];
                      });
  return counts;
}

}  // namespace restock::kernels
#endif
