// Runs of a family of items under (S, c, s) rules, customer by customer. Time is counted in customers, and
// each position brings its expected cost from a table, so the runs themselves are pure integer work.
#pragma once

#include <vector>

#include "core/executor.hpp"
#include "core/samplers.hpp"

namespace restock::kernels {

/// Positions are depths below S: an item joins an order from depth `join`, and starts one from depth
/// `trigger`.
struct FamilyItem {
  std::uint32_t first_row;
  std::uint32_t join;
  std::uint32_t trigger;
  double trigger_cost;
  double joining_cost;
};

/// What one customer's worth of time at a position brings.
struct PositionYield {
  double cost;
  double units_short;
};

/// A customer with `item` equal to the number of items is an order from outside, which anyone may join.
struct Arrival {
  std::uint32_t item;
  std::uint32_t units;
};

struct ItemRun {
  std::uint32_t depth;
  std::uint32_t since;
  PositionYield total;
};

struct FamilyView {
  const FamilyItem* items;
  std::uint32_t item_count;
  const PositionYield* yields;
  const Arrival* arrivals;
  std::uint32_t warm_up;  ///< Customers before the count starts, and after.
  std::uint32_t length;
  Stream stream;

  RESTOCK_HOST_DEVICE std::uint32_t end() const { return warm_up + length; }

  /// The customer at which a run starts, within the first half of the warm-up. An item by itself may order
  /// like a clock, and runs that all started at once would all count the same part of its last cycle. A sum
  /// of two uniform draws has a smooth law, so it leaves the phase even to second order.
  RESTOCK_HOST_DEVICE std::uint32_t start_of(std::uint64_t run) const {
    const Words words = stream.draw(Purpose::kTime, run, 0);
    return static_cast<std::uint32_t>(((std::uint64_t{words.word[0]} + words.word[1]) * (warm_up / 4)) >> 32);
  }

  /// One run's customers after `from`, up to `to`. `state` holds the items `stride` apart; `next()` gives an
  /// index into `arrivals`.
  template <class Next>
  RESTOCK_HOST_DEVICE void advance(std::uint64_t run, std::uint32_t from, std::uint32_t to, ItemRun* state,
                                   std::size_t stride, Next next) const {
    const std::uint32_t start = start_of(run);
    for (std::uint32_t i = 0; from == 0 && i < item_count; ++i) state[i * stride] = {0, 0, {0, 0}};
    for (std::uint32_t now = from + 1; now <= to; ++now) {
      const Arrival arrival = arrivals[next()];
      if (now <= start) continue;
      bool orders = arrival.item == item_count;
      if (!orders) {
        ItemRun& own = state[arrival.item * stride];
        orders = own.depth + arrival.units >= items[arrival.item].trigger;
        move(own, arrival.item, now, orders ? 0 : own.depth + arrival.units,
             orders ? items[arrival.item].trigger_cost : 0.0);
      }
      for (std::uint32_t i = 0; orders && i < item_count; ++i) {
        if (state[i * stride].depth >= items[i].join)
          move(state[i * stride], i, now, 0, items[i].joining_cost);
      }
      for (std::uint32_t i = 0; now == warm_up && i < item_count; ++i)
        state[i * stride] = {state[i * stride].depth, now, {0, 0}};
    }
    for (std::uint32_t i = 0; to == end() && i < item_count; ++i) move(state[i * stride], i, to, 0, 0.0);
  }

  RESTOCK_HOST_DEVICE void move(ItemRun& run, std::uint32_t item, std::uint32_t now, std::uint32_t depth,
                                double order_cost) const {
    const PositionYield yield = yields[items[item].first_row + run.depth];
    const double stay = now - run.since;
    run = {
        depth,
        now,
        {run.total.cost + stay * yield.cost + order_cost, run.total.units_short + stay * yield.units_short}};
  }
};

struct FamilyJob {
  Stream stream;
  AliasTable outcomes;
  std::vector<Arrival> arrivals;
  std::vector<FamilyItem> items;
  std::vector<PositionYield> yields;
  std::uint32_t warm_up = 0;
  std::uint32_t length = 0;
};

std::vector<ItemRun> run_family_cpu(const FamilyJob& job, std::uint64_t first_run, std::size_t runs,
                                    const Executor& executor);
std::vector<ItemRun> run_family_cuda(const FamilyJob& job, std::uint64_t first_run, std::size_t runs,
                                     const Executor& executor);

/// The totals of item i in run r are at `i * runs + r`.
inline std::vector<ItemRun> run_family(const FamilyJob& job, std::uint64_t first_run, std::size_t runs,
                                       const Executor& executor) {
  if constexpr (kWithCuda) {
    if (executor.device) return run_family_cuda(job, first_run, runs, executor);
  }
  return run_family_cpu(job, first_run, runs, executor);
}

}  // namespace restock::kernels
