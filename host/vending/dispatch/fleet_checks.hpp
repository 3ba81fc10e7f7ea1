#pragma once

#include <fmt/core.h>

#include <cmath>

#include "restock/dispatch.hpp"
#include "restock/error.hpp"
#include "restock/machine.hpp"
#include "restock/many.hpp"
#include "restock/text.hpp"
#include "runtime/checks.hpp"

namespace restock::vending {

/// Runs `step`, and gives any `InputError` from it the site's name.
template <class Step>
decltype(auto) at_site(const FleetSite& site, Step step) {
  try {
    return step();
  } catch (const InputError& error) {
    if (!site.name.empty()) error.rethrow_at("site " + text::excerpt(site.name));
    throw;
  }
}

inline bool fills_in_part(const VanLimits& limits) { return limits.partial_fills && limits.units; }

/// Returns the review that the sites share.
inline double check_fleet(std::span<const FleetSite> fleet, const VanLimits& limits, const Context& context) {
  check_context(context);
  if (fleet.empty()) throw InputError("the fleet has no sites");
  runtime::require_amount("the limit on visits", limits.visits.value_or(0));
  runtime::require_amount("the limit on minutes", limits.minutes.value_or(0));
  runtime::require_amount("the limit on units", limits.units.value_or(0));
  if (limits.visits && *limits.visits != std::floor(*limits.visits))
    throw InputError("the limit on visits must be a whole number");
  const double review = fleet.front().site.review.value_or(0);
  for (const FleetSite& site : fleet) {
    at_site(site, [&] {
      if (site.site.review != review) throw InputError("all sites of a fleet need the same review interval");
      if (site.site.floor) throw InputError("a floor cannot be kept under a limit on the vans");
      runtime::require_amount("the minutes of a visit", site.minutes);
      if (!site.packs.empty() && site.packs.size() != site.site.items.size())
        throw InputError("give a pack for each item, or for none");
      for (const int pack : site.packs) runtime::require_between("a pack", pack, 1, kMostSlotsPerItem);
    });
  }
  runtime::require_positive("the review interval", review);
  return review;
}

}  // namespace restock::vending
