#include <algorithm>
#include <array>
#include <mutex>

#include "simulate/walker_cpu.hpp"

namespace restock::kernels {
namespace {

constexpr double kEventsPerTask = 400'000;

/// Four partial sums keep the adder busy, and fix the order whatever the instruction set.
double sum_product(const double* left, const double* right, std::size_t count) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + 4 <= count; i += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += left[i + k] * right[i + k];
  }
  for (; i < count; ++i) sums[0] += left[i] * right[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

class CpuCycleSampler {
 public:
  CpuCycleSampler(const CycleJob& job, std::vector<Product> products, Executor executor)
      : job_(job),
        products_(std::move(products)),
        executor_(std::move(executor)),
        cycles_per_task_(
            static_cast<std::size_t>(std::clamp(kEventsPerTask / job.expected_events, 1.0, 2048.0))),
        ones_(cycles_per_task_, 1.0) {
    for (const WalkRule& rule : job.rules) rules_.emplace_back(job, rule);
    totals_.demanded.assign(job.rules.size() * job.slots.size(), 0);
    totals_.lost = totals_.demanded;
  }

  CycleTotals sum(std::uint64_t first_replication, std::size_t count) {
    std::vector<double> parts(divide_up(count, cycles_per_task_) * products_.size());
    executor_.for_chunks(count, cycles_per_task_, [&](std::size_t task, std::size_t begin, std::size_t end) {
      run_task(first_replication + begin, end - begin, &parts[task * products_.size()]);
    });
    std::vector<double> sums(products_.size(), 0.0);
    for (std::size_t i = 0; i < parts.size(); ++i) sums[i % sums.size()] += parts[i];
    return {sums, totals_};
  }

 private:
  void run_task(std::uint64_t first_replication, std::size_t count, double* sums) {
    HostBuffer<double> records(rules_.size() * kColumns * count);
    const std::size_t items = job_.slots.size();
    for (std::size_t r = 0; r < rules_.size(); ++r) {
      const std::size_t tallied = job_.rules[r].shape.counts_losses ? rules_[r].padded_items : 0;
      CpuTally tally{HostBuffer<double>(tallied, 0.0), HostBuffer<double>(tallied, 0.0)};
      walk_cycles(job_, rules_[r], first_replication, count, &records[r * kColumns * count], tally);
      const std::lock_guard lock(totals_mutex_);  // Integers, so the order of the tasks does not matter.
      for (std::size_t item = 0; item < std::min(items, tallied); ++item) {
        totals_.demanded[r * items + item] += static_cast<std::uint64_t>(tally.demanded[item]);
        totals_.lost[r * items + item] += static_cast<std::uint64_t>(tally.lost[item]);
      }
    }
    const auto column = [&](int index) {
      return index == Product::kOne ? ones_.data() : &records[index * count];
    };
    for (const Product& product : products_)
      *sums++ = sum_product(column(product.left), column(product.right), count);
  }

  const CycleJob& job_;
  std::vector<Product> products_;
  Executor executor_;
  std::size_t cycles_per_task_;
  std::vector<double> ones_;
  std::vector<CpuRule> rules_;
  std::mutex totals_mutex_;
  UnitTotals totals_;
};

}  // namespace

CycleTotals walk_cycles_cpu(const CycleDraw& draw, const Executor& executor) {
  return CpuCycleSampler(*draw.job, *draw.products, executor).sum(draw.first_replication, draw.count);
}

}  // namespace restock::kernels
