#include <algorithm>
#include <numeric>

#include "core/sound_answer.hpp"
#include "numerics/statistics.hpp"
#include "runtime/placement.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/dispatch/job_tables.hpp"
#include "vending/dispatch/simulated_plan.hpp"

namespace restock {
namespace {

using Tallies = std::vector<kernels::SiteTally>;

class LongRun {
 public:
  LongRun(std::span<const FleetSite> fleet, const VanLimits& limits, const FleetBound& prices, double review,
          std::int64_t days, const Context& context)
      : context_(context),
        review_(review),
        time_(static_cast<double>(days) * review),
        job_(vending::make_fleet_job(fleet, prices, days, context)),
        plan_(fleet, job_, limits, prices, context) {}

  const kernels::FleetJob& job() const { return job_; }
  Backend backend() const { return backend_; }

  /// Of the first so many rules. A plan that needs a search runs on the CPU, beside a card's other rules.
  Tallies run(const VanLimits& limits, int rules) {
    constexpr double kSecondsPerItemAndDay = 2e-8;
    job_.settings.room = {limits.visits.value_or(HUGE_VAL), limits.minutes.value_or(HUGE_VAL),
                          limits.units.value_or(HUGE_VAL)};
    const kernels::FleetPlanner planner = plan_.planner(limits);
    const double seconds =
        planner ? 0 : kSecondsPerItemAndDay * static_cast<double>(job_.items.size()) * time_ / review_;
    return runtime::with_cpu_fallback(context_, [&](const Context& own) {
      const kernels::Executor executor = runtime::place(own, {seconds, job_.bytes(), job_.bytes(), false});
      job_.settings.rules = rules;
      backend_ = runtime::backend_of(executor);
      if constexpr (kernels::kWithCuda) {
        if (executor.device && !planner) return kernels::run_fleet_cuda(job_, executor);
        if (executor.device && rules > 1)
          return with_planned_rule(kernels::run_fleet_cuda(job_, executor), planner);
      }
      return kernels::run_fleet_cpu(job_, executor, planner);
    });
  }

  FleetCost cost_of(const Tallies& tallies, int rule) const {
    const std::size_t sites = job_.sites.size();
    FleetCost cost{rate_of(totals_by_run(tallies, rule)), 0, std::vector<double>(sites),
                   std::vector<double>(sites)};
    for (std::size_t i = rule; i < tallies.size(); i += kernels::kFleetRules) {
      const std::size_t site = i / kernels::kFleetRules % sites;
      cost.cost_rate_by_site[site] +=
          (tallies[i].losses + tallies[i].visits * job_.sites[site].fixed_cost) / time_;
      cost.visit_rate_by_site[site] += tallies[i].visits / time_;
      cost.visit_rate += tallies[i].visits / time_;
    }
    return cost;
  }

  /// `usual` is from the limits as they are.
  Relaxation relax(VanLimits limits, std::optional<double> VanLimits::*limit, double more,
                   const Tallies& usual) {
    limits.*limit = (limits.*limit).value_or(0) + more;
    std::vector<double> savings = totals_by_run(usual, kernels::kByPrize);
    const std::vector<double> relaxed = totals_by_run(run(limits, 1), kernels::kByPrize);
    std::ranges::transform(savings, relaxed, savings.begin(), std::minus());
    return {more, rate_of(savings)};
  }

 private:
  Tallies with_planned_rule(Tallies tallies, const kernels::FleetPlanner& planner) {
    job_.settings.rules = 1;
    const Tallies planned = kernels::run_fleet_cpu(job_, runtime::place_on_cpu(context_), planner);
    for (std::size_t i = kernels::kByPrize; i < tallies.size(); i += kernels::kFleetRules)
      tallies[i] = planned[i];
    return tallies;
  }

