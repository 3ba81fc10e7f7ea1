#include <fmt/ranges.h>

#include <algorithm>

#include "runtime/placement.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/dispatch/indices.hpp"
#include "vending/dispatch/knapsack.hpp"
#include "vending/forecast.hpp"
#include "vending/model.hpp"

namespace restock {
namespace {

/// What a site's forecast says of the days that its risk is for.
struct ComingDays {
  double weight;
  double length;
};

ComingDays survey_site(const FleetSite& own, const std::vector<int>& levels, SitePlan& plan) {
  const Site& site = own.site;
  check_site(site);
  vending::check_levels(site, levels);
  vending::check_situation(site, own.situation);
  const vending::Forecast forecast(site, own.situation);
  plan.ghat = forecast.risk(levels);
  plan.loads = forecast.loads(levels, own.packs);
  for (const int load : plan.loads) plan.units += load;
  plan.may_call = own.situation.van_due ? forecast.calls(levels, plan.ghat, 0) : forecast.may_call();
  plan.is_due = plan.may_call && forecast.is_due();
  return {forecast.weight(), forecast.wait()};
}

/// The threshold and the index are only bounded, so the prize takes its sign from the rule itself.
void settle_prize(const Site& site, ComingDays days, SitePlan& plan) {
  plan.threshold *= days.weight;
  plan.threshold_bounds = {plan.threshold_bounds.lower * days.weight,
                           plan.threshold_bounds.upper * days.weight};
  plan.cost_of_waiting = (plan.ghat - plan.threshold) * days.length;
  plan.prize = plan.index - site.fixed_cost;
  const bool calls = plan.ghat > vending::with_ties(plan.threshold);
  if (calls == (plan.prize > 0)) return;
  plan.prize = plan.cost_of_waiting > 0 && !calls ? 0 : plan.cost_of_waiting;
  plan.index = site.fixed_cost + plan.prize;
  plan.index_bounds = {std::min(plan.index, plan.index_bounds.lower),
                       std::max(plan.index, plan.index_bounds.upper)};
}

template <class IsAffected>
void warn_of_sites(std::span<const FleetSite> fleet, IsAffected is_affected, std::string_view what,
                   DayPlan& day) {
  constexpr std::size_t kMostNamed = 10;
  std::vector<std::string> names;
  std::size_t count = 0;
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    if (is_affected(i) && ++count <= kMostNamed) names.push_back(text::excerpt(fleet[i].name));
  }
  if (count == 0) return;
  day.warnings.push_back(
      fmt::format("site {}{}: {}", fmt::join(names, ", "),
                  count > names.size() ? fmt::format(" and {} more", count - names.size()) : "", what));
}

void choose_visits(std::span<const FleetSite> fleet, const VanLimits& limits, DayPlan& day) {
  // A site that is due gets more than all the others' prizes together.
  double precedence = 1;
  for (const SitePlan& plan : day.sites) precedence += std::abs(plan.prize);
  std::vector<double> prizes;
  std::vector<double> minutes;
  std::vector<double> units;
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    const SitePlan& plan = day.sites[i];
    prizes.push_back(plan.may_call ? plan.prize + (plan.is_due ? precedence : 0) : 0);
    minutes.push_back(fleet[i].minutes);
    units.push_back(static_cast<double>(day.sites[i].units));
  }
  std::vector<vending::KnapsackLimit> rooms;
  if (limits.visits) rooms.push_back({*limits.visits, std::vector<double>(fleet.size(), 1.0)});
  if (limits.minutes) rooms.push_back({*limits.minutes, std::move(minutes)});
  if (limits.units) rooms.push_back({*limits.units, std::move(units)});
  const vending::KnapsackChoice choice = vending::fill_knapsack(prizes, rooms);
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    day.sites[i].visit = choice.is_taken[i];
    day.prize += choice.is_taken[i] ? day.sites[i].prize : 0;
  }
  day.most_prize = day.prize + (choice.most_prize - choice.prize);
}

void warn_of_plan(std::span<const FleetSite> fleet, const VanLimits& limits, double tolerance,
                  const std::vector<std::size_t>& unbounded, DayPlan& day) {
  const auto is_unbounded = [&](std::size_t i) { return std::ranges::binary_search(unbounded, i); };
  const auto is_too_large = [&](std::size_t i) {
    return day.sites[i].prize > 0 &&
           (fleet[i].minutes > limits.minutes.value_or(HUGE_VAL) ||
            static_cast<double>(day.sites[i].units) > limits.units.value_or(HUGE_VAL));
  };
  const auto is_rough = [&](std::size_t i) {
    // The kernel's tolerance is of sums that also hold the losses during the lead time.
    const SitePlan& plan = day.sites[i];
    const Site& site = fleet[i].site;
    return !is_unbounded(i) &&
           plan.index_bounds.upper - plan.index_bounds.lower >
               10 * tolerance * std::max(plan.index + plan.ghat * site.review.value_or(0), site.fixed_cost);
  };
  const auto is_late = [&](std::size_t i) { return day.sites[i].is_due && !day.sites[i].visit; };
  const auto has_no_age = [&](std::size_t i) {
    return fleet[i].site.longest_cycle && !fleet[i].situation.since_refill;
  };
  warn_of_sites(fleet, is_too_large,
                "a visit would pay, but needs more minutes or units than the whole limit", day);
  warn_of_sites(fleet, is_rough, "the index is only roughly known; see its bounds", day);
  warn_of_sites(fleet, is_unbounded,
                "no method bounds the threshold, so the cost of the best fixed cycle stands in", day);
  warn_of_sites(fleet, is_late, "the longest cycle calls for a visit, but the limits leave no room", day);
  warn_of_sites(fleet, has_no_age, "the last refill is not known, so the longest cycle cannot be kept", day);
}

}  // namespace

DayPlan plan_day(std::span<const FleetSite> fleet, const std::vector<std::vector<int>>& levels,
                 const VanLimits& limits, double tolerance, const Context& context) {
  vending::check_fleet(fleet, limits, context);
  runtime::require_between("the tolerance", tolerance, 1e-10, 0.1);
  if (levels.size() != fleet.size())
    throw InputError(fmt::format("there are levels for {} of {} sites", levels.size(), fleet.size()));
  DayPlan day;
  day.sites.resize(fleet.size());
  std::vector<ComingDays> days(fleet.size());
  std::vector<double> risks(fleet.size());
  runtime::for_each_scenario(context, fleet.size(), [&](std::size_t i, const Context&) {
    days[i] = vending::at_site(fleet[i], [&] { return survey_site(fleet[i], levels[i], day.sites[i]); });
    risks[i] = day.sites[i].ghat / days[i].weight;
  });
  const vending::Indices indices = vending::find_indices(fleet, risks, tolerance, context, day.sites);
  day.backend = indices.backend;
  for (std::size_t i = 0; i < fleet.size(); ++i) settle_prize(fleet[i].site, days[i], day.sites[i]);
  choose_visits(fleet, limits, day);
  warn_of_plan(fleet, limits, tolerance, indices.unbounded, day);
  return day;
}

}  // namespace restock
