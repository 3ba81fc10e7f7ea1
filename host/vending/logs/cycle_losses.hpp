// What a log's sales would have lost under a fixed cycle, for thousands of lengths.
#pragma once

#include <span>
#include <vector>

#include "restock/site.hpp"

namespace restock::vending {

/// A sale at the very moment of a visit finds the machine full, also where 3 × 0.1 is not quite 0.3.
inline constexpr double kMoment = 1e-9;

struct SaleEvent {
  double time;
  int item;
  int units;
  double price = 0;  ///< 0 if the row has none.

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
