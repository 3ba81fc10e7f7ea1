#include <algorithm>
#include <boost/math/distributions/students_t.hpp>

#include "runtime/placement.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/dispatch/job_tables.hpp"

namespace restock {
namespace {

FleetCost cost_of_rule(const kernels::FleetJob& job, const std::vector<kernels::SiteTally>& tallies, int rule,
                       double review) {
  const std::size_t sites = job.sites.size();
  const int runs = job.settings.runs;
  const double time = static_cast<double>(job.settings.days) * review;
  FleetCost cost;
  cost.cost_rate_by_site.assign(sites, 0.0);
  cost.visit_rate_by_site.assign(sites, 0.0);
  std::vector<double> by_run(runs, 0.0);
  double mean = 0;
  for (int run = 0; run < runs; ++run) {
    for (std::size_t site = 0; site < sites; ++site) {
      const kernels::SiteTally& tally = tallies[(run * sites + site) * kernels::kFleetRules + rule];
      const double total = tally.losses + tally.visits * job.sites[site].fixed_cost;
      by_run[run] += total;
      cost.cost_rate_by_site[site] += total / time;
      cost.visit_rate_by_site[site] += tally.visits / time;
      cost.visit_rate += tally.visits / time;
    }
    mean += by_run[run] / time;
  }
  double squares = 0;
  for (int run = 0; run < runs; ++run)
    squares += std::pow(by_run[run] - mean * review * static_cast<double>(job.settings.days_of(run)), 2);
  const double error = std::sqrt(squares * runs / (runs - 1)) / time;
  const double margin = error * boost::math::quantile(boost::math::students_t(runs - 1), 0.975);
  cost.cost_rate = {mean, error, mean - margin, mean + margin};
  return cost;
}

}  // namespace

FleetSimulation simulate_fleet(std::span<const FleetSite> fleet, const VanLimits& limits, double time,
                               const Context& context) {
  constexpr double kSecondsPerItemAndDay = 2e-8;
  const double review = vending::check_fleet(fleet, limits, context);
  runtime::require_between("the number of reviews to simulate", time / review, kernels::kLeastFleetRuns, 1e9);
  FleetSimulation result;
  result.bound = bound_fleet(fleet, limits, context);
  const kernels::FleetJob job =
      vending::make_fleet_job(fleet, limits, result.bound, std::llround(time / review), context);
  const double item_days = static_cast<double>(job.items.size()) * time / review;
  const std::vector<kernels::SiteTally> tallies =
      runtime::with_cpu_fallback(context, [&](const Context& own) {
        const kernels::Executor executor =
            runtime::place(own, {kSecondsPerItemAndDay * item_days, job.bytes(), job.bytes(), false});
        result.backend = runtime::backend_of(executor);
        if constexpr (kernels::kWithCuda) {
          if (executor.device) return kernels::run_fleet_cuda(job, executor);
        }
        return kernels::run_fleet_cpu(job, executor);
      });
  result.by_prize = cost_of_rule(job, tallies, kernels::kByPrize, review);
  result.fixed_cycles = cost_of_rule(job, tallies, kernels::kFixedCycles, review);
  result.emptiest_first = cost_of_rule(job, tallies, kernels::kEmptiestFirst, review);
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    if (job.sites[i].slots <= job.settings.room.units) continue;
    result.warnings.push_back(fmt::format(
        "site {} holds more than the limit on units, so once it needs that much it is never filled again",
        text::excerpt(fleet[i].name)));
    break;
  }
  return result;
}

}  // namespace restock
