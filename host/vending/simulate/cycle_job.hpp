// A site and its policies as the simulation kernel's tables.
#pragma once

#include "restock/simulate.hpp"
#include "simulate/simulate.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// The policies are resolved, and each of them visits.
kernels::CycleJob make_cycle_job(const Site& site, const Model& model, const std::vector<Policy>& policies,
                                 Estimator estimator, const Context& context,
                                 std::vector<std::string>& warnings);

}  // namespace restock::vending
