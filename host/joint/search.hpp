// Searches for simulated rules. Every candidate sees the same runs, which are not those that price the
// result.
#pragma once

#include "joint/trigger.hpp"

namespace restock::joint {

/// What `given` leaves open is optimised. `start` is the best P(s,S) rule.
JointRule best_trigger(const RuleSimulator& simulator, const JointRule& given, const JointRule& start,
                       const Context& context);

/// The rules of the can-order model, with each item's three levels then moved together to where they cost
/// least in the true system.
JointRule best_can_order_rule(const RuleSimulator& simulator, const Context& context);

}  // namespace restock::joint
