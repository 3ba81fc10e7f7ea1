// Visits by the calendar (section 5), and the visit costs that bound the regimes (section 6).
#pragma once

#include "restock/solve.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// Eq. 19; at length 0, its limit.
FixedCycle cycle_of_length(const Model& model, double length);
FixedCycle best_cycle(const Model& model);

/// These are no shorter than the lead time.
FixedCycle drivable(const Model& model, const FixedCycle& best);
inline FixedCycle best_drivable_cycle(const Model& model) { return drivable(model, best_cycle(model)); }
FixedCycle best_integer_cycle(const Model& model, const FixedCycle& best);

/// The visit cost for which `length` is the best cycle (eq. 20).
double break_even_visit_cost(const Model& model, double length);

/// A_min (eq. 21): up to this visit cost, it is best to call at once.
double least_visit_cost(const Model& model);

/// A_max (eqs. 22 and 23).
std::optional<double> largest_visit_cost(const Model& model);

}  // namespace restock::vending
