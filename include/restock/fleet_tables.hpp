// The tables that go with a fleet's item table.
#pragma once

#include "restock/dispatch.hpp"
#include "restock/read.hpp"

namespace restock {

/// Columns `site`, `item` and `level`, in any order of rows. Every item of every site needs exactly one.
RESTOCK_API std::vector<std::vector<int>> read_fleet_levels(const Source& source,
                                                            std::span<const FleetSite> fleet,
                                                            const TableFormat& format = {},
                                                            Notes* notes = nullptr);

struct Position {
  double x = 0;
  double y = 0;
};

/// A row of the table of sites. A blank cell gives nothing.
struct SiteDetails {
  std::string name;
  std::optional<double> fixed_cost;
  std::optional<double> lead_time;
  std::optional<double> minutes;
  /// From `x` and `y`; or from `longitude` and `latitude`, in kilometres on a plane about the first row.
  std::optional<Position> position;
  std::optional<double> last_refill;  ///< On a log's clock.
};

RESTOCK_API std::vector<SiteDetails> read_site_details(const Source& source, const TableFormat& format = {},
                                                       Notes* notes = nullptr);

}  // namespace restock
