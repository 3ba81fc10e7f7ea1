// The best (Q, r): the positions between r and r + Q are equally likely, so it covers those whose G is below
// its cost.
#include <cmath>

#include "numerics/special.hpp"
#include "periodic/review.hpp"
#include "restock/error.hpp"

namespace restock {
namespace {

QrPolicy whole_qr(const PeriodicItem& item, const periodic::Review& lead) {
  double low = lead.best_level();
  double high = low;
  double total = item.rate * item.fixed_cost + lead.inventory_cost(low);
  for (double count = 1;; ++count) {
    if (count > 10 * periodic::kMostUnits)
      throw LimitError("the order quantity is beyond the limit of 1e8 units");
    const double below = lead.inventory_cost(low - 1);
    const double above = lead.inventory_cost(high + 1);
    if (std::min(below, above) * count >= total * (1 - 1e-14)) return {low - 1, count, total / count};
    total += std::min(below, above);
    if (below <= above) {
      --low;
    } else {
      ++high;
    }
  }
}

// The same with continuous levels: the cost C solves ∫ (C − G(y))⁺ dy = λK, and r and r + Q are where G
// equals C.
QrPolicy brownian_qr(const PeriodicItem& item, const periodic::Review& lead) {
  const double best = lead.best_level();
  const double least = lead.inventory_cost(best);
  if (item.fixed_cost == 0) return {best, 0, least};
  const double usual = item.rate * deterministic_interval(item);
  const auto edge = [&](double cost, double direction) {
    return best +
           direction *
               numerics::find_rising_root(
                   [&](double step) { return lead.inventory_cost(best + direction * step) - cost; }, usual);
  };
  const auto integral = [&](double level) {
    return item.holding_cost * std::pow(level - item.rate * item.lead_time, 2) / 2 -
           (item.holding_cost + item.shortage_cost) *
               periodic::brownian_second_loss(item, level, item.lead_time);
  };
  const auto surplus = [&](double extra) {
    const double low = edge(least + extra, -1);
    const double high = edge(least + extra, 1);
    return (least + extra) * (high - low) - (integral(high) - integral(low)) - item.rate * item.fixed_cost;
  };
  const double cost = least + numerics::find_rising_root(surplus, item.holding_cost * usual);
  return {edge(cost, -1), edge(cost, 1) - edge(cost, -1), cost};
}

}  // namespace

std::optional<QrPolicy> solve_qr(const PeriodicItem& item) {
  const periodic::Reviews reviews(item);
  if (item.shortage_cost == 0 || demand::DemandLaw(item.rate, item.batches).has_batches())
    return std::nullopt;
  const auto lead = reviews.every(0);
  return item.sigma ? brownian_qr(item, *lead) : whole_qr(item, *lead);
}

}  // namespace restock
