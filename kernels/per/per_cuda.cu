#include "core/sums_cuda.cuh"
#include "per/per.hpp"

namespace restock::kernels {
namespace {

constexpr std::uint32_t kPathsPerSlice = 32;

/// Up to a warp of one group's paths. Slice s keeps its paths in columns 32s and up.
struct Slice {
  std::uint64_t first_replication;
  std::uint32_t count;
  std::uint32_t table;
};

struct PlanView {
  Stream stream;
  AliasView demand;
  PathRules rules;
  std::size_t padded_plans;
  std::size_t slice_count;
  const Slice* slices;
  PlanRules plan_rules;
  const double* rates;  ///< One for each table of plans.
  double* plans;
  double* supplies;
  double* paths;  ///< Period by period.
  double* net;
  double* totals;
  Imbalance* baselines;
  double* parts;

  __device__ std::size_t columns() const { return slice_count * kPathsPerSlice; }
};

/// A warp takes one period of one table. Its lanes take the plans in turn, so they walk up the same law side
/// by side.
struct TabulatePlans {
  PlanView view;
  const double* ratios;
  std::size_t ratio_count;

  __device__ void operator()(std::size_t index) const {
    const std::size_t periods = view.rules.periods;
    const std::size_t lane = index % kPathsPerSlice;
    const std::size_t t = index / kPathsPerSlice % periods;
    const std::size_t table = index / kPathsPerSlice / periods;
    const int period = static_cast<int>(t) + 1;
    const PlanRules& rules = view.plan_rules;
    const double baseline = rules.baseline_supply(view.rates[table], period);
    if (lane == 0) view.supplies[table * periods + t] = baseline;

    QuantileWalk walk(view.rates[table] * period, ratios[0], rules.stock);
    double* plans = view.plans + table * view.padded_plans * periods;
    for (std::size_t plan = lane; plan < view.padded_plans; plan += kPathsPerSlice) {
      const double supply =
          rules.can_arrive(period) ? walk.level_for(ratios[smaller(plan, ratio_count - 1)]) : rules.stock;
      plans[plan_index(plan, t, periods)] = view.rules.weights[t] * supply;
    }
  }
};

struct TracePath {
  PlanView view;

  __device__ void operator()(std::size_t column) const {
    const Slice slice = view.slices[column / kPathsPerSlice];
    if (column % kPathsPerSlice >= slice.count) return;
    const std::size_t periods = view.rules.periods;
    const std::size_t stride = view.columns();
    double* path = view.paths + column;
    for (std::uint32_t t = 0; t < periods; t += 4) {
      const Words words =
          view.stream.draw(Purpose::kEvents, slice.first_replication + column % kPathsPerSlice, t / 4);
#pragma unroll
      for (std::uint32_t k = 0; k < 4; ++k) {
        if (t + k < periods) path[(t + k) * stride] = view.demand(words.word[k]);
      }
    }
    view.baselines[column] =
        view.rules.trace(path, view.net + column, stride, view.supplies + slice.table * periods,
                         view.plan_rules.reaction(view.rates[slice.table]));
    double total = 0;
    for (std::size_t t = 0; t < periods; ++t) total += path[t * stride];
    view.totals[column] = total;
  }
};

/// One plan against one slice. Neighbouring threads hold neighbouring plans, so they read each path together.
struct ComparePlan {
  PlanView view;

