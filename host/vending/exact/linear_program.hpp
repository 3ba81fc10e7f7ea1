#pragma once

#include "restock/context.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// Throws if this build has no Clp, or the site has batches or too many states.
void check_linear_program(const Model& model);

/// α* from the paper's linear program (eq. 5), on Clp.
double solve_linear_program(const Model& model, double first_threshold, const Context& context);

}  // namespace restock::vending
