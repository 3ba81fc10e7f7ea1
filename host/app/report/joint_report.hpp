// A joint rule as a person reads it.
#pragma once

#include <string>

#include "restock/joint.hpp"

namespace restock::commands {

/// The cheapest of those whose whole interval is below the chosen policy's cost, if there is one.
const JointRival* cheaper_rival(const JointSolution& solution);

bool places_order(const JointOrder& order);

std::string joint_text(const JointProblem& problem, const JointOptions& options,
                       const JointSolution& solution);
std::string joint_plot(const JointProblem& problem, const JointSolution& solution);

}  // namespace restock::commands
