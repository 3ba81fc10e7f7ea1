#pragma once

#include "restock/context.hpp"
#include "vending/model.hpp"

namespace restock::vending {

struct ReorderPoints {
  std::vector<int> points;  ///< One for each of the site's items.
  bool proven_optimal;      ///< Otherwise no single point can be improved.
};

/// The cheapest reorder points of a site in the regime `kTrigger`.
ReorderPoints best_reorder_points(const Site& site, const Model& model, const Context& context);

}  // namespace restock::vending
