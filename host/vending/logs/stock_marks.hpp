// What refills and today's levels show of a site's past stock.
#pragma once

#include "vending/logs/timeline.hpp"

namespace restock::vending {

/// An item's stock at a time, for `Recorder::set_stock`.
struct StockMark {
  double time;
  int item;
  std::int64_t units;

  auto operator<=>(const StockMark&) const = default;
};

struct StockHistory {
  std::vector<StockMark> marks;     ///< In order of time.
  std::vector<double> known_from;   ///< By item: its first mark, or endless.
  std::vector<double> last_refill;  ///< By item; empty if the site has none.
  std::vector<int> levels;          ///< The slots less the sales since then; likewise.
};

/// Up to the time `now`, at which later refills count too. `levels` is empty, or has today's from elsewhere.
/// The fit has the items, and gets the warnings.
StockHistory trace_stock(const Timeline& timeline, const std::vector<Refill>& refills,
                         const std::vector<int>& levels, double now, Fit& fit);

}  // namespace restock::vending
