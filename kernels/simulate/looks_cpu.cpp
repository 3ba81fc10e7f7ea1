#include <mutex>

#include "simulate/looks.hpp"

namespace restock::kernels {
namespace {

/// Writes `kColumns` rows of `count` records, and adds to the rule's rows of `totals`.
void record_looks(const CycleJob& job, std::size_t rule, std::uint64_t first_replication, std::size_t count,
                  double* records, UnitTotals& totals, const Executor& executor) {
  const WalkRule& own = job.rules[rule];
  const auto items = static_cast<std::uint32_t>(job.slots.size());
  const LookView view{job.stream,
                      own.shape,
                      job.review,
                      job.customers.view(),
                      job.batches.empty() ? nullptr : job.batches.data(),
                      job.before_first_look.view(),
                      job.between_looks.view(),
                      own.count.view(),
                      items,
                      job.slots.data(),
                      job.stockout_cost.data(),
                      own.first.data(),
                      own.last.data(),
                      own.rise.data()};
  std::mutex mutex;
  executor.for_chunks(count, static_cast<std::size_t>(1 + 1e6 / (job.expected_events + items + 100)),
                      [&](std::size_t, std::size_t begin, std::size_t end) {
                        std::vector<std::uint32_t> units(items);
                        std::vector<std::uint64_t> demanded(items, 0);
                        std::vector<std::uint64_t> lost(items, 0);
                        for (std::size_t cycle = begin; cycle < end; ++cycle) {
                          view.run(first_replication + cycle, units.data(), 1, records + cycle, count);
                          for (std::uint32_t item = 0; item < items; ++item) {
                            demanded[item] += units[item];
                            lost[item] += view.lost(units[item], item);
                          }
                        }
                        const std::lock_guard lock(mutex);
                        for (std::uint32_t item = 0; item < items; ++item) {
                          totals.demanded[rule * items + item] += demanded[item];
                          totals.lost[rule * items + item] += lost[item];
                        }
                      });
}

}  // namespace

CycleTotals look_cycles_cpu(const CycleDraw& draw, const Executor& executor) {
  const CycleJob& job = *draw.job;
  const std::size_t count = draw.count;
  const std::vector<std::uint64_t> none(job.rules.size() * job.slots.size(), 0);
  CycleTotals totals{{}, {none, none}};
  std::vector<double> records(job.rules.size() * kColumns * count);
  for (std::size_t rule = 0; rule < job.rules.size(); ++rule)
    record_looks(job, rule, draw.first_replication, count, &records[rule * kColumns * count], totals.units,
                 executor);
  for (const auto [left, right] : *draw.products) {
    long double total = 0;  // A constant column must leave no variance but rounding.
    for (std::size_t i = 0; i < count; ++i)
      total += records[left * count + i] * (right == Product::kOne ? 1.0 : records[right * count + i]);
    totals.sums.push_back(static_cast<double>(total));
  }
  return totals;
}

}  // namespace restock::kernels
