// Joint replenishment as it happens, with stock, orders on their way and the standard library's draws. It
// shares no code with the library, and uses none of its expected costs but the risks that define a trigger.
#pragma once

#include <cstdint>

#include "restock/joint.hpp"

namespace restock::test {

/// The mean and its standard error over runs of this length. With no discount, a fifth of each is left out.
Estimate simulate_plainly(const JointProblem& problem, const JointRule& rule, int runs, double length);

/// G, from the law of demand by plain convolution.
double plain_position_cost(const JointProblem& problem, const JointItem& item, int position);

/// The law of the item's demand over a time, as far as it matters.
std::vector<double> plain_demand_law(const JointItem& item, double time);

}  // namespace restock::test
