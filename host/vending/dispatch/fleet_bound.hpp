#pragma once

#include "restock/dispatch.hpp"

namespace restock::vending {

/// The site whose own optimum is best if it must pay these prices for what it uses of the vans.
Site priced_site(const FleetSite& site, const FleetBound& prices);

/// The optimum of each such site, or a rough one if no method bounds it.
std::vector<Cost> priced_optima(std::span<const FleetSite> fleet, const FleetBound& prices, double tolerance,
                                const Context& context);

}  // namespace restock::vending
