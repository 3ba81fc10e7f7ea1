#pragma once

#include "restock/dispatch.hpp"

namespace restock::vending {

/// The site whose own optimum is best if it must pay these prices for what it uses of the vans.
Site priced_site(const FleetSite& site, const FleetBound& prices);

}  // namespace restock::vending
