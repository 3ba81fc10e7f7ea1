#include "vending/dispatch/simulated_plan.hpp"

#include "vending/dispatch/fills.hpp"
#include "vending/dispatch/fleet_bound.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/model.hpp"

namespace restock::vending {
namespace {

const kernels::SiteState& state_of(const kernels::FleetMemory& memory, std::size_t site) {
  return memory.states[site * kernels::kFleetRules + kernels::kByPrize];
}

}  // namespace

SimulatedPlan::SimulatedPlan(std::span<const FleetSite> fleet, const kernels::FleetJob& job,
                             const VanLimits& limits, const FleetBound& prices, const Context& context)
    : fleet_(fleet), job_(job) {
  if (!fills_in_part(limits)) return;
  const std::vector<Cost> optima = priced_optima(fleet, prices, kIndexTolerance, context);
  for (std::size_t i = 0; i < fleet.size(); ++i) {
    const Model model(priced_site(fleet[i], prices));
    Priced& own = priced_.emplace_back(Priced{{fleet[i], prices, optima[i].cost_rate}, optima[i].cost_rate});
    for (const ModelItem& item : model.items) {
      own.items.push_back(item.index);
      for (int sold = 0; sold <= item.slots; ++sold) {
        own.fees.push_back(item.fee(sold));
        own.missing.push_back(
            units_to_load(sold + item.expected_sales(model.drive_time, item.slots - sold), 1));
      }
    }
  }
}

kernels::FleetPlanner SimulatedPlan::planner(const VanLimits& limits) const {
  if (!limits.minutes && !limits.units) return {};
  return [this, limits](const kernels::FleetMemory& memory) {
    return fills_in_part(limits) ? partial_fills(memory, limits) : whole_fills(memory, limits);
  };
}

std::vector<int> SimulatedPlan::whole_fills(const kernels::FleetMemory& memory,
                                            const VanLimits& limits) const {
  constexpr std::size_t kMostSteps = 20'000;
  std::vector<Candidate> candidates;
  for (std::size_t i = 0; i < fleet_.size(); ++i) {
    const kernels::SiteState& state = state_of(memory, i);
    candidates.push_back({state.urgency, fleet_[i].minutes, state.load, state.is_due});
  }
  const std::vector<bool> is_taken = choose_visits(candidates, limits, kMostSteps).is_taken;
  std::vector<int> visits;
  for (int site = 0; site < std::ssize(is_taken); ++site) {
    if (is_taken[site]) visits.push_back(site);
  }
  return visits;
}

SiteToday SimulatedPlan::today_of(std::size_t site, const kernels::FleetMemory& memory) const {
  const kernels::FleetSiteTable& table = job_.sites[site];
  const Priced& priced = priced_[site];
  const Site& own = fleet_[site].site;
  const double review = own.review.value_or(0);
  SiteToday today{std::vector<int>(own.items.size()), std::vector<int>(own.items.size()),
                  -priced.cost_rate * review};
  if (table.longest_cycle > 0)
    today.last_chance = (table.longest_cycle - state_of(memory, site).age) * review;
  for (int k = 0, first_rung = 0; k < table.items;
       first_rung += job_.items[table.first_item + k++].slots + 1) {
    const int sold = memory.sold[(table.first_item + k) * kernels::kFleetRules + kernels::kByPrize];
    today.levels[priced.items[k]] = job_.items[table.first_item + k].slots - sold;
    today.missing[priced.items[k]] = priced.missing[first_rung + sold];
    today.cost_of_waiting += priced.fees[first_rung + sold] * review;
  }
  return today;
}

std::vector<int> SimulatedPlan::partial_fills(const kernels::FleetMemory& memory,
                                              const VanLimits& limits) const {
  std::vector<SiteToday> todays(fleet_.size());
  std::vector<FillCandidate> candidates(fleet_.size());
  for (std::size_t i = 0; i < fleet_.size(); ++i) {
    const kernels::SiteState& state = state_of(memory, i);
    if (state.days_to_refill > 0) continue;
    todays[i] = today_of(i, memory);
    const SiteWorth& worth = priced_[i].worth;
    candidates[i] = {
        {worth.whole(todays[i]) - fleet_[i].site.fixed_cost, fleet_[i].minutes, state.load, state.is_due},
        worth.charge(todays[i])};
  }
  std::vector<int> visits;
  const auto steps_of = [&](std::size_t i) { return priced_[i].worth.steps(todays[i]); };
  const std::vector<Fill> fills = choose_fills(candidates, steps_of, limits);
  // A van with room to spare fills its sites up, as it does with whole fills. Otherwise it has only its list.
  double whole_units = 0;
  for (const Fill& fill : fills) whole_units += candidates[fill.site].units;
  const bool has_room = whole_units <= limits.units && std::ranges::all_of(fills, &Fill::is_whole);
  for (const Fill& fill : fills) {
    std::vector<int> loads(todays[fill.site].levels.size(), has_room ? kMostSlotsPerItem : 0);
    for (const FillStep& step : fill.steps) loads[step.item] += step.units;
    const kernels::FleetSiteTable& table = job_.sites[fill.site];
    for (int k = 0; k < table.items; ++k)
      memory.loads[table.first_item + k] = loads[priced_[fill.site].items[k]];
    visits.push_back(static_cast<int>(fill.site));
  }
  return visits;
}

}  // namespace restock::vending
