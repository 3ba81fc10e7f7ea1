// Whittle's index. α* solves A + (G(Q) − A) = α·τ + H(α), where H is a cycle's integral of (α − ĝ)⁺. With
// today's risk for α, the same equation gives the visit cost at which today's levels are just worth a call.
#pragma once

#include "restock/dispatch.hpp"

namespace restock::vending {

struct Indices {
  Backend backend = Backend::kCpu;
  std::vector<std::size_t> unbounded;  ///< The sites that have only `rough_optimum`.
};

/// Sets each plan's threshold, index and their bounds, from its risk on a mean day.
Indices find_indices(std::span<const FleetSite> fleet, const std::vector<double>& risks, double tolerance,
                     const Context& context, std::vector<SitePlan>& plans);

}  // namespace restock::vending
