// Put a price on each limit instead of keeping to it. The sites then part, and each has its own α*. A policy
// within the limits pays no more for what it uses than the limits are worth at those prices, so
//
//     its cost ≥ Σ α*(priced) − (the limits' worth)/Δ,
//
// whatever the prices; and that is concave in them. A visit or a minute adds to A. A unit with the price ν is
// either loaded or lost, so each costs min(b, ν), and (b − ν)⁺ more if it is lost.
#include "vending/dispatch/fleet_bound.hpp"

#include <algorithm>

#include "numerics/special.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/forecast.hpp"

namespace restock {
namespace vending {

Site priced_site(const FleetSite& site, const FleetBound& prices) {
  Site priced = site.site;
  priced.fixed_cost += prices.visit_price + prices.minute_price * site.minutes;
  for (Item& item : priced.items) item.stockout_cost = std::max(0.0, item.stockout_cost - prices.unit_price);
  return priced;
}

std::vector<Cost> priced_optima(std::span<const FleetSite> fleet, const FleetBound& prices, double tolerance,
                                const Context& context) {
  std::vector<Site> sites;
  for (const FleetSite& site : fleet) sites.push_back(priced_site(site, prices));
  const std::vector<Attempt<Evaluation>> optima =
      evaluate_many(sites, Policy(), {.tolerance = tolerance}, context);
  std::vector<Cost> costs;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    std::optional<Cost> found;
    unless_too_large([&] { found = at_site(fleet[i], [&] { return optima[i].value().cost; }); });
    costs.push_back(found ? *found : rough_optimum(sites[i]));
  }
  return costs;
}

}  // namespace vending
namespace {

struct PricedLimit {
  double FleetBound::*price;
  double highest;  ///< At this price no visit pays.
};

class BoundSearch {
 public:
  BoundSearch(std::span<const FleetSite> fleet, const VanLimits& limits, const Context& context)
      : fleet_(fleet),
        limits_(limits),
        context_(context),
        review_(vending::check_fleet(fleet, limits, context)) {}

  FleetBound run() {
    constexpr int kMostRounds = 4;
    FleetBound best;
    double value = value_at(best);
    best.unlimited_cost_rate = value;
    const std::vector<PricedLimit> limits = priced_limits();
    for (int round = 0; round < (limits.size() > 1 ? kMostRounds : 1); ++round) {
      const double before = value;
      for (const PricedLimit& limit : limits) raise(limit, best, value);
      if (value <= before * (1 + kTolerance)) break;
    }
    return best;
  }

 private:
  static constexpr double kTolerance = 1e-4;

  /// The best price of one limit, at the others' prices.
  void raise(const PricedLimit& limit, FleetBound& best, double& value) const {
    constexpr int kBits = 9;
    constexpr double kLeastShare = 1e-4;
    FleetBound trial = best;
    const auto loss = [&](double price) {
      trial.*limit.price = price;
      const double found = value_at(trial);
      if (found > value) {
        value = found;
        best = trial;
      }
      return -found;
    };
    const double before = value;
    if (best.*limit.price == 0 && -loss(kLeastShare * limit.highest) <= before) return;
    // Prices are mostly far below the highest, so the search is on their roots.
    numerics::find_minimum([&](double root) { return loss(root * root * limit.highest); }, 0, 1, kBits);
    if (limits_.visits == 0.0) loss(limit.highest);
  }

  /// The bound as it is estimated. `prices` gets the one that is certain.
  double value_at(FleetBound& prices) const {
    double constant =
        -(prices.visit_price * limits_.visits.value_or(0) +
          prices.minute_price * limits_.minutes.value_or(0) + prices.unit_price * limits_.units.value_or(0)) /
        review_;
    for (const FleetSite& site : fleet_) {
      for (const Item& item : site.site.items)
        constant += item.rate * std::min(item.stockout_cost, prices.unit_price);
    }
    double value = constant;
    prices.cost_rate = constant;
    for (const Cost& cost : vending::priced_optima(fleet_, prices, kTolerance, context_)) {
      value += cost.cost_rate;
      prices.cost_rate += cost.lower;
    }
    return value;
  }

  std::vector<PricedLimit> priced_limits() const {
    PricedLimit visit{&FleetBound::visit_price, 0};
    PricedLimit minute{&FleetBound::minute_price, 0};
    PricedLimit unit{&FleetBound::unit_price, 0};
    for (const FleetSite& site : fleet_) {
      double prize = -site.site.fixed_cost;
      for (const Item& item : site.site.items) {
        if (item.rate > 0) prize += item.stockout_cost * item.slots;
        unit.highest = std::max(unit.highest, item.stockout_cost);
      }
      visit.highest = std::max(visit.highest, prize);
      if (site.minutes > 0) minute.highest = std::max(minute.highest, prize / site.minutes);
    }
    std::vector<PricedLimit> limits;
    if (limits_.visits) limits.push_back(visit);
    if (limits_.minutes) limits.push_back(minute);
    if (limits_.units) limits.push_back(unit);
    return limits;
  }

  std::span<const FleetSite> fleet_;
  const VanLimits& limits_;
  const Context& context_;
  double review_;
};

}  // namespace

FleetBound bound_fleet(std::span<const FleetSite> fleet, const VanLimits& limits, const Context& context) {
  return BoundSearch(fleet, limits, context).run();
}

}  // namespace restock
