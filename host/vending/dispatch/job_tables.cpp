#include "vending/dispatch/job_tables.hpp"

#include <algorithm>

#include "runtime/placement.hpp"
#include "vending/dispatch/fleet_bound.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/engine/job.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/forecast.hpp"

namespace restock::vending {
namespace {

using kernels::kPrizePoints;

Cost optimum_or_rough(const Sites& sites, const Cases& cases, const Answers& optima, std::size_t row) {
  std::optional<Cost> found;
  unless_too_large([&] { found = evaluation_at(optima, row).cost; });
  return found ? *found : rough_optimum(site_of_case(sites, cases[row]));
}

/// The prize as a function of the risk is α*(A + prize) read backwards. The points crowd towards a prize of
/// 0, where the choices are close; the last is the empty site.
void add_prize_curves(std::span<const FleetSite> fleet, const std::vector<Model>& models,
                      const Context& context, kernels::FleetJob& job) {
  constexpr int kSolved = kPrizePoints - 1;
  Sites sites;
  Cases cases;
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    const double highest = std::max(0.0, models[i].stock_value - models[i].fixed_cost);
    Case row = case_of(fleet[i].site, sites.add(fleet[i].site.items));
    for (int point = 0; point < kSolved; ++point) {
      row.fixed_cost = models[i].fixed_cost + highest * point * point / (kSolved * kSolved);
      cases.add(row);
    }
  }
  const Answers optima = answer_cases(sites, cases, {{.tolerance = kIndexTolerance}, {Policy()}}, context);
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    double risk = 0;
    for (std::size_t k = i * kSolved; k < (i + 1) * kSolved; ++k) {
      risk = std::max(risk,
                      at_site(fleet[i], [&] { return optimum_or_rough(sites, cases, optima, k).cost_rate; }));
      job.prize_points.push_back({risk, cases.fixed_cost[k] - models[i].fixed_cost});
    }
    job.prize_points.push_back(
        {std::max(risk, models[i].empty_risk), models[i].stock_value - models[i].fixed_cost});
  }
}

/// 0 if there is none.
int longest_cycle_in_days(const Model& model) {
  const double days = std::round((model.lead_time + model.longest_wait) / model.review);
  return model.has_deadline() ? static_cast<int>(std::min(days, 1e9)) : 0;
}

/// The best whole number of days between visits, or 0 if none pays. Its cost falls and then rises.
int best_cycle_in_days(const Model& model) {
  constexpr int kMostDays = 1 << 20;
  if (model.fixed_cost >= model.stock_value) return longest_cycle_in_days(model);
  const auto cost = [&](int days) {
    double sum = model.fixed_cost;
    for (const ModelItem& item : model.items)
      sum += item.stockout_cost * item.demand.shortage(days * model.review, item.slots);
    return sum / days;
  };
  int low = std::max(1, static_cast<int>(std::lround(model.lead_time / model.review)));
  int high = low;
  while (high < kMostDays && cost(high + 1) < cost(high)) high *= 2;
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (cost(middle + 1) < cost(middle)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return model.has_deadline() ? std::min(low, longest_cycle_in_days(model)) : low;
}

kernels::DemandTable add_demand_table(const demand::DemandLaw& law, double time, kernels::FleetJob& job) {
  constexpr int kMostUnitsADay = 1 << 22;
  constexpr double kNegligible = 1e-12;
  demand::Window window;
  // The cap grows until it cuts off nothing.
  for (int top = 64;; top *= 4) {
    if (top > kMostUnitsADay) throw LimitError("an item's demand between two looks is too great to simulate");
    law.capped(time, top, kNegligible, window);
    if (window.end() <= top) break;
  }
  const kernels::AliasTable table(window.mass);
  const auto first = static_cast<std::uint32_t>(job.alias_entries.size());
  job.alias_entries.insert(job.alias_entries.end(), table.entries.begin(), table.entries.end());
  return {first, table.view().mask, window.first};
}

void add_fleet_site(const FleetSite& site, const Model& model, const FleetBound& prices,
                    kernels::FleetJob& job) {
  const double after_refill = model.lead_time - model.drive_time;
  kernels::FleetSiteTable table{
      .first_item = static_cast<int>(job.items.size()),
      .items = static_cast<int>(model.items.size()),
      .days_away = static_cast<int>(std::min(std::round(model.lead_time / model.review), 1e9)),
      .refills_midway = after_refill > 0,
      .cycle = best_cycle_in_days(Model(priced_site(site, prices))),
      .longest_cycle = longest_cycle_in_days(model),
      .fixed_cost = model.fixed_cost,
      .minutes = site.minutes};
  for (const ModelItem& item : model.items) {
    table.slots += item.slots;
    const kernels::DemandTable early = add_demand_table(item.demand, model.review - after_refill, job);
    const kernels::DemandTable late =
        table.refills_midway ? add_demand_table(item.demand, after_refill, job) : early;
    job.items.push_back({item.slots, static_cast<int>(job.rungs.size()), item.stockout_cost, early, late});
    for (int sold = 0; sold <= item.slots; ++sold) {
      const double missing = sold + item.expected_sales(model.drive_time, item.slots - sold);
      // A whole fill puts in what is missing, so rounding that would let the van carry more than it counts.
      const int pack = site.packs.empty() ? 1 : site.packs[item.index];
      job.rungs.push_back({item.fee(sold), pack > 1 ? units_to_load(missing, pack) : missing});
    }
  }
  job.sites.push_back(table);
}

/// Runs are independent, which gives the standard error; each must forget its start first.
void plan_runs(std::int64_t days, kernels::FleetJob& job) {
  constexpr int kCyclesOfWarmUp = 5;
  constexpr int kDaysPerDayOfWarmUp = 20;
  int longest = 0;
  for (const kernels::FleetSiteTable& site : job.sites) longest = std::max(longest, site.cycle);
  job.settings.warm_up = std::clamp(kCyclesOfWarmUp * longest, 50, 5000);
  job.settings.runs = static_cast<int>(std::clamp<std::int64_t>(
      days / kDaysPerDayOfWarmUp / job.settings.warm_up, kernels::kLeastFleetRuns, kernels::kMostFleetRuns));
  job.settings.days = days;
}

}  // namespace

kernels::FleetJob make_fleet_job(std::span<const FleetSite> fleet, const FleetBound& prices,
                                 std::int64_t days, const Context& context) {
  kernels::FleetJob job;
  job.settings.stream = runtime::stream_of(context);
  std::vector<Model> models;
  for (const FleetSite& site : fleet) {
    at_site(site, [&] { add_fleet_site(site, models.emplace_back(site.site), prices, job); });
  }
  add_prize_curves(fleet, models, context, job);
  plan_runs(days, job);
  return job;
}

}  // namespace restock::vending
