// A caller's rule and positions, which count every item, and the model's, which count those with demand.
#pragma once

#include "joint/model.hpp"

namespace restock::joint {

/// Checks the options. The result is for the model's items, and a trigger's levels have their base.
JointOptions model_options(const JointProblem& problem, const Model& model, const JointOptions& options);

/// Puts the items with no demand back. They hold nothing, and an order clears any backlog that they have.
void add_idle_items(const JointProblem& problem, const JointOptions& options, JointSolution& solution);

}  // namespace restock::joint
