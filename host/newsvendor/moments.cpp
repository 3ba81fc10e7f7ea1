#include "newsvendor/moments.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/remedies.hpp"
#include "demand/loss_table.hpp"
#include "demand/poisson_law.hpp"
#include "newsvendor/plans.hpp"
#include "restock/error.hpp"
#include "runtime/placement.hpp"

namespace restock::newsvendor {
namespace {

using kernels::Imbalance;

constexpr double kMostExactSteps = 1e11;
constexpr std::size_t kPathsPerGroup = 1024;
constexpr double kBytesAtOnce = 256e6;
// One thread's time for a period of one path, and for each plan in it. The benchmark of the paper's grid
// prints it.
constexpr double kSecondsPerPeriod = 3e-9;
constexpr double kSecondsPerPlanPeriod = 6e-11;

/// One period's imbalances, mixed over the estimates.
std::vector<Imbalance> period_imbalances(const PerStudy& study, const std::vector<double>& ratios,
                                         const Estimates& estimates, int period) {
  const demand::LossTable losses(demand::poisson_law(study.rate * period, "the demand over the horizon"));
  const kernels::PlanRules rules = plan_rules(study);
  std::vector<Imbalance> sums(ratios.size() + 1, Imbalance{0, 0});
  for (std::size_t k = 0; k < estimates.rates.size(); ++k) {
    const auto add = [&](std::size_t first, std::size_t end, double supply) {
      const double over = estimates.chances[k] * losses.surplus(supply);
      const double under = estimates.chances[k] * losses.shortage(supply);
      for (std::size_t i = first; i < end; ++i) sums[i] = {sums[i].over + over, sums[i].under + under};
    };
    kernels::for_each_quantile(rules, ratios, estimates.rates[k], period, add);
    add(ratios.size(), ratios.size() + 1, rules.baseline_supply(estimates.rates[k], period));
  }
  return sums;
}

kernels::PlanJob make_plan_job(const PerStudy& study, const std::vector<double>& ratios,
                               const Context& context) {
  const demand::Window law = demand::poisson_law(study.rate, "the rate");
  kernels::PlanJob job{runtime::stream_of(context), kernels::AliasTable(law.mass), 1.0 * law.first};
  for (int period = 1; period <= study.horizon; ++period)
    job.weights.push_back(std::pow(study.discount, period));
  job.plan_rules = plan_rules(study);
  job.ratios = ratios;
  return job;
}

/// How many replications draw each history. The paths are independent of it, so they can be dealt out in
/// order.
std::vector<std::uint64_t> draw_histories(const PerStudy& study, const Estimates& estimates,
                                          const kernels::Executor& executor, const Context& context) {
  if (estimates.chances.size() == 1) return {study.replications};
  constexpr std::uint64_t kDrawsAtOnce = 1 << 26;
  const kernels::AliasTable law(estimates.chances);
  std::vector<std::uint64_t> counts(estimates.chances.size(), 0);
  for (std::uint64_t first = 0; first < study.replications; first += kDrawsAtOnce) {
    executor.check_cancelled();
    kernels::count_outcomes(runtime::stream_of(context), law, first,
                            std::min(kDrawsAtOnce, study.replications - first), counts, executor);
  }
  return counts;
}

}  // namespace

std::vector<Imbalance> exact_imbalances(const PerStudy& study, const std::vector<double>& ratios,
                                        const Context& context) {
  const Estimates estimates = possible_estimates(study, 1e-18);
  const double steps = static_cast<double>(estimates.rates.size()) * study.horizon *
                       (static_cast<double>(ratios.size()) + 10 * std::sqrt(study.rate * study.horizon));
  if (steps > kMostExactSteps) {
    throw LimitError(fmt::format("the exact method would take {:.1g} steps, beyond the limit of {:g}", steps,
                                 kMostExactSteps),
                     {remedy::use(Setting::kMethod, "simulate")});
  }
  constexpr int kPeriodsAtOnce = 64;
  std::vector<Imbalance> totals(ratios.size() + 1, Imbalance{0, 0});
  for (int done = 0; done < study.horizon; done += kPeriodsAtOnce) {
    std::vector<std::vector<Imbalance>> periods(std::min(kPeriodsAtOnce, study.horizon - done));
    runtime::place_on_cpu(context).for_each(periods.size(), [&](std::size_t i) {
      periods[i] = period_imbalances(study, ratios, estimates, done + static_cast<int>(i) + 1);
    });
    int period = done;
    for (const std::vector<Imbalance>& sums : periods) {
      const double weight = std::pow(study.discount, ++period);
      for (std::size_t i = 0; i < totals.size(); ++i) {
        totals[i] = {totals[i].over + weight * sums[i].over, totals[i].under + weight * sums[i].under};
      }
    }
    report_progress(context, 1.0 * period / study.horizon);
  }
  return totals;
}

SimulatedMoments simulate_moments(const PerStudy& study, const std::vector<double>& ratios,
                                  const Context& context) {
  const Estimates estimates = possible_estimates(study, 0);
  const kernels::PlanJob job = make_plan_job(study, ratios, context);
  const auto plans = static_cast<double>(job.padded_plans());
  const double table_bytes = 8 * plans * study.horizon;
  const double path_bytes = 16.0 * study.horizon + 3 * plans;
  const runtime::Demands demands{static_cast<double>(study.replications) * study.horizon *
                                     (kSecondsPerPeriod + kSecondsPerPlanPeriod * plans),
                                 table_bytes * thread_count(context), table_bytes + kBytesAtOnce};
  if (const auto reason = runtime::shortfall(context, demands)) {
    throw BudgetError("a grid of this many cells and this horizon " + *reason,
                      {remedy::raise(Setting::kMemoryBudget)});
  }
  const kernels::Executor executor = runtime::place(context, demands);

  SimulatedMoments result{std::vector<double>(kernels::kMoments * (job.padded_plans() + 1), 0.0),
                          runtime::backend_of(executor)};
  std::vector<kernels::PathGroup> pending;
  double pending_bytes = 0;
  std::uint64_t done = 0;
  const std::vector<std::uint64_t> counts = draw_histories(study, estimates, executor, context);
  const auto paths_per_group =
      static_cast<std::uint64_t>(std::clamp(kBytesAtOnce / 64 / path_bytes, 32.0, 1.0 * kPathsPerGroup));
  for (std::size_t id = 0; id < counts.size(); ++id) {
    for (std::uint64_t left = counts[id]; left > 0;) {
      const std::uint64_t paths = std::min(left, paths_per_group);
      pending_bytes +=
          (pending.empty() || pending.back().estimated_rate != estimates.rates[id] ? table_bytes : 0) +
          static_cast<double>(paths + 31) * path_bytes;
      pending.push_back({estimates.rates[id], done, paths});
      left -= paths;
      done += paths;
      if (pending_bytes < kBytesAtOnce && done < study.replications) continue;
      const std::vector<double> sums = kernels::sum_plans(job, pending, executor);
      for (std::size_t i = 0; i < sums.size(); ++i) result.sums[i] += sums[i];
      pending.clear();
      pending_bytes = 0;
      report_progress(context, static_cast<double>(done) / static_cast<double>(study.replications));
    }
  }
  return result;
}

}  // namespace restock::newsvendor
