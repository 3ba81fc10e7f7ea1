// What a log's sales would have lost under a fixed cycle, for thousands of lengths.
#pragma once

#include <span>
#include <vector>

#include "vending/weekdays.hpp"

namespace restock::vending {

inline constexpr double kNoPrice = -1;

struct SaleEvent {
  double time;
  int item;
  int units;
  double price = kNoPrice;
  bool has_time_of_day = true;  ///< If not, its place in the day is made up.

  auto operator<=>(const SaleEvent&) const = default;
};

/// An item with Q slots loses its n-th unit exactly if unit n − Q was demanded in the same cycle. Only pairs
/// of sales that are less than a cycle apart can share one, and at a sensible length those are few.
class CycleLosses {
 public:
  /// The sales are in order of time.
  CycleLosses(std::span<const SaleEvent> sales, const Site& site);

  /// It stops adding once the cost is above `enough`.
  double stockout_cost(double length, double enough) const;

 private:
  struct Pair {
    double earlier;
    double later;
    double cost;
  };

  std::vector<Pair> pairs_;  ///< The closest first.
};

}  // namespace restock::vending
