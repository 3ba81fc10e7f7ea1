// How far a job's cycles jump, and the tables for it. `simulate/jump.hpp` has the method.
#pragma once

#include "simulate/simulate.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// Gives a conditional job its jump, and returns the time that it spans: 0 where no jump pays. All rules jump
/// as far as the one that calls soonest, so that they still meet the same customers.
double add_jump(const Model& model, kernels::CycleJob& job);

}  // namespace restock::vending
