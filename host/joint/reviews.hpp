// Viswanathan's P(s,S), and Nielsen and Larsen's Q(s,S). Reviews take no notice of positions, so each item is
// a problem by itself.
#pragma once

#include "core/executor.hpp"
#include "joint/model.hpp"

namespace restock::joint {

struct PricedRule {
  JointRule rule;
  double cost = 0;
};

/// What `given` leaves open is optimised.
PricedRule best_periodic_rule(const Model& model, const JointRule& given, const kernels::Executor& executor);

/// The search starts from the demand in `interval`. Throws `LimitError` if it would take over `most_terms`.
PricedRule best_quantity_rule(const Model& model, const JointRule& given, double interval, double most_terms,
                              const kernels::Executor& executor);

}  // namespace restock::joint
