#include "simulate/jump_cpu.hpp"

#include "core/draws_cpu.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulate/jump_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Group = hn::CappedTag<std::uint32_t, kItemsPerGroup>;

/// For each word, the rows from `row` on that it is above. The usual ones take no branch that depends on the
/// words.
HWY_INLINE hn::Vec<Group> rows_passed(hn::Vec<Group> words, const std::uint32_t* row,
                                      std::uint32_t usual_rows) {
  const Group group;
  const auto one = hn::Set(group, 1);
  const auto above = [&](std::size_t k)
                         HWY_ATTR { return hn::Lt(hn::Load(group, row + k * kItemsPerGroup), words); };
  auto even = hn::Zero(group);
  auto odd = hn::Zero(group);
#pragma GCC unroll 1
  for (std::uint32_t k = 0; k < usual_rows; k += kRowsPerTurn, row += kRowsPerTurn * kItemsPerGroup) {
    even = hn::IfThenElse(above(0), hn::Add(even, one), even);
    odd = hn::IfThenElse(above(1), hn::Add(odd, one), odd);
    even = hn::IfThenElse(above(2), hn::Add(even, one), even);
    odd = hn::IfThenElse(above(3), hn::Add(odd, one), odd);
  }
  // No word is above a group's last row.
  for (; HWY_UNLIKELY(!hn::AllFalse(group, above(0))); row += kItemsPerGroup)
    even = hn::IfThenElse(above(0), hn::Add(even, one), even);
  return hn::Add(even, odd);
}

/// Turns each item's word into its count, finds its cell and its rung, and returns the sum of the counts.
std::uint32_t count_customers(CpuJump& jump, std::uint32_t* rungs) {
  const Group group;
  const std::uint32_t* cumulative = jump.job->jump.cumulative.data();
  const std::uint32_t* first_row = jump.job->jump.first_row.data();
  const std::uint32_t* usual_rows = jump.job->jump.usual_rows.data();
  const std::uint32_t* first_rungs = jump.first_rungs;
  std::uint32_t* counts = jump.counts.data();
  std::uint32_t* cells = jump.cells.data();
  auto total = hn::Zero(group);
  for (std::size_t item = 0, end = jump.cells.size(); item < end; item += hn::Lanes(group)) {
    const std::uint32_t first_cell =
        first_row[item / kItemsPerGroup] * kItemsPerGroup + item % kItemsPerGroup;
    const auto count = rows_passed(hn::Load(group, counts + item), cumulative + first_cell,
                                   usual_rows[item / kItemsPerGroup]);
    const auto first_cells = hn::Add(hn::Iota(group, 0), hn::Set(group, first_cell));
    hn::Store(count, group, counts + item);
    hn::Store(hn::Add(first_cells, hn::ShiftLeft<kGroupBits>(count)), group, cells + item);
    hn::Store(hn::Add(hn::Load(group, first_rungs + item), count), group, rungs + item);
    total = hn::Add(total, count);
  }
  return hn::GetLane(hn::SumOfLanes(group, total));
}

/// Both fields in one vector. Left to itself, the compiler builds slow gathers here.
Landing add_landings(const CpuJump& jump) {
  static_assert(sizeof(Landing) == 2 * sizeof(std::int64_t));
  const hn::CappedTag<std::int64_t, 2> pair;
  std::int64_t sums[2];
  for (std::size_t field = 0; field < 2; field += hn::Lanes(pair)) {
    const std::int64_t* landings = reinterpret_cast<const std::int64_t*>(jump.rule->landings.data()) + field;
    auto sum = hn::Zero(pair);
    for (const std::uint32_t* cells = jump.cells.data(); cells != jump.cells.data() + jump.cells.size();
         cells += kItemsPerGroup) {
#pragma GCC unroll 16
      for (std::size_t k = 0; k < kItemsPerGroup; ++k)
        sum = hn::Add(sum, hn::LoadU(pair, landings + std::size_t{2} * cells[k]));
    }
    hn::StoreU(sum, pair, sums + field);
  }
  return {sums[0], sums[1]};
}

/// Writes each customer's item and rank within it. A store may run past its item; the next overwrites that.
void line_up(CpuJump& jump, std::uint32_t customers) {
  const Group group;
  if (jump.line.size() < customers + kItemsPerGroup)
    jump.line = HostBuffer<std::uint32_t>(2 * customers + kItemsPerGroup);
  const std::uint32_t* counts = jump.counts.data();
  std::uint32_t* place = jump.line.data();
  auto ranks = hn::Iota(group, 0);
  for (std::size_t item = 0, items = jump.job->slots.size(); item < items; ++item) {
    const std::uint32_t count = counts[item];
    hn::StoreU(ranks, group, place);
    for (std::uint32_t rank = hn::Lanes(group); HWY_UNLIKELY(rank < count); rank += hn::Lanes(group))
      hn::StoreU(hn::Add(ranks, hn::Set(group, rank)), group, place + rank);
    place += count;
    ranks = hn::Add(ranks, hn::Set(group, 1U << kCountBits));
  }
}

HWY_NOINLINE JumpEnd step_back(CpuJump& jump, std::uint64_t replication, JumpEnd end) {
  const std::uint32_t lined_up = end.customers;
  line_up(jump, lined_up);
  const std::uint32_t* line = jump.line.data();
  const Landing* landings = jump.rule->landings.data();
  const std::int64_t threshold = jump.rule->shape.threshold;
  std::uint32_t* counts = jump.counts.data();
  std::uint32_t* cells = jump.cells.data();
  alignas(64) std::uint32_t words[kDrawsPerFill];
  for (std::uint32_t block = 0;; block += kBlocksPerFill) {
    fill_draws(jump.job->stream, {kStepBackPurpose, replication, block}, nullptr, words);
    for (const std::uint32_t word : words) {
      const std::uint32_t customer = line[pick_place(word, lined_up)];
      const std::uint32_t item = customer >> kCountBits;
      const std::uint32_t removed = (customer & kCountMask) < counts[item] ? 1 : 0;
      end.step_back(landings + cells[item], removed);
      if (end.sum.rise <= threshold) return end;
      counts[item] -= removed;
      cells[item] -= removed * kItemsPerGroup;
    }
  }
}

JumpEnd run_jump(CpuJump& jump, std::uint64_t replication, std::uint32_t* rungs) {
  for (std::uint32_t word = 0; word < jump.counts.size(); word += kDrawsPerFill)
    fill_draws(jump.job->stream, {kJumpPurpose, replication, kFirstJumpBlock + word / 4}, nullptr,
               &jump.counts[word]);
  const std::uint32_t customers = count_customers(jump, rungs);
  const Landing sum = add_landings(jump);
  const JumpEnd end{customers, sum, sum.rise > jump.rule->shape.threshold};
  return end.called ? step_back(jump, replication, end) : end;
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(run_jump);

CpuJump::CpuJump(const CycleJob& cycle_job, const CpuRule& cpu_rule)
    : job(&cycle_job),
      rule(cpu_rule.source),
      first_rungs(cpu_rule.first.data()),
      counts(divide_up<std::size_t>(job->slots.size(), kDrawsPerFill) * kDrawsPerFill),
      cells(cpu_rule.padded_items),
      line(0) {}

JumpEnd CpuJump::run(std::uint64_t replication, std::uint32_t* rungs) {
  return HWY_DYNAMIC_DISPATCH(run_jump)(*this, replication, rungs);
}

}  // namespace restock::kernels
#endif
