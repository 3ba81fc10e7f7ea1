// Why the transform did not take a site.
#pragma once

#include <string>

#include "restock/context.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// For the optimum, or else for a given threshold. `cap` is the highest threshold in question.
std::string transform_obstacle(const Model& model, double cap, bool is_given, const Context& context);

}  // namespace restock::vending
