// Rules whose cost needs no sum over states.
#pragma once

#include <optional>

#include "vending/exact/cost_curve.hpp"

namespace restock::vending {

/// Of any state in which no item has reached its limit.
double largest_risk(const Model& model);

/// Calling as soon as the site is full. With no lead time that has no finite cost, and this throws.
Cost always_cost(const Model& model);
Cost never_cost(const Model& model);

/// Calling only when an item reaches its limit. The items are independent until then, so this is one
/// integral.
Cost limits_cost(const Model& model);

/// The cost of a threshold that is below every ĝ, or above every ĝ that can occur; otherwise nothing.
std::optional<Cost> extreme_threshold_cost(const Model& model, double threshold);

}  // namespace restock::vending
