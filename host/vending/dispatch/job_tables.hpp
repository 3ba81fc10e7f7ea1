#pragma once

#include "dispatch/fleet_job.hpp"
#include "restock/dispatch.hpp"

namespace restock::vending {

/// The kernel's tables for a checked fleet, for `days` in all.
kernels::FleetJob make_fleet_job(std::span<const FleetSite> fleet, const FleetBound& prices,
                                 std::int64_t days, const Context& context);

}  // namespace restock::vending
