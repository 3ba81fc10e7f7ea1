#include "vending/dispatch/site_worth.hpp"

#include <algorithm>

#include "vending/dispatch/fleet_bound.hpp"
#include "vending/model.hpp"

namespace restock::vending {
namespace {

/// The ends of the first looks, and then of ever fewer, until the full site gains no more by waiting.
std::vector<double> cycle_lengths(const Model& model, double cost_rate) {
  constexpr std::size_t kMostLengths = 120;
  constexpr double kGrowth = 1.15;
  constexpr double kLeastGain = 1e-6;
  std::vector<double> lengths;
  double last_gain = -HUGE_VAL;
  for (double looks = 0; lengths.size() < kMostLengths;
       looks = std::max(looks + 1, std::floor(kGrowth * looks))) {
    const double wait = std::min(looks * model.review, model.longest_wait);
    const double length = lengths.emplace_back(model.lead_time + wait);
    double gain = cost_rate * length;
    for (const ModelItem& item : model.items)
      gain -= item.stockout_cost * item.demand.shortage(length, item.slots);
    if (wait == model.longest_wait || gain <= last_gain + kLeastGain * std::abs(gain)) break;
    last_gain = gain;
  }
  return lengths;
}

}  // namespace

SiteWorth::SiteWorth(const FleetSite& site, const FleetBound& prices, double cost_rate)
    : site_(site),
      unit_price_(prices.unit_price),
      visit_charge_(prices.visit_price + prices.minute_price * site.minutes) {
  const Model model(priced_site(site, prices));
  times_ = cycle_lengths(model, cost_rate);
  empty_gain_rate_ = std::min(model.has_deadline() ? HUGE_VAL : 0, cost_rate - model.empty_risk);
  std::vector<int> full;
  std::size_t rungs = 0;
  for (const Item& item : site.site.items) {
    first_rungs_.push_back(rungs);
    rungs += full.emplace_back(item.slots) + 1;
  }
  sales_.resize(rungs * times_.size());
  demand::Window law;
  for (const ModelItem& item : model.items) {
    for (std::size_t k = 0; k < times_.size(); ++k) {
      constexpr double kNegligible = 1e-16;
      item.demand.capped(times_[k], item.slots, kNegligible, law);
      double beyond = 1;  // P(D > level)
      double* sold = &sales_[first_rungs_[item.index] * times_.size() + k];
      for (int level = 0; level < item.slots; ++level, sold += times_.size()) {
        if (level >= law.first && level < law.end()) beyond -= law.mass[level - law.first];
        sold[times_.size()] = *sold + item.stockout_cost * std::max(0.0, beyond);
      }
    }
  }
  const std::vector<double> gains = gains_from(full);
  const double planned_gain = std::ranges::max(gains) - gains.front();
  constexpr double kMostScale = 2;
  if (planned_gain > 0 && model.fixed_cost < model.stock_value)
    scale_ = std::clamp((model.fixed_cost - gains.front()) / planned_gain, 1.0, kMostScale);
  whole_refill_ = best_cycle(gains).second;
}

std::vector<double> SiteWorth::gains_from(const std::vector<int>& levels) const {
  std::vector<double> gains = times_;
  for (double& gain : gains) gain *= empty_gain_rate_;
  for (std::size_t item = 0; item < levels.size(); ++item) {
    const double* sold = sales(item, std::max(levels[item], 0));
    for (std::size_t k = 0; k < gains.size(); ++k) gains[k] += sold[k];
  }
  return gains;
}

// With no lead time, the next visit is still a day away.
std::pair<std::size_t, double> SiteWorth::best_cycle(const std::vector<double>& gains) const {
  const auto best =
      std::max_element(gains.begin() + (times_.front() == 0 && gains.size() > 1 ? 1 : 0), gains.end());
  const double waiting = *best - gains.front();
  return {best - gains.begin(), gains.front() + (waiting > 0 ? scale_ : 1) * waiting};
}

/// A unit that is loaded today spares one later, or else is one more sale.
double SiteWorth::unit_worth(std::size_t item) const {
  const Item& own = site_.site.items[item];
  return own.rate > 0 ? std::min(own.stockout_cost, unit_price_) : 0;
}

double SiteWorth::later_cost(const SiteToday& today) const {
  double cost = 0;
  for (std::size_t item = 0; item < today.missing.size(); ++item)
    cost += unit_worth(item) * today.missing[item];
  return cost;
}

double SiteWorth::charge(const SiteToday& today) const { return visit_charge_ + later_cost(today); }

double SiteWorth::whole(const SiteToday& today) const {
  double waiting = -today.cost_of_waiting;
  if (waiting > 0) {
    const std::vector<double> gains = gains_from(today.levels);
    for (std::size_t k = 1; k < gains.size() && times_[k] - times_[0] <= with_ties(today.last_chance); ++k)
      waiting = std::max(waiting, scale_ * (gains[k] - gains[0]));
  }
  return whole_refill_ - waiting + later_cost(today);
}

std::vector<FillStep> SiteWorth::steps(const SiteToday& today) const {
  const std::size_t items = today.missing.size();
  const auto pack_of = [&](std::size_t item) { return site_.packs.empty() ? 1 : site_.packs[item]; };
  std::vector<int> levels;
  for (const Item& item : site_.site.items) levels.push_back(item.slots);
  // The last pack may not all fit, and an item that is full has none to take out.
  const auto last_pack = [&](std::size_t item) {
    const int loaded = today.missing[item] - (site_.site.items[item].slots - levels[item]);
    return loaded > 0 ? (loaded - 1) % pack_of(item) + 1 : 0;
  };
  std::vector<double> gains = gains_from(levels);
  auto [cycle, worth] = best_cycle(gains);
  std::vector<double> needs(items);
  const auto weigh = [&, &k = cycle](std::size_t item) {
    const int units = last_pack(item);
    const double sold = sales(item, levels[item])[k] - sales(item, levels[item] - units)[k];
    needs[item] = units > 0 ? (sold + unit_worth(item) * units) / pack_of(item) : HUGE_VAL;
  };
  for (std::size_t item = 0; item < items; ++item) weigh(item);
  std::vector<FillStep> steps;
  while (std::ranges::min(needs) < HUGE_VAL) {
    const std::size_t item = std::ranges::min_element(needs) - needs.begin();
    const int units = last_pack(item);
    const double* with = sales(item, levels[item]);
    levels[item] -= units;
    const double* without = sales(item, levels[item]);
    for (std::size_t k = 0; k < gains.size(); ++k) gains[k] -= with[k] - without[k];
    const auto [next_cycle, next_worth] = best_cycle(gains);
    steps.push_back({static_cast<int>(item), pack_of(item),
                     std::max(0.0, worth - next_worth) + unit_worth(item) * units});
    worth = next_worth;
    if (std::exchange(cycle, next_cycle) == next_cycle) {
      weigh(item);
    } else {
      for (std::size_t other = 0; other < items; ++other) weigh(other);
    }
  }
  std::ranges::reverse(steps);
  return steps;
}

}  // namespace restock::vending
