#pragma once

#include "restock/solve.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// The policy as a checked `kTrigger`, `kCycle` or `kReorder`. A best cycle that does not exist is infinite.
/// Optima are found on the CPU, so that a rule's numbers are the same on every back end.
Policy resolve(const Site& site, const Model& model, const Policy& policy, const Context& context,
               std::vector<std::string>& warnings);

Evaluation optimum_on_cpu(const Site& site, Context context);

/// Whether a resolved policy never calls a visit.
bool never_visits(const Model& model, const Policy& policy);

std::string short_cycle_warning(double length, double lead_time);

}  // namespace restock::vending
