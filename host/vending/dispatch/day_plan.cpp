#include <algorithm>

#include "core/poisson.hpp"
#include "restock/decide.hpp"
#include "runtime/placement.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/dispatch/indices.hpp"
#include "vending/dispatch/knapsack.hpp"
#include "vending/model.hpp"

namespace restock {
namespace {

/// E(D(time) − level)⁺
double shortage_of(const Item& item, double time, int level) {
  const demand::DemandLaw law(item.rate, item.batches);
  return law.has_batches() ? law.shortage(time, level) : kernels::poisson_shortage(level, item.rate * time);
}

/// It needs each item at one level only, and so builds no tables.
SitePlan survey_site(const FleetSite& own, const std::vector<int>& levels) {
  const Site& site = own.site;
  check_site(site);
  vending::check_levels(site, levels);
  SitePlan plan;
  plan.loads.reserve(levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const Item& item = site.items[i];
    const int level = std::max(levels[i], 0);
    const double soon = shortage_of(item, site.lead_time, level);
    const double later = shortage_of(item, site.lead_time + *site.review, level);
    plan.ghat += item.stockout_cost *
                 (level == 0 ? item.rate : std::clamp((later - soon) / *site.review, 0.0, item.rate));
    const double missing = item.slots - level + std::max(0.0, item.rate * site.lead_time - soon);
    plan.loads.push_back(units_to_load(missing, own.packs.empty() ? 1 : own.packs[i]));
    plan.units += plan.loads.back();
  }
  return plan;
}

template <class IsAffected>
void warn_of_sites(std::span<const FleetSite> fleet, IsAffected is_affected, std::string_view what,
                   DayPlan& day) {
  std::vector<std::size_t> affected;
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    if (is_affected(fleet[i], day.sites[i])) affected.push_back(i);
  }
  if (affected.empty()) return;
  day.warnings.push_back(
      fmt::format("site {}{}: {}", text::excerpt(fleet[affected.front()].name),
                  affected.size() > 1 ? fmt::format(" and {} more", affected.size() - 1) : "", what));
}

void choose_visits(std::span<const FleetSite> fleet, const VanLimits& limits, DayPlan& day) {
  std::vector<double> prizes;
  std::vector<double> minutes;
  std::vector<double> units;
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    prizes.push_back(day.sites[i].prize);
    minutes.push_back(fleet[i].minutes);
    units.push_back(static_cast<double>(day.sites[i].units));
  }
  std::vector<vending::KnapsackLimit> rooms;
  if (limits.visits) rooms.push_back({*limits.visits, std::vector<double>(fleet.size(), 1.0)});
  if (limits.minutes) rooms.push_back({*limits.minutes, std::move(minutes)});
  if (limits.units) rooms.push_back({*limits.units, std::move(units)});
  const vending::KnapsackChoice choice = vending::fill_knapsack(prizes, rooms);
  for (std::size_t i = 0; i < fleet.size(); ++i) day.sites[i].visit = choice.is_taken[i];
  day.prize = choice.prize;
  day.most_prize = choice.most_prize;
}

}  // namespace

DayPlan plan_day(std::span<const FleetSite> fleet, const std::vector<std::vector<int>>& levels,
                 const VanLimits& limits, double tolerance, const Context& context) {
  const double review = vending::check_fleet(fleet, limits, context);
  runtime::require_between("the tolerance", tolerance, 1e-10, 0.1);
  if (levels.size() != fleet.size())
    throw InputError(fmt::format("there are levels for {} of {} sites", levels.size(), fleet.size()));
  DayPlan day;
  day.sites.resize(fleet.size());
  runtime::for_each_scenario(context, fleet.size(), [&](std::size_t i, const Context&) {
    day.sites[i] = vending::at_site(fleet[i], [&] { return survey_site(fleet[i], levels[i]); });
  });
  day.backend = vending::find_indices(fleet, tolerance, context, day.sites);
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    SitePlan& plan = day.sites[i];
    plan.prize = plan.index - fleet[i].site.fixed_cost;
    plan.cost_of_waiting = (plan.ghat - plan.threshold) * review;
  }
  choose_visits(fleet, limits, day);

  const auto is_too_large = [&](const FleetSite& site, const SitePlan& plan) {
    return plan.prize > 0 && (site.minutes > limits.minutes.value_or(HUGE_VAL) ||
                              static_cast<double>(plan.units) > limits.units.value_or(HUGE_VAL));
  };
  const auto is_rough = [&](const FleetSite& site, const SitePlan& plan) {
    // The kernel's tolerance is of sums that also hold the losses during the lead time.
    return plan.index_bounds.upper - plan.index_bounds.lower >
           10 * tolerance * std::max(plan.index + plan.ghat * review, site.site.fixed_cost);
  };
  warn_of_sites(fleet, is_too_large,
                "a visit would pay, but needs more minutes or units than the whole limit", day);
  warn_of_sites(fleet, is_rough, "the index is only roughly known; see its bounds", day);
  return day;
}

}  // namespace restock
