#include "restock/per.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "core/poisson.hpp"
#include "core/remedies.hpp"
#include "demand/poisson_law.hpp"
#include "newsvendor/moments.hpp"
#include "newsvendor/plans.hpp"
#include "numerics/special.hpp"
#include "numerics/statistics.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace {

using namespace kernels;

constexpr double kMostCells = 1e6;
constexpr double kMostStock = std::numeric_limits<int>::max();
constexpr double kMostPeriods = 100'000;
/// Further out, a quantile is lost in the rounding of the distribution function.
constexpr double kMostCostRatio = 1e9;

void check_costs(double holding_cost, double shortage_cost) {
  runtime::require_positive("the holding cost", holding_cost);
  runtime::require_positive("the shortage cost", shortage_cost);
  runtime::require_between("the shortage cost over the holding cost", shortage_cost / holding_cost,
                           1 / kMostCostRatio, kMostCostRatio);
}

void check_timeline(int stock, int lead_time, double horizon, double discount, double total_demand) {
  runtime::require_between("the stock", stock, -kMostStock, kMostStock);
  runtime::require_amount("the lead time", lead_time);
  runtime::require_between("the horizon", horizon, 1, kMostPeriods);
  runtime::require_positive("the discount", discount);
  runtime::require_between("the discount", discount, 0, 1);
  if (total_demand > demand::kLargestPoissonMean) {
    throw LimitError(fmt::format("the demand over the horizon is {:.4g}, beyond the limit of {:g}",
                                 total_demand, demand::kLargestPoissonMean));
  }
}

void check_study(const PerStudy& study) {
  const auto cells = static_cast<double>(study.holding_costs.size() * study.shortage_costs.size());
  runtime::require_between("the number of cells", cells, 1, kMostCells);
  for (const double holding : study.holding_costs) {
    for (const double shortage : study.shortage_costs) check_costs(holding, shortage);
  }
  runtime::require_amount("the rate", study.rate);
  runtime::require_amount("the history", study.history);
  runtime::require_between("the reserve", study.reserve, -1e9, 1e9);
  check_timeline(study.stock, study.lead_time, study.horizon, study.discount, study.rate * study.horizon);
  if (study.reserve != 0 && study.baseline != Baseline::kMean)
    throw InputError("a reserve belongs to the mean baseline only",
                     {remedy::use(Setting::kBaseline, "mean")});
  if (study.method == PerMethod::kExact && study.baseline == Baseline::kReactive) {
    throw InputError("the reactive baseline looks at demand, so it has no exact cost",
                     {remedy::use(Setting::kMethod, "simulate")});
  }
  if (study.method == PerMethod::kSimulate && study.replications < 2)
    throw InputError("a standard error needs at least 2 replications");
}

void set_costs(PerCell& cell, Imbalance plan, Imbalance baseline) {
  cell.plan_cost = cell.holding_cost * plan.over + cell.shortage_cost * plan.under;
  cell.baseline_cost = cell.holding_cost * baseline.over + cell.shortage_cost * baseline.under;
  if (*cell.baseline_cost > 0) cell.per = *cell.plan_cost / *cell.baseline_cost;
}

/// The delta method: the ratio's error is that of the mean of (plan − ratio·baseline), over the baseline's
/// mean.
void set_estimate(PerCell& cell, const newsvendor::SimulatedMoments& moments, std::size_t plan,
                  double paths) {
  const std::size_t base = moments.baseline();
  set_costs(cell, {moments.at(kOver, plan) / paths, moments.at(kUnder, plan) / paths},
            {moments.at(kOver, base) / paths, moments.at(kUnder, base) / paths});
  if (!cell.per) return;
  const double h = cell.holding_cost;
  const double c = cell.shortage_cost;
  const auto squares = [&](std::size_t i) {
    return h * h * moments.at(kOverOver, i) + 2 * h * c * moments.at(kOverUnder, i) +
           c * c * moments.at(kUnderUnder, i);
  };
  const double cross = h * h * moments.at(kOverBaseOver, plan) + c * c * moments.at(kUnderBaseUnder, plan) +
                       h * c * (moments.at(kOverBaseUnder, plan) + moments.at(kUnderBaseOver, plan));
  const double ratio = *cell.per;
  cell.std_error =
      numerics::error_of_mean(squares(plan) - 2 * ratio * cross + ratio * ratio * squares(base), paths) /
      *cell.baseline_cost;
}