  std::vector<double> totals_by_run(const Tallies& tallies, int rule) const {
    const std::size_t sites = job_.sites.size();
    std::vector<double> totals(job_.settings.runs, 0.0);
    for (std::size_t i = 0; i < totals.size() * sites; ++i) {
      const kernels::SiteTally& tally = tallies[i * kernels::kFleetRules + rule];
      totals[i / sites] += tally.losses + tally.visits * job_.sites[i % sites].fixed_cost;
    }
    return totals;
  }

  Estimate rate_of(const std::vector<double>& totals) const {
    const double mean = std::accumulate(totals.begin(), totals.end(), 0.0) / time_;
    kernels::require_number(mean);
    const int runs = job_.settings.runs;
    double squares = 0;
    for (int run = 0; run < runs; ++run)
      squares += std::pow(totals[run] - mean * review_ * static_cast<double>(job_.settings.days_of(run)), 2);
    return numerics::make_estimate(mean, std::sqrt(squares * runs / (runs - 1)) / time_, runs);
  }

  const Context& context_;
  double review_;
  double time_;
  kernels::FleetJob job_;
  vending::SimulatedPlan plan_;
  Backend backend_ = Backend::kCpu;
};

/// The greatest load of each site, in whole packs.
std::vector<double> whole_loads(const kernels::FleetJob& job) {
  std::vector<double> loads;
  for (const kernels::FleetSiteTable& site : job.sites) {
    double& load = loads.emplace_back();
    for (const kernels::FleetItem& item : std::span(job.items).subspan(site.first_item, site.items))
      load += job.rungs[item.first_rung + item.slots].load;
  }
  return loads;
}

/// A twentieth of a limit; or enough for the smallest of the needs that exceed it, since up to there nothing
/// might change.
double step_beyond(double limit, const std::vector<double>& needs) {
  constexpr double kShare = 0.05;
  double least = HUGE_VAL;
  for (const double need : needs) least = need > limit ? std::min(least, need - limit) : least;
  return std::ceil(std::max({1.0, kShare * limit, least < HUGE_VAL ? least : 0}));
}

}  // namespace

FleetSimulation simulate_fleet(std::span<const FleetSite> fleet, const VanLimits& limits, double time,
                               const Context& context) {
  const double review = vending::check_fleet(fleet, limits, context);
  runtime::require_between("the number of reviews to simulate", time / review, kernels::kLeastFleetRuns, 1e9);
  FleetSimulation result;
  result.bound = bound_fleet(fleet, limits, context);
  LongRun long_run(fleet, limits, result.bound, review, std::llround(time / review), context);
  const Tallies tallies = long_run.run(limits, kernels::kFleetRules);
  result.backend = long_run.backend();
  result.by_prize = long_run.cost_of(tallies, kernels::kByPrize);
  result.fixed_cycles = long_run.cost_of(tallies, kernels::kFixedCycles);
  result.emptiest_first = long_run.cost_of(tallies, kernels::kEmptiestFirst);

  const std::vector<double> loads =
      limits.partial_fills ? std::vector<double>() : whole_loads(long_run.job());
  if (limits.visits) result.more_visits = long_run.relax(limits, &VanLimits::visits, 1, tallies);
  if (limits.minutes) {
    // Less than a visit's minutes mostly buys nothing.
    std::vector<double> minutes;
    for (const FleetSite& site : fleet) minutes.push_back(site.minutes);
    const double more = std::max(step_beyond(*limits.minutes, minutes), std::ranges::min(minutes));
    result.more_minutes = long_run.relax(limits, &VanLimits::minutes, more, tallies);
  }
  if (limits.units)
    result.more_units = long_run.relax(limits, &VanLimits::units, step_beyond(*limits.units, loads), tallies);
  const auto too_large =
      std::ranges::find_if(loads, [&](double load) { return load > limits.units.value_or(HUGE_VAL); });
  if (too_large != loads.end()) {
    result.warnings.push_back(fmt::format(
        "site {} holds more than the limit on units, so once it needs that much it is never filled again",
        text::excerpt(fleet[too_large - loads.begin()].name)));
  }
  return result;
}

}  // namespace restock
