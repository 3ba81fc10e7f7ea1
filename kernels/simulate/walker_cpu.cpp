#include "simulate/walker_cpu.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>

#include "simulate/jump_cpu.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulate/walker_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Adds a cycle's units to the tally, and returns the cost of those that were lost.
double tally_units(const CpuRule& rule, const std::uint32_t* rung, CpuTally& tally) {
  const hn::CappedTag<double, 8> real;
  const hn::Rebind<std::int32_t, decltype(real)> whole;
  const auto* now = reinterpret_cast<const std::int32_t*>(rung);
  const auto* first = reinterpret_cast<const std::int32_t*>(rule.first.data());
  const std::int32_t* slots = rule.slots.data();
  const double* stockout_cost = rule.stockout_cost.data();
  double* demanded = tally.demanded.data();
  double* lost = tally.lost.data();
  auto cost = hn::Zero(real);
  for (std::size_t i = 0, end = rule.padded_items; i < end; i += hn::Lanes(real)) {
    const auto units = hn::Sub(hn::Load(whole, now + i), hn::Load(whole, first + i));
    const auto missing =
        hn::PromoteTo(real, hn::Max(hn::Sub(units, hn::Load(whole, slots + i)), hn::Zero(whole)));
    hn::Store(hn::Add(hn::Load(real, demanded + i), hn::PromoteTo(real, units)), real, demanded + i);
    hn::Store(hn::Add(hn::Load(real, lost + i), missing), real, lost + i);
    cost = hn::MulAdd(missing, hn::Load(real, stockout_cost + i), cost);
  }
  return hn::GetLane(hn::SumOfLanes(real, cost));
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(tally_units);

namespace {

constexpr std::size_t kPadding = kItemsPerGroup;

/// A replication's customers. When cycles are short, one fill holds the first few of several replications.
class CustomerSource {
 public:
  CustomerSource(const CycleJob& job, std::uint64_t first_replication)
      : stream_(job.stream),
        table_(job.customers.view()),
        log_blocks_(
            std::bit_width(static_cast<unsigned>(std::min(job.expected_events / 2, kBlocksPerFill - 1.0)))),
        replication_(first_replication - 1) {}

  void start_next_replication() {
    ++replication_;
    if (1U << log_blocks_ == kBlocksPerFill) {  // Draw when asked: a jump may have ended the cycle already.
      next_block_ = 0;
      at_ = end_;
      return;
    }
    if (next_head_ == kDrawsPerFill) {
      fill_draws(stream_, {Purpose::kEvents, replication_, 0, log_blocks_}, &table_, heads_);
      next_head_ = 0;
    }
    next_block_ = 1U << log_blocks_;
    at_ = heads_ + next_head_;
    end_ = at_ + 4 * next_block_;
    next_head_ += 4 * next_block_;
  }

  /// At least one and at most `wanted` customers, from `at()`.
  std::uint32_t ready(std::uint32_t wanted) {
    if (at_ == end_) {
      fill_draws(stream_, {Purpose::kEvents, replication_, next_block_}, &table_, more_);
      next_block_ += kBlocksPerFill;
      at_ = more_;
      end_ = more_ + kDrawsPerFill;
    }
    return std::min(wanted, static_cast<std::uint32_t>(end_ - at_));
  }

  const std::uint32_t* at() const { return at_; }
  void consume(std::uint32_t count) { at_ += count; }

 private:
  Stream stream_;
  AliasView table_;
  int log_blocks_;
  std::uint64_t replication_;
  std::uint32_t next_head_ = kDrawsPerFill;
  std::uint32_t next_block_ = 0;
  const std::uint32_t* at_ = nullptr;
  const std::uint32_t* end_ = nullptr;
  alignas(64) std::uint32_t heads_[kDrawsPerFill];
  alignas(64) std::uint32_t more_[kDrawsPerFill];
};

template <bool kBatches>
class Walker {
 public:
  Walker(const CycleJob& job, const CpuRule& rule)
      : rule_(rule), batches_(job.batches.data()), rung_(rule.padded_items) {
    if (!rule.source->landings.empty()) jump_.emplace(job, rule);
  }

  /// Starts a cycle from full stock, or from where its jump lands.
  JumpEnd start(std::uint64_t replication) {
    if (!jump_) {
      std::memcpy(rung_.data(), rule_.first.data(), rule_.padded_items * sizeof(std::uint32_t));
      return {};
    }
    return jump_->run(replication, rung_.data());
  }

  template <bool kSumsRises>
  WalkEnd wait(CustomerSource& source, const JumpEnd& start, std::uint32_t patience) {
    WalkEnd end{start.waited(), start.rises()};
    std::int64_t rise = start.sum.rise;
    while (end.waited < patience && rise <= rule_.source->shape.threshold) {
      const std::uint32_t ready = source.ready(patience - end.waited);
      std::int64_t rises = 0;
      const std::uint32_t taken = climb<kSumsRises>(source.at(), ready, rise, rises);
      source.consume(taken);
      end.waited += taken;
      end.value += static_cast<double>(rises);
    }
    return end;
  }

  void take(CustomerSource& source, std::uint32_t count) {
    std::uint32_t* rung = rung_.data();
    while (count > 0) {
      const std::uint32_t ready = source.ready(count);
      const std::uint32_t* outcomes = source.at();
      for (std::uint32_t i = 0; i < ready; ++i) {
        const Customer customer = customer_of(outcomes[i]);
        rung[customer.item] += customer.units;
      }
      source.consume(ready);
      count -= ready;
    }
  }

  const std::uint32_t* rungs() const { return rung_.data(); }

 private:
  Customer customer_of(std::uint32_t outcome) const {
    return kBatches ? batches_[outcome] : Customer{outcome, 1};
  }

  /// The hot loop. It returns the customers taken: `count`, or up to the one that passes the threshold.
  template <bool kSumsRises>
  HWY_NOINLINE std::uint32_t climb(const std::uint32_t* outcomes, std::uint32_t count, std::int64_t& reached,
                                   std::int64_t& rises) {
    std::uint32_t* rung = rung_.data();
    const std::uint32_t* last = rule_.source->last.data();
    const std::int64_t* table = kBatches ? rule_.source->rise.data() : rule_.step.data();
    const std::int64_t threshold = rule_.source->shape.threshold;
    std::int64_t rise = reached;
    std::int64_t sum = 0;
    const std::uint32_t* at = outcomes;
    const auto passes = [&](std::uint32_t outcome) {
      const Customer customer = customer_of(outcome);
      const std::uint32_t from = rung[customer.item];
      const std::uint32_t top = last[customer.item];
      rung[customer.item] = from + customer.units;
      rise += kBatches ? table[smaller(from + customer.units, top)] - table[smaller(from, top)]
                       : table[smaller(from, top)];
      if (HWY_UNLIKELY(rise > threshold)) return true;
      if constexpr (kSumsRises) sum += rise;
      return false;
    };
    bool passed = false;
    for (std::uint32_t rounds = count / 4; rounds > 0 && !passed; --rounds) {
      passed = passes(*at++) || passes(*at++) || passes(*at++) || passes(*at++);
    }
    while (at != outcomes + count && !passed) passed = passes(*at++);
    reached = rise;
    rises = sum;
    return static_cast<std::uint32_t>(at - outcomes);
  }

  const CpuRule& rule_;
  const Customer* batches_;
  HostBuffer<std::uint32_t> rung_;
  std::optional<CpuJump> jump_;
};

template <bool kBatches>
void walk_all(const CycleJob& job, const CpuRule& rule, std::uint64_t first_replication, std::size_t count,
              double* records, CpuTally& tally) {
  const RuleShape& shape = rule.source->shape;
  const InverseView counts = rule.source->count.view();
  CustomerSource source(job, first_replication);
  Walker<kBatches> walker(job, rule);
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint64_t replication = first_replication + i;
    const std::uint32_t drawn =
        shape.draws_count() ? counts(job.stream.draw(Purpose::kCount, replication, 0).pair(0)) : 0;
    source.start_next_replication();
    const JumpEnd start = walker.start(replication);
    const std::uint32_t patience = shape.patience(drawn, start);
    WalkEnd end = shape.counts_losses ? walker.template wait<false>(source, start, patience)
                                      : walker.template wait<true>(source, start, patience);
    if (shape.counts_losses) {
      walker.take(source, drawn);
      end.value = HWY_DYNAMIC_DISPATCH(tally_units)(rule, walker.rungs(), tally);
    }
    shape.record(end, drawn,
                 shape.draws_time() ? draw_gamma(end.waited, job.stream, replication) : end.waited,
                 records + i, count);
  }
}

}  // namespace

CpuRule::CpuRule(const CycleJob& job, const WalkRule& rule)
    : source(&rule),
      padded_items(divide_up(job.slots.size(), kPadding) * kPadding),
      first(padded_items, 0),
      slots(padded_items, 0),
      stockout_cost(padded_items, 0.0),
      step(rule.rise.size(), 0) {
  std::copy(rule.first.begin(), rule.first.end(), first.data());
  std::copy(job.slots.begin(), job.slots.end(), slots.data());
  std::copy(job.stockout_cost.begin(), job.stockout_cost.end(), stockout_cost.data());
  for (std::size_t item = 0; item < rule.first.size(); ++item) {
    for (std::uint32_t k = rule.first[item]; k < rule.last[item]; ++k)
      step[k] = rule.rise[k + 1] - rule.rise[k];
  }
}

void walk_cycles(const CycleJob& job, const CpuRule& rule, std::uint64_t first_replication, std::size_t count,
                 double* records, CpuTally& tally) {
  if (job.batches.empty()) {
    walk_all<false>(job, rule, first_replication, count, records, tally);
  } else {
    walk_all<true>(job, rule, first_replication, count, records, tally);
  }
}

}  // namespace restock::kernels
#endif
