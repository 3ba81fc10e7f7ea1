// Cycles of a site that is only looked at every so often. Between two looks the customers' order does not
// matter, so a cycle draws how many come, and then who they are. Every rule sees the same customers in the
// same order.
//
// A site that is watched all the time up to a deadline is looked at after every customer. If n come by then,
// each of the n + 1 states lasts an equal share of that time on average.
#pragma once

#include "simulate/simulate.hpp"

namespace restock::kernels {

struct LookView {
  Stream stream;
  RuleShape shape;
  double review;
  AliasView customers;
  const Customer* batches;  ///< Null if each outcome is one unit of its item.
  InverseView before_first_look;
  InverseView between_looks;
  InverseView after_call;
  std::uint32_t items;
  const std::int32_t* slots;
  const double* stockout_cost;
  const std::uint32_t* first;
  const std::uint32_t* last;
  const std::int64_t* rise;

  /// One cycle's record, with its columns `stride` apart. Each item's demand is left in `units`, `spacing`
  /// apart.
  RESTOCK_HOST_DEVICE void run(std::uint64_t replication, std::uint32_t* units, std::size_t spacing,
                               double* columns, std::size_t stride) const {
    for (std::uint32_t item = 0; item < items; ++item) units[item * spacing] = 0;
    std::uint32_t events = 0;
    std::uint32_t counts_drawn = 0;
    std::int64_t risen = 0;
    const auto take = [&](std::uint32_t word) {
      const std::uint32_t outcome = customers(word);
      const Customer customer = batches != nullptr ? batches[outcome] : Customer{outcome, 1};
      const std::uint32_t before = first[customer.item] + units[customer.item * spacing];
      units[customer.item * spacing] += customer.units;
      // Once the rule must call, further rises could only overflow.
      if (risen <= shape.threshold)
        risen += rise[smaller(before + customer.units, last[customer.item])] -
                 rise[smaller(before, last[customer.item])];
    };
    // A draw serves four customers. The loop goes by draws, so that a GPU's lanes all make theirs at once.
    Words words{};
    const auto count = [&](InverseView law) {
      return law(stream.draw(Purpose::kCount, replication, counts_drawn++).pair(0));
    };
    const auto serve = [&](std::uint32_t coming) {
      const std::uint32_t end = events + coming;
      while (events < end) {
        if (events % 4 == 0) words = stream.draw(Purpose::kEvents, replication, events / 4);
        for (const std::uint32_t stop = smaller(end, events / 4 * 4 + 4); events < stop; ++events) {
          take(words.word[0]);
          // Shifting the words along keeps them in registers, which an index would not.
          words = {{words.word[1], words.word[2], words.word[3], 0}};
        }
      }
    };
    double waits = 0;
    double waited_rises = 0;
    double stay = review;
    if (shape.wait == RuleShape::Wait::kForThreshold) {
      const std::uint32_t first_count = count(review > 0 ? before_first_look : between_looks);
      const double most_waits = review > 0 ? rint(shape.longest_wait / review) : first_count + 1.0;
      if (review == 0) stay = shape.longest_wait / most_waits;
      for (serve(review > 0 ? first_count : 0);
           risen <= shape.threshold && waits < most_waits && waits + events < kMostEventsPerCycle;) {
        waits += 1;
        waited_rises += static_cast<double>(risen);
        serve(review > 0 ? count(between_looks) : static_cast<std::uint32_t>(waits < most_waits));
      }
    }
    double cost = shape.base_cost + stay * (waits * shape.base_risk + shape.risk_per_step * waited_rises);
    if (shape.counts_losses) {
      serve(count(after_call));
      cost = 0;
      for (std::uint32_t item = 0; item < items; ++item)
        cost += stockout_cost[item] * lost(units[item * spacing], item);
    }
    columns[kCost * stride] = waits + events >= kMostEventsPerCycle ? NAN : cost;
    columns[kLength * stride] = shape.fixed_time + waits * stay;
    columns[kEvents * stride] = events;
  }

  RESTOCK_HOST_DEVICE std::uint32_t lost(std::uint32_t demanded, std::uint32_t item) const {
    return demanded - smaller(demanded, static_cast<std::uint32_t>(slots[item]));
  }
};

/// For a timed job.
CycleTotals look_cycles_cpu(const CycleDraw& draw, const Executor& executor);

}  // namespace restock::kernels
