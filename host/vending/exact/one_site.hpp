// `solve` and `evaluate` by every method but the transform. The options and the context are checked.
#pragma once

#include "restock/solve.hpp"

namespace restock::vending {

/// `Method::kTransform` gives the closed forms, and refuses a site that needs more.
Solution solve_one_site(const Site& site, const SolveOptions& options, const Context& context);
Evaluation evaluate_one_site(const Site& site, const Policy& policy, const SolveOptions& options,
                             const Context& context);

/// Adds a warning if the cycle cannot be driven.
void flag_short_cycle(const FixedCycle& cycle, double lead_time, Provenance& provenance);

}  // namespace restock::vending
