#include <fmt/ranges.h>

#include <algorithm>

#include "runtime/placement.hpp"
#include "vending/dispatch/fills.hpp"
#include "vending/dispatch/fleet_bound.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/dispatch/indices.hpp"
#include "vending/forecast.hpp"
#include "vending/model.hpp"

namespace restock {
namespace {

/// What a site's forecast says of the days that its risk is for.
struct ComingDays {
  double weight;
  double length;
};

void check_today(const FleetSite& own, const std::vector<int>& levels) {
  check_site(own.site);
  vending::check_levels(own.site, levels);
  vending::check_situation(own.site, own.situation);
}

ComingDays survey_site(const FleetSite& own, const std::vector<int>& levels, SitePlan& plan) {
  check_today(own, levels);
  const vending::Forecast forecast(own.site, own.situation);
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

void choose_whole_fills(std::span<const FleetSite> fleet, const VanLimits& limits, DayPlan& day) {
  std::vector<vending::Candidate> candidates;
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    const SitePlan& plan = day.sites[i];
    candidates.push_back(
        {plan.may_call ? plan.prize : 0, fleet[i].minutes, static_cast<double>(plan.units), plan.is_due});
  }
  const vending::KnapsackChoice choice =
      vending::choose_visits(candidates, limits, vending::kMostKnapsackSteps);
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    day.sites[i].visit = choice.is_taken[i];
    day.prize += choice.is_taken[i] ? day.sites[i].prize : 0;
  }
  day.most_prize = day.prize + (choice.most_prize - choice.prize);
}

/// Returns each site's charge.
std::vector<double> find_worths(std::span<const FleetSite> fleet, const std::vector<std::vector<int>>& levels,
                                const VanLimits& limits, DayPlan& day, const Context& context) {
  const FleetBound prices =
      limits.visits || limits.minutes || limits.units ? bound_fleet(fleet, limits, context) : FleetBound();
  const std::vector<Cost> optima = vending::priced_optima(fleet, prices, kIndexTolerance, context);
  std::vector<double> charges(fleet.size());
  runtime::place_on_cpu(context).for_each(fleet.size(), [&](std::size_t i) {
    const Site priced = vending::priced_site(fleet[i], prices);
    const vending::Forecast forecast(priced, fleet[i].situation);
    const double excess = forecast.risk(levels[i]) - optima[i].cost_rate * forecast.weight();
    const vending::SiteToday today{levels[i], forecast.loads(levels[i], {}), excess * forecast.wait(),
                                   forecast.last_chance()};
    const vending::SiteWorth worth(fleet[i], prices, optima[i].cost_rate);
    day.sites[i].worth = {worth.whole(today),
                          vending::fills_in_part(limits) ? worth.steps(today) : std::vector<FillStep>()};
    charges[i] = worth.charge(today);
  });
  return charges;
}

void choose_partial_fills(std::span<const FleetSite> fleet, const std::vector<double>& charges,
                          const VanLimits& limits, DayPlan& day) {
  std::vector<vending::FillCandidate> candidates;
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    const SitePlan& plan = day.sites[i];
    const double prize =
        plan.may_call ? plan.worth.value_or(VisitWorth()).whole - fleet[i].site.fixed_cost : 0;
    candidates.push_back(
        {{prize, fleet[i].minutes, static_cast<double>(plan.units), plan.is_due}, charges[i]});
  }
  const auto steps_of = [&](std::size_t i) { return day.sites[i].worth.value_or(VisitWorth()).steps; };
  for (const vending::Fill& fill : vending::choose_fills(candidates, steps_of, limits)) {
    SitePlan& plan = day.sites[fill.site];
    plan.visit = true;
    plan.units = 0;
    std::ranges::fill(plan.loads, 0);
    for (const FillStep& step : fill.steps) {
      plan.loads[step.item] += step.units;
      plan.units += step.units;
    }
    day.prize += plan.prize;
  }
  day.most_prize = day.prize;
}

void check_levels_of(std::span<const FleetSite> fleet, const std::vector<std::vector<int>>& levels) {
  if (levels.size() != fleet.size())
    throw InputError(fmt::format("there are levels for {} of {} sites", levels.size(), fleet.size()));
}

void warn_of_plan(std::span<const FleetSite> fleet, const VanLimits& limits, double tolerance,
                  const std::vector<std::size_t>& unbounded, DayPlan& day) {
  const auto is_unbounded = [&](std::size_t i) { return std::ranges::binary_search(unbounded, i); };
  const auto is_too_large = [&](std::size_t i) {
    return day.sites[i].prize > 0 && (fleet[i].minutes > limits.minutes.value_or(HUGE_VAL) ||
                                      (!limits.partial_fills && static_cast<double>(day.sites[i].units) >
                                                                    limits.units.value_or(HUGE_VAL)));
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
  check_levels_of(fleet, levels);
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
  if (vending::fills_in_part(limits)) {
    choose_partial_fills(fleet, find_worths(fleet, levels, limits, day, context), limits, day);
  } else {
    choose_whole_fills(fleet, limits, day);
  }
  warn_of_plan(fleet, limits, tolerance, indices.unbounded, day);
  return day;
}

void weigh_visits(std::span<const FleetSite> fleet, const std::vector<std::vector<int>>& levels,
                  const VanLimits& limits, DayPlan& plan, const Context& context) {
  vending::check_fleet(fleet, limits, context);
  check_levels_of(fleet, levels);
  if (plan.sites.size() != fleet.size()) throw InputError("the plan is for another fleet");
  for (std::size_t i = 0; i < fleet.size(); ++i)
    vending::at_site(fleet[i], [&] { check_today(fleet[i], levels[i]); });
  find_worths(fleet, levels, limits, plan, context);
}

}  // namespace restock
