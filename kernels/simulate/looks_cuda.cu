#include <algorithm>

#include "core/cuda_support.cuh"
#include "simulate/looks.hpp"

namespace restock::kernels {
namespace {

/// A thread takes every so-manieth cycle, and keeps its items' demand in a column of its own.
struct RunLooks {
  LookView view;
  std::uint64_t first_replication;
  std::size_t cycles;
  std::size_t threads;
  std::uint32_t* units;
  double* records;
  unsigned long long* totals;  ///< The units demanded, and then those lost.

  __device__ void operator()(std::size_t thread) const {
    for (std::size_t cycle = thread; cycle < cycles; cycle += threads) {
      view.run(first_replication + cycle, units + thread, threads, records + cycle, cycles);
      for (std::uint32_t item = 0; view.shape.counts_losses && item < view.items; ++item) {
        const std::uint32_t demanded = units[item * threads + thread];
        atomicAdd(totals + item, static_cast<unsigned long long>(demanded));
        if (const unsigned long long lost = view.lost(demanded, item))
          atomicAdd(totals + view.items + item, lost);
      }
    }
  }
};

}  // namespace

void look_cycles_cuda(const CycleJob& job, std::size_t rule, std::uint64_t first_replication,
                      std::size_t count, double* records, UnitTotals& totals, const Executor& executor) {
  constexpr std::size_t kMostCounters = 1 << 24;
  RESTOCK_CUDA(cudaSetDevice(*executor.device));
  const WalkRule& own = job.rules[rule];
  const std::size_t items = job.slots.size();
  const DeviceBuffer<std::uint32_t> customers(job.customers.entries), first(own.first), last(own.last);
  const DeviceBuffer<std::uint64_t> before(job.before_first_look.cumulative),
      between(job.between_looks.cumulative), after(own.count.cumulative);
  const DeviceBuffer<Customer> batches(job.batches);
  const DeviceBuffer<std::int32_t> slots(job.slots);
  const DeviceBuffer<double> stockout_cost(job.stockout_cost);
  const DeviceBuffer<std::int64_t> rise(own.rise);
  const LookView view{job.stream,
                      own.shape,
                      job.review,
                      job.customers.view(customers.data()),
                      batches.data(),
                      job.before_first_look.view(before.data()),
                      job.between_looks.view(between.data()),
                      own.count.view(after.data()),
                      static_cast<std::uint32_t>(items),
                      slots.data(),
                      stockout_cost.data(),
                      first.data(),
                      last.data(),
                      rise.data()};
  const std::size_t threads = std::min(count, kMostCounters / items);
  DeviceBuffer<std::uint32_t> units(items * threads);
  DeviceBuffer<double> device_records(kColumns * count);
  DeviceBuffer<unsigned long long> sums(2 * items);
  sums.zero();
  launch_for_each(threads, RunLooks{view, first_replication, count, threads, units.data(),
                                    device_records.data(), sums.data()});
  device_records.copy_to(records, 0, device_records.size());
  const std::vector<unsigned long long> found = sums.download();
  for (std::size_t item = 0; item < items; ++item) {
    totals.demanded[rule * items + item] += found[item];
    totals.lost[rule * items + item] += found[items + item];
  }
}

}  // namespace restock::kernels
