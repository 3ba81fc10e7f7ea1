#include "restock/decide.hpp"

#include <algorithm>
#include <numeric>

#include "core/host_device.hpp"
#include "numerics/special.hpp"
#include "vending/forecast.hpp"
#include "vending/model.hpp"

namespace restock {
namespace {

using vending::Forecast;

/// The time until the expected risk passes the threshold, or the mean demand reaches the floor. It may be
/// endless.
double likely_wait(const Site& site, const Forecast& forecast, const std::vector<int>& levels,
                   double threshold) {
  constexpr double kNearlyEmpty = 1 - 1e-9;
  double wait = HUGE_VAL;
  double empty_risk = 0;
  double stock_value = 0;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const Item& item = site.items[i];
    if (item.rate == 0) continue;
    if (site.floor) wait = std::min(wait, (levels[i] - *site.floor) / item.rate);
    empty_risk += item.stockout_cost * item.rate;
    stock_value += item.stockout_cost * item.slots;
  }
  const auto excess = [&](double time) {
    return forecast.risk(levels, time) / forecast.weight(time) - threshold;
  };
  if (excess(0) >= 0 && threshold < empty_risk) return 0;
  if (threshold >= kNearlyEmpty * empty_risk) return wait;
  return std::min(wait, numerics::find_rising_root(excess, stock_value / empty_risk));
}

std::optional<double> next_visit(const Site& site, const Forecast& forecast, const std::vector<int>& levels,
                                 double threshold) {
  const double wait = std::max(likely_wait(site, forecast, levels, threshold), site.review.value_or(0));
  const double call = std::min(wait, forecast.last_chance());
  const std::optional<double> chance =
      call < HUGE_VAL ? forecast.chance_from(call * (1 - kernels::kTie)) : std::nullopt;
  return chance ? std::optional((site.review ? *chance : call) + site.lead_time) : std::nullopt;
}

/// The least further demand for one item that raises the risk by more than `room`, or reaches the floor.
std::optional<int> sales_to_call(const Site& site, const Forecast& forecast, std::size_t item, int level,
                                 double room) {
  if (site.items[item].rate == 0) return std::nullopt;
  const double most_fee = forecast.fee(item, level) + room;
  std::optional<int> sales;
  if (site.floor) sales = level - *site.floor;
  if (forecast.fee(item, 0) <= most_fee) return sales;
  const int within = kernels::count_leading(
      std::max(level, 0), [&](int sold) { return forecast.fee(item, level - sold) <= most_fee; });
  return std::min(within, sales.value_or(within));
}

/// Settles the call and all that depends on it. The decision has its risk and threshold.
void settle_call(const Site& site, const std::vector<int>& levels, const Situation& situation,
                 const Forecast& forecast, Decision& decision) {
  const double threshold = decision.threshold / forecast.weight();
  decision.restock = forecast.calls(levels, decision.ghat, threshold);
  const double arrival = decision.restock ? site.lead_time : situation.van_due.value_or(site.lead_time);
  decision.next_visit =
      decision.restock || situation.van_due ? arrival : next_visit(site, forecast, levels, threshold);
  for (std::size_t i = 0; i < levels.size(); ++i)
    decision.items[i].refill_on_arrival =
        site.items[i].slots - std::max(levels[i], 0) + forecast.sales(i, levels[i], arrival);
}

void check_today(const Site& site, const std::vector<int>& levels, const Situation& situation) {
  check_site(site);
  vending::check_levels(site, levels);
  vending::check_situation(site, situation);
}

}  // namespace

void expect_van(const Site& site, const std::vector<int>& levels, double due, Decision& decision) {
  const Situation situation{.van_due = due};
  check_today(site, levels, situation);
  if (decision.items.size() != levels.size()) throw InputError("the decision is for another site");
  settle_call(site, levels, situation, Forecast(site, situation), decision);
}

std::vector<bool> calls_visit(const Site& site, const std::vector<std::vector<int>>& states,
                              double threshold) {
  const vending::Model model(site);
  vending::check_threshold(threshold);
  std::vector<bool> calls;
  for (const std::vector<int>& levels : states) {
    const std::vector<double> fees = vending::item_fees(site, model, levels);
    calls.push_back(
        std::accumulate(fees.begin(), fees.end(), 0.0) > vending::with_ties(threshold) ||
        std::ranges::any_of(levels, [&](int level) { return vending::is_at_floor(site, level); }));
  }
  return calls;
}

Decision decide(const Site& site, const std::vector<int>& levels, std::optional<double> threshold,
                const SolveOptions& options, const Context& context) {
  return decide_today(site, levels, {}, threshold, options, context);
}

Decision decide_today(const Site& site, const std::vector<int>& levels, const Situation& situation,
                      std::optional<double> threshold, const SolveOptions& options, const Context& context) {
  check_today(site, levels, situation);
  const Forecast forecast(site, situation);
  Decision decision{.is_due = forecast.is_due(), .may_call = forecast.may_call()};
  if (threshold) {
    vending::check_threshold(*threshold);
  } else {
    Evaluation optimum = situation.outlook ? vending::learned_optimum(site, options, context)
                                           : evaluate(site, {}, options, context);
    threshold = optimum.policy.value;
    decision.provenance = std::move(optimum.provenance);
  }
  decision.threshold = *threshold * forecast.weight();
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const int level = levels[i] - static_cast<int>(std::lround(forecast.sales(i, levels[i], 0)));
    decision.items.push_back({.fee = forecast.fee(i, levels[i]),
                              .refill = site.items[i].slots - std::max(level, 0),
                              .at_floor = vending::is_at_floor(site, levels[i]),
                              .level = level});
    decision.ghat += decision.items.back().fee;
  }
  settle_call(site, levels, situation, forecast, decision);
  const double room = vending::with_ties(decision.threshold) - decision.ghat;
  const bool rule_waits = room >= 0 && std::ranges::none_of(decision.items, &ItemStatus::at_floor);
  for (std::size_t i = 0; i < levels.size() && rule_waits && !decision.restock; ++i)
    decision.items[i].sales_to_call = sales_to_call(site, forecast, i, levels[i], room);
  return decision;
}

}  // namespace restock
