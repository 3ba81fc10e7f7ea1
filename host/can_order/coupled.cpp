#include "can_order/coupled.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/remedies.hpp"
#include "family/family.hpp"
#include "numerics/statistics.hpp"
#include "restock/error.hpp"
#include "runtime/placement.hpp"

namespace restock::can_order {
namespace {

// A run is about 40 cycles of the slowest item, after a quarter to a half as many to forget that all started
// full.
constexpr double kCyclesPerRun = 40;
constexpr double kLeastCustomers = 16'000;
constexpr double kMostCustomers = 2e7;

/// A thread takes each run, and fewer than this leave most of a card idle.
constexpr double kLeastRunsForGpu = 4096;
/// On one thread; the time of the simulated family's benchmark over its customers.
constexpr double kSecondsPerCustomer = 1e-8;
/// A batch holds four million items' totals.
constexpr double kBytesOfRuns = 1e8;

struct Moments {
  double sum = 0;
  double squares = 0;

  void add(double value) {
    sum += value;
    squares += value * value;
  }
  Estimate estimate(double count) const {
    return numerics::make_estimate(sum / count, numerics::error_of_mean(squares - sum * sum / count, count),
                                   count);
  }
};

/// `rate` gets the customers and outside orders per unit of time.
kernels::FamilyJob make_job(const std::vector<ItemModel>& models, const std::vector<CanOrderResult>& results,
                            double outside_rate, double& rate) {
  kernels::FamilyJob job{.arrivals = {{static_cast<std::uint32_t>(models.size()), 0}}};
  std::vector<double> weights{outside_rate};
  rate = outside_rate;
  for (const ItemModel& model : models) rate += model.demand().customer_rate();
  for (std::uint32_t i = 0; i < models.size(); ++i) {
    const CanOrderItem& item = models[i].item();
    const CanOrderRule rule = results[i].rule;
    job.items.push_back({static_cast<std::uint32_t>(job.yields.size()),
                         static_cast<std::uint32_t>(rule.order_up_to - rule.can_order),
                         static_cast<std::uint32_t>(rule.order_up_to - rule.must_order), item.trigger_cost,
                         item.joining_cost});
    for (int position = rule.order_up_to; position > rule.must_order; --position) {
      const double units_short = models[i].units_short(position);
      job.yields.push_back(
          {(models[i].inventory_cost(position) + item.penalty * units_short) / rate, units_short / rate});
    }
    const std::vector<double>& sizes = models[i].demand().sizes();
    for (std::uint32_t units = 1; units < sizes.size(); ++units) {
      if (sizes[units] < 1e-14) continue;
      job.arrivals.push_back({i, units});
      weights.push_back(models[i].demand().customer_rate() * sizes[units]);
    }
    if (job.yields.size() + weights.size() > 1e8)
      throw LimitError("the family has too many positions to simulate",
                       {remedy::use(Setting::kReplications, "0")});
  }
  job.outcomes = kernels::AliasTable(weights);
  return job;
}

}  // namespace

void simulate_family(const std::vector<ItemModel>& models, const CanOrderOptions& options,
                     const Context& context, CanOrderFamily& family) {
  double rate = 0;
  kernels::FamilyJob job = make_job(models, family.items, options.opportunity_rate, rate);
  job.stream = runtime::stream_of(context);
  double slowest = 0;
  for (std::size_t i = 0; i < models.size(); ++i) {
    slowest = std::max(
        slowest,
        rate * models[i].evaluate(family.items[i].rule, family.items[i].opportunity_rate).cycle_length);
  }
  job.length =
      static_cast<std::uint32_t>(std::clamp(kCyclesPerRun * slowest, kLeastCustomers, kMostCustomers));
  job.warm_up = job.length / 2;
  const std::string warning =
      "a run is too short for the slowest item to forget its start, so its simulated figures are biased";
  if (job.length < 10 * slowest && std::count(family.warnings.begin(), family.warnings.end(), warning) == 0)
    family.warnings.push_back(warning);

  const auto count = static_cast<double>(options.replications);
  const double seconds = count < kLeastRunsForGpu ? 0 : kSecondsPerCustomer * count * job.length;
  kernels::Executor executor = runtime::place(context, {seconds, kBytesOfRuns, kBytesOfRuns});
  const std::uint64_t batch = std::clamp<std::uint64_t>(4'000'000 / models.size(), 32, 1 << 16);
  const double duration = job.length / rate;
  std::vector<Moments> costs(models.size());
  std::vector<Moments> fills(models.size());
  Moments total;
  for (std::uint64_t first = 0; first < options.replications; first += batch) {
    report_progress(context, static_cast<double>(first) / count);
    const std::size_t runs = std::min(batch, options.replications - first);
    const std::vector<kernels::ItemRun> results =
        runtime::with_cpu_fallback(context, [&](const Context& own) {
          if (own.backend == Backend::kCpu) executor.device.reset();
          return kernels::run_family(job, first, runs, executor);
        });
    std::vector<double> run_costs(runs, 0.0);
    for (std::size_t at = 0; at < results.size(); ++at) {
      costs[at / runs].add(results[at].total.cost / duration);
      fills[at / runs].add(1 - results[at].total.units_short / (duration * models[at / runs].item().rate));
      run_costs[at % runs] += results[at].total.cost / duration;
    }
    for (const double cost : run_costs) total.add(cost);
  }
  family.simulated.resize(models.size());
  for (std::size_t i = 0; i < models.size(); ++i) {
    family.simulated[i] = {costs[i].estimate(count), fills[i].estimate(count), family.simulated[i].raised_by};
  }
  family.simulated_cost_rate = total.estimate(count);
  family.backend = runtime::backend_of(executor);
}

}  // namespace restock::can_order
