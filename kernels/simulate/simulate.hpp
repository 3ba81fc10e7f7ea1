// Replications of one cycle under several rules, which all see the same customers.
// A walk has two phases: it waits until the rise of ĝ passes a threshold or its patience ends, and then
// takes a number of further customers. Rises are integers, so every back end stops at the same customer.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "core/executor.hpp"
#include "core/samplers.hpp"
#include "simulate/jump.hpp"

namespace restock::kernels {

/// Rises that wait stay below about 2^52; a rung that must call has this one.
inline constexpr std::int64_t kCallingRise = std::int64_t{1} << 54;
inline constexpr std::uint32_t kMostEventsPerCycle = 1U << 30;

struct Customer {
  std::uint32_t item;
  std::uint32_t units;
};

/// The columns of a replication's record, for each rule.
enum Column { kCost, kLength, kEvents, kColumns };

struct WalkEnd {
  std::uint32_t waited;  ///< Customers until the call, the last one included.
  double value;          ///< The cost of the units lost, or else the sum of the rises that were waited at.
};

/// How a rule walks, and how a walk turns into a cycle's cost and length.
struct RuleShape {
  enum class Wait { kNone, kForThreshold, kForCount };

  Wait wait = Wait::kNone;
  std::int64_t threshold = 0;
  bool counts_losses = false;  ///< The plain estimator: the drawn count of customers follows the wait.
  double fixed_time = 0;
  double mean_gap = 0;      ///< Between customers.
  double counted_time = 0;  ///< With `kForCount`: the time that the counted customers span.
  double base_cost = 0;
  double base_risk = 0;
  double risk_per_step = 0;
  double longest_wait = HUGE_VAL;  ///< Only looks.hpp knows the time, and so can keep to it.

  /// The most customers to wait for, those of the jump included.
  RESTOCK_HOST_DEVICE std::uint32_t patience(std::uint32_t count, const JumpEnd& jump = {}) const {
    if (jump.called) return jump.waited();
    return wait == Wait::kForThreshold ? kMostEventsPerCycle
           : wait == Wait::kForCount   ? jump.customers + count
                                       : 0;
  }
  RESTOCK_HOST_DEVICE std::uint32_t further(std::uint32_t count) const { return counts_losses ? count : 0; }
  RESTOCK_HOST_DEVICE bool draws_count() const { return counts_losses || wait == Wait::kForCount; }
  RESTOCK_HOST_DEVICE bool draws_time() const { return counts_losses && wait == Wait::kForThreshold; }

  /// `gaps` is the wait in mean gaps: a gamma draw, or its mean. A walk that ran out of patience costs NaN.
  RESTOCK_HOST_DEVICE void record(WalkEnd end, std::uint32_t count, double gaps, double* columns,
                                  std::size_t stride) const {
    const bool timed = wait == Wait::kForCount;
    const double states = timed ? end.waited + 1.0 : end.waited;
    const double stay = timed ? counted_time / states : mean_gap;
    const double cost =
        counts_losses ? end.value : base_cost + stay * (states * base_risk + risk_per_step * end.value);
    columns[kCost * stride] = end.waited == kMostEventsPerCycle ? NAN : cost;
    columns[kLength * stride] = fixed_time + (timed ? 0.0 : gaps * mean_gap);
    columns[kEvents * stride] = static_cast<double>(end.waited) + further(count);
  }
};

struct WalkRule {
  RuleShape shape;
  InverseTable count;
  std::vector<std::uint32_t> first;  ///< Each item's first and last rung; more demand stays on the last.
  std::vector<std::uint32_t> last;
  std::vector<std::int64_t> rise;  ///< By rung, from 0 on each item's first.
  std::vector<Landing> landings;   ///< By cell. Empty if the rule makes no jump.
};

struct CycleJob {
  Stream stream;
  AliasTable customers;
  /// What each outcome stands for. Empty: the outcome is the item, and one unit.
  std::vector<Customer> batches;
  std::vector<std::int32_t> slots;
  std::vector<double> stockout_cost;
  std::vector<WalkRule> rules;
  JumpLaws jump;
  double expected_events = 1;  ///< In a cycle, roughly. It sizes the tasks, and caps the jump.

  bool is_timed = false;  ///< It has a review or a deadline (looks.hpp), and these count its customers.
  double review = 0;
  InverseTable before_first_look;
  InverseTable between_looks;  ///< With no review, up to the deadline.
};

/// A sum over replications of the product of two columns, numbered `rule * kColumns + column`.
struct Product {
  static constexpr int kOne = -1;
  int left;
  int right;
};

/// Units by rule and item, when losses are counted.
struct UnitTotals {
  std::vector<std::uint64_t> demanded;
  std::vector<std::uint64_t> lost;
};

/// Some consecutive replications of a job.
struct CycleDraw {
  const CycleJob* job;
  const std::vector<Product>* products;
  std::uint64_t first_replication;
  std::size_t count;
};

struct CycleTotals {
  std::vector<double> sums;  ///< By product.
  UnitTotals units;
};

/// Up to this size, a GPU walks a cycle on one thread, which makes no jumps.
inline constexpr std::uint32_t kMostItemsForThread = 16;
/// A warp keeps its site's levels in shared memory.
inline constexpr std::size_t kMostItemsOnGpu = 11'000;

/// For a job that is not timed.
CycleTotals walk_cycles_cpu(const CycleDraw& draw, const Executor& executor);

/// For any jobs, in a few launches for them all. A draw's totals do not depend on the others.
std::vector<CycleTotals> draw_cycles_cuda(std::span<const CycleDraw> draws, const Executor& executor);

}  // namespace restock::kernels
