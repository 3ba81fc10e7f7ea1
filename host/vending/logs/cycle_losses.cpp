#include "vending/logs/cycle_losses.hpp"

#include <algorithm>
#include <cstdint>
#include <deque>

namespace restock::vending {

CycleLosses::CycleLosses(std::span<const SaleEvent> sales, const Site& site) {
  // Each item's last Q units, oldest first.
  std::vector<std::deque<SaleEvent>> recent(site.items.size());
  std::vector<std::int64_t> held(site.items.size(), 0);
  for (const SaleEvent& sale : sales) {
    const Item& item = site.items[sale.item];
    std::deque<SaleEvent>& own = recent[sale.item];
    own.push_back(sale);
    held[sale.item] += sale.units;
    while (held[sale.item] > item.slots) {
      const auto units =
          static_cast<int>(std::min<std::int64_t>(own.front().units, held[sale.item] - item.slots));
      pairs_.push_back({own.front().time + kMoment, sale.time + kMoment, units * item.stockout_cost});
      held[sale.item] -= units;
      own.front().units -= units;
      if (own.front().units == 0) own.pop_front();
    }
  }
  std::stable_sort(pairs_.begin(), pairs_.end(),
                   [](const Pair& a, const Pair& b) { return a.later - a.earlier < b.later - b.earlier; });
}

double CycleLosses::stockout_cost(double length, double enough) const {
  const auto cycle_of = [=](double time) { return static_cast<std::int64_t>(time / length); };
  double cost = 0;
  for (const Pair& pair : pairs_) {
    if (pair.later - pair.earlier > length || cost > enough) break;
    cost += pair.cost * static_cast<double>(cycle_of(pair.earlier) == cycle_of(pair.later));
  }
  return cost;
}

}  // namespace restock::vending
