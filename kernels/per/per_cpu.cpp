#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <mutex>

#include "core/draws_cpu.hpp"
#include "core/host_buffer.hpp"
#include "per/per.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "per/per_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// A vector of plans against four paths at a time. With m = Σ max(y, D), over = m − ΣD and under = m − Σy.
/// `paths` has room for a multiple of four; `moments` has rows `stride` apart.
void compare_plans(const double* plans, std::size_t padded_plans, std::size_t periods, const double* paths,
                   const double* path_totals, const Imbalance* baselines, std::size_t count, double* moments,
                   std::size_t stride) {
  const hn::CappedTag<double, kPlanTile> real;
  for (std::size_t first = 0; first < padded_plans; first += hn::Lanes(real)) {
    const double* plan = plans + plan_index(first, 0, periods);
    auto supply = hn::Zero(real);
    for (std::size_t t = 0; t < periods; ++t) supply = hn::Add(supply, hn::Load(real, plan + t * kPlanTile));
    HWY_ALIGN double sums[kMoments][kPlanTile] = {};
    for (std::size_t i = 0; i < count; i += 4) {
      const double* path = paths + i * periods;
      auto m0 = hn::Zero(real), m1 = m0, m2 = m0, m3 = m0;
      for (std::size_t t = 0; t < periods; ++t) {
        const auto y = hn::Load(real, plan + t * kPlanTile);
        m0 = hn::Add(m0, hn::Max(y, hn::Set(real, path[t])));
        m1 = hn::Add(m1, hn::Max(y, hn::Set(real, path[periods + t])));
        m2 = hn::Add(m2, hn::Max(y, hn::Set(real, path[2 * periods + t])));
        m3 = hn::Add(m3, hn::Max(y, hn::Set(real, path[3 * periods + t])));
      }
      const auto add_path = [&](std::size_t index, auto most) HWY_ATTR {
        if (index >= count) return;
        add_moments(hn::Set(real, 1.0), hn::Sub(most, hn::Set(real, path_totals[index])),
                    hn::Sub(most, supply), hn::Set(real, baselines[index].over),
                    hn::Set(real, baselines[index].under), [&](Moment moment, auto a, auto b) HWY_ATTR {
                      hn::Store(hn::MulAdd(a, b, hn::Load(real, sums[moment])), real, sums[moment]);
                    });
      };
      add_path(i, m0);
      add_path(i + 1, m1);
      add_path(i + 2, m2);
      add_path(i + 3, m3);
    }
    for (std::size_t moment = 0; moment < kMoments; ++moment) {
      double* total = moments + moment * stride + first;
      hn::StoreU(hn::Add(hn::LoadU(real, total), hn::Load(real, sums[moment])), real, total);
    }
  }
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(compare_plans);

namespace {

constexpr std::size_t kPathsAtOnce = 32;

/// Each path's outcomes, period by period.
void draw_paths(const PlanJob& job, std::uint64_t first_replication, std::size_t count, double* paths) {
  const std::size_t periods = job.weights.size();
  const AliasView table = job.demand.view();
  const int log_blocks =
      std::bit_width(std::min<std::size_t>(divide_up<std::size_t>(periods, 4), kBlocksPerFill) - 1);
  const std::size_t draws_each = std::size_t{4} << log_blocks;
  const std::size_t paths_per_fill = kDrawsPerFill / draws_each;
  std::array<std::uint32_t, kDrawsPerFill> draws;
  for (std::size_t i = 0; i < count; i += paths_per_fill) {
    for (std::size_t t = 0; t < periods; t += draws_each) {
      fill_draws(job.stream,
                 {Purpose::kEvents, first_replication + i, static_cast<std::uint32_t>(t / 4), log_blocks},
                 &table, draws.data());
      for (std::size_t k = 0; k < std::min(paths_per_fill, count - i); ++k) {
        std::copy_n(&draws[k * draws_each], std::min(draws_each, periods - t), paths + (i + k) * periods + t);
      }
    }
  }
}

/// Writes the plans' weighted supply w_t·y_t at `plan_index`, and the baseline's plain supply.
void tabulate_plans(const PlanJob& job, double rate, double* plans, double* baseline) {
  const std::size_t periods = job.weights.size();
  std::vector<double> row(job.padded_plans(), 0.0);
  for (std::size_t t = 0; t < periods; ++t) {
    const int period = static_cast<int>(t) + 1;
    for_each_quantile(job.plan_rules, job.ratios, rate, period,
                      [&](std::size_t first, std::size_t end, double supply) {
                        std::fill(row.data() + first, row.data() + end, job.weights[t] * supply);
                      });
    for (std::size_t plan = 0; plan < row.size(); plan += kPlanTile) {
      std::memcpy(plans + plan_index(plan, t, periods), &row[plan], kPlanTile * sizeof(double));
    }
    baseline[t] = job.plan_rules.baseline_supply(rate, period);
  }
}

void sum_group(const PlanJob& job, const PathGroup& group, double* moments) {
  const std::size_t periods = job.weights.size();
  const std::size_t padded = job.padded_plans();
  HostBuffer<double> plans(padded * periods);
  std::vector<double> supply(periods);
  tabulate_plans(job, group.estimated_rate, plans.data(), supply.data());
  const Reaction reaction = job.plan_rules.reaction(group.estimated_rate);
  const PathRules rules = job.rules(job.weights.data());
  std::vector<double> paths(kPathsAtOnce * periods, 0.0);
  std::vector<double> net(periods);
  std::array<double, kPathsAtOnce> totals{};
  std::array<Imbalance, kPathsAtOnce> baselines{};
  for (std::size_t done = 0; done < group.count; done += kPathsAtOnce) {
    const std::size_t count = std::min(kPathsAtOnce, group.count - done);
    draw_paths(job, group.first_replication + done, count, paths.data());
    for (std::size_t i = 0; i < count; ++i) {
      double* path = &paths[i * periods];
      const auto [over, under] = baselines[i] = rules.trace(path, net.data(), 1, supply.data(), reaction);
      totals[i] = 0;
      for (std::size_t t = 0; t < periods; ++t) totals[i] += path[t];
      add_moments(1.0, over, under, over, under, [&](Moment moment, double a, double b) {
        moments[moment * (padded + 1) + padded] += a * b;
      });
    }
    HWY_DYNAMIC_DISPATCH(compare_plans)
    (plans.data(), padded, periods, paths.data(), totals.data(), baselines.data(), count, moments,
     padded + 1);
  }
}

}  // namespace

std::vector<double> sum_plans_cpu(const PlanJob& job, const std::vector<PathGroup>& groups,
                                  const Executor& executor) {
  constexpr std::size_t kGroupsPerTask = 4;
  const std::size_t size = kMoments * (job.padded_plans() + 1);
  std::vector<std::vector<double>> parts(divide_up(groups.size(), kGroupsPerTask));
  executor.for_chunks(groups.size(), kGroupsPerTask,
                      [&](std::size_t task, std::size_t begin, std::size_t end) {
                        parts[task].assign(size, 0.0);
                        for (std::size_t i = begin; i < end; ++i)
                          sum_group(job, groups[i], parts[task].data());
                      });
  std::vector<double> moments(size, 0.0);
  for (const std::vector<double>& part : parts) {
    for (std::size_t i = 0; i < size; ++i) moments[i] += part[i];
  }
  return moments;
}

void count_outcomes_cpu(const Stream& stream, const AliasTable& law, std::uint64_t first, std::size_t draws,
                        std::vector<std::uint64_t>& counts, const Executor& executor) {
  const AliasView table = law.view();
  std::mutex mutex;
  executor.for_chunks(draws, 1 << 18, [&](std::size_t, std::size_t begin, std::size_t end) {
    std::vector<std::uint32_t> own(counts.size(), 0);
    std::array<std::uint32_t, kDrawsPerFill> outcomes;
    for (std::size_t i = begin; i < end; i += kDrawsPerFill) {
      fill_draws(stream, {Purpose::kCount, (first + i) / 4, 0, 0}, &table, outcomes.data());
      for (std::size_t k = 0; k < std::min<std::size_t>(kDrawsPerFill, end - i); ++k) ++own[outcomes[k]];
    }
    const std::lock_guard lock(mutex);
    for (std::size_t i = 0; i < own.size(); ++i) counts[i] += own[i];
  });
}

}  // namespace restock::kernels
#endif