  __device__ void operator()(std::size_t index) const {
    const std::size_t periods = view.rules.periods;
    const std::size_t stride = view.columns();
    const std::size_t plan = index % (view.padded_plans + 1);
    const std::size_t slice_index = index / (view.padded_plans + 1);
    const Slice slice = view.slices[slice_index];
    const bool is_baseline = plan == view.padded_plans;
    const double* supply = view.plans + slice.table * view.padded_plans * periods +
                           plan_index(is_baseline ? 0 : plan, 0, periods);
    double supplied = 0;
    for (std::size_t t = 0; t < periods; ++t) supplied += supply[t * kPlanTile];
    double sums[kMoments] = {};
    for (std::size_t column = slice_index * kPathsPerSlice, end = column + slice.count; column < end;
         ++column) {
      double most = 0;
      for (std::size_t t = 0; t < periods; ++t)
        most += fmax(supply[t * kPlanTile], view.paths[t * stride + column]);
      const Imbalance base = view.baselines[column];
      const Imbalance own = is_baseline ? base : Imbalance{most - view.totals[column], most - supplied};
      add_moments(1.0, own.over, own.under, base.over, base.under,
                  [&](Moment moment, double a, double b) { sums[moment] += a * b; });
    }
#pragma unroll
    for (int moment = 0; moment < kMoments; ++moment) {
      view.parts[(moment * (view.padded_plans + 1) + plan) * view.slice_count + slice_index] = sums[moment];
    }
  }
};

struct CountOutcomes {
  Stream stream;
  AliasView law;
  std::uint64_t first;
  std::size_t draws;
  unsigned long long* counts;

  __device__ void operator()(std::size_t block) const {
    const Words words = stream.draw(Purpose::kCount, first / 4 + block, 0);
#pragma unroll
    for (std::size_t k = 0; k < 4; ++k) {
      if (4 * block + k < draws) atomicAdd(counts + law(words.word[k]), 1ULL);
    }
  }
};

}  // namespace

std::vector<double> sum_plans_cuda(const PlanJob& job, const std::vector<PathGroup>& groups,
                                   const Executor& executor) {
  const DeviceScope scope(executor);
  std::vector<double> rates;
  std::vector<Slice> slices;
  for (const PathGroup& group : groups) {
    if (rates.empty() || rates.back() != group.estimated_rate) rates.push_back(group.estimated_rate);
    for (std::size_t done = 0; done < group.count; done += kPathsPerSlice) {
      slices.push_back({group.first_replication + done,
                        static_cast<std::uint32_t>(smaller<std::size_t>(kPathsPerSlice, group.count - done)),
                        static_cast<std::uint32_t>(rates.size() - 1)});
    }
  }
  const std::size_t periods = job.weights.size();
  const std::size_t padded = job.padded_plans();
  const std::size_t columns = slices.size() * kPathsPerSlice;
  const DeviceBuffer<std::uint32_t> demand(job.demand.entries);
  const DeviceBuffer<Slice> device_slices(slices);
  const DeviceBuffer<double> weights(job.weights), ratios(job.ratios), device_rates(rates);
  DeviceBuffer<double> plans(rates.size() * padded * periods), supplies(rates.size() * periods);
  DeviceBuffer<double> paths(columns * periods), net(columns * periods), totals(columns);
  DeviceBuffer<Imbalance> baselines(columns);
  DeviceBuffer<double> parts(kMoments * (padded + 1) * slices.size());
  const PlanView view{job.stream,
                      job.demand.view(demand.data()),
                      job.rules(weights.data()),
                      padded,
                      slices.size(),
                      device_slices.data(),
                      job.plan_rules,
                      device_rates.data(),
                      plans.data(),
                      supplies.data(),
                      paths.data(),
                      net.data(),
                      totals.data(),
                      baselines.data(),
                      parts.data()};
  launch_for_each(rates.size() * periods * kPathsPerSlice, TabulatePlans{view, ratios.data(), ratios.size()});
  launch_for_each(columns, TracePath{view});
  launch_for_each((padded + 1) * slices.size(), ComparePlan{view});
  return RowSummer()(parts.data(), kMoments * (padded + 1), slices.size());
}

void count_outcomes_cuda(const Stream& stream, const AliasTable& law, std::uint64_t first, std::size_t draws,
                         std::vector<std::uint64_t>& counts, const Executor& executor) {
  const DeviceScope scope(executor);
  const DeviceBuffer<std::uint32_t> entries(law.entries);
  DeviceBuffer<unsigned long long> drawn(counts.size());
  drawn.zero();
  launch_for_each(divide_up<std::size_t>(draws, 4),
                  CountOutcomes{stream, law.view(entries.data()), first, draws, drawn.data()});
  const auto values = drawn.download();
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += values[i];
}

}  // namespace restock::kernels
