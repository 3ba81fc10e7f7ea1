// Whittle's index. α* solves A + (G(Q) − A) = α·τ + H(α), where H is a cycle's integral of (α − ĝ)⁺. With
// today's risk for α, the same equation gives the visit cost at which today's levels are just worth a call.
#pragma once

#include "restock/dispatch.hpp"

namespace restock::vending {

/// Sets each plan's threshold, index and its bounds, from its risk.
Backend find_indices(std::span<const FleetSite> fleet, double tolerance, const Context& context,
                     std::vector<SitePlan>& plans);

}  // namespace restock::vending
