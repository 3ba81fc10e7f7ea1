// The true system, in which the items' orders are each other's opportunities, by simulation.
#pragma once

#include "can_order/item_model.hpp"

namespace restock::can_order {

/// Fills in `family.simulated`, its cost, its back end and any warning, for the rules in `family.items`.
void simulate_family(const std::vector<ItemModel>& models, const CanOrderOptions& options,
                     const Context& context, CanOrderFamily& family);

}  // namespace restock::can_order