/// A quantile plan meets its dearer cost with a chance of about the smaller of its ratio and one less that.
void warn_of_rare_costs(const PerStudy& study, const std::vector<double>& ratios, PerMap& map) {
  constexpr double kEnoughEvents = 10;
  constexpr double kRare = 1e-3;
  const double chance = std::min(ratios.front(), 1 - ratios.back());
  if (chance > kRare || chance * static_cast<double>(study.replications) >= kEnoughEvents) return;
  map.warnings.push_back(
      fmt::format("where one cost is {:.1g} times the other, it comes too seldom in {} replications for the "
                  "standard error to hold; "
                  "that would take about {:.1g}",
                  1 / chance, study.replications, kEnoughEvents / chance));
}

/// Periods that share one supply, because their own best supplies would fall.
struct Pool {
  std::size_t first;
  std::int64_t supply;
};

/// The least supply at which one more unit no longer pays, summed over the periods from `first` to `last`.
std::int64_t best_supply(const PlanInputs& inputs, const std::vector<double>& demand, std::size_t first,
                         std::size_t last) {
  const auto enough = static_cast<std::int64_t>(kernels::poisson_reach(demand[last]));
  return count_leading(enough, [&](std::int64_t supply) {
    double slope = 0;
    double weight = 1;
    for (std::size_t t = first; t <= last; ++t, weight *= inputs.discount) {
      const ForecastPeriod& period = inputs.periods[t];
      const double covered = numerics::poisson_below(static_cast<double>(supply) + 1, demand[t]);
      slope += weight * ((period.holding_cost + period.shortage_cost) * covered - period.shortage_cost);
    }
    return slope < 0;
  });
}

}  // namespace

PerMap policy_efficiency(const PerStudy& study, const Context& context) {
  check_context(context);
  check_study(study);
  PerMap map;
  for (const double holding : study.holding_costs) {
    for (const double shortage : study.shortage_costs) map.cells.push_back({holding, shortage});
  }
  const std::vector<double> ratios = newsvendor::critical_ratios(study);
  const auto plan_of = [&](const PerCell& cell) {
    return newsvendor::ratio_index(ratios, cell.holding_cost, cell.shortage_cost);
  };
  if (study.method == PerMethod::kApproximate) {
    for (PerCell& cell : map.cells)
      cell.per = 4 / (2 + cell.holding_cost / cell.shortage_cost + cell.shortage_cost / cell.holding_cost);
  } else if (study.method == PerMethod::kExact) {
    const std::vector<Imbalance> imbalances = newsvendor::exact_imbalances(study, ratios, context);
    for (PerCell& cell : map.cells) set_costs(cell, imbalances[plan_of(cell)], imbalances.back());
  } else {
    const newsvendor::SimulatedMoments moments = runtime::with_cpu_fallback(
        context, [&](const Context& own) { return newsvendor::simulate_moments(study, ratios, own); });
    warn_of_rare_costs(study, ratios, map);
    for (PerCell& cell : map.cells)
      set_estimate(cell, moments, plan_of(cell), static_cast<double>(study.replications));
    map.backend = moments.backend;
  }
  return map;
}

// The cost is a sum of convex terms in supplies that may not fall, so pooling adjacent violators is optimal.
OrderPlan plan_orders(const PlanInputs& inputs) {
  std::vector<double> demand;
  for (const ForecastPeriod& period : inputs.periods) {
    runtime::require_amount("a rate", period.rate);
    check_costs(period.holding_cost, period.shortage_cost);
    demand.push_back((demand.empty() ? 0 : demand.back()) + period.rate);
  }
  check_timeline(inputs.stock, inputs.lead_time, static_cast<double>(demand.size()), inputs.discount,
                 demand.empty() ? 0 : demand.back());
  std::vector<Pool> pools;
  for (std::size_t t = std::max(inputs.lead_time, 1) - 1; t < demand.size(); ++t) {
    Pool pool{t, best_supply(inputs, demand, t, t)};
    for (; !pools.empty() && pools.back().supply > pool.supply; pools.pop_back()) {
      pool = {pools.back().first, best_supply(inputs, demand, pools.back().first, t)};
    }
    pools.push_back(pool);
  }

  OrderPlan plan;
  std::int64_t supply = inputs.stock;
  auto pool = pools.begin();
  double weight = inputs.discount;
  for (std::size_t t = 0; t < demand.size(); ++t, weight *= inputs.discount) {
    std::int64_t arrival = 0;
    if (pool != pools.end() && pool->first == t) {
      arrival = std::max<std::int64_t>(0, pool->supply - supply);
      ++pool;
    }
    supply += arrival;
    const double backlog = numerics::poisson_shortage(static_cast<double>(supply), demand[t]);
    const double stock = std::max(0.0, static_cast<double>(supply) - demand[t] + backlog);
    plan.periods.push_back({arrival, supply, stock, backlog});
    plan.expected_cost +=
        weight * (inputs.periods[t].holding_cost * stock + inputs.periods[t].shortage_cost * backlog);
  }
  return plan;
}

}  // namespace restock
