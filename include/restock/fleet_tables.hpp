// The tables that go with a fleet's item table.
#pragma once

#include "restock/dispatch.hpp"
#include "restock/read.hpp"

namespace restock {

/// Columns `site`, `item` and `level`, in any order of rows. Every item of every site needs exactly one.
RESTOCK_API std::vector<std::vector<int>> read_fleet_levels(const Source& source,
                                                            std::span<const FleetSite> fleet,
                                                            const TableFormat& format = {},
                                                            Notes* notes = nullptr,
                                                            const TableKeys& keys = {});

/// The column `time`, and optionally `site` and `item`.
RESTOCK_API std::vector<Refill> read_refills(const Source& source, const TableFormat& format = {},
                                             Notes* notes = nullptr, const TableKeys& keys = {});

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
  std::optional<double> last_refill;  ///< On its own clock,
  std::optional<double> utc_offset;   ///< which is a log's if this is not known.
  std::optional<double> longest_cycle;
  std::optional<double> since_refill;  ///< For a fleet with no log.
};

RESTOCK_API std::vector<SiteDetails> read_site_details(const Source& source, const TableFormat& format = {},
                                                       Notes* notes = nullptr, const TableKeys& keys = {});

/// From place i to place j is at i times the places, plus j. One of the two may be empty.
struct Roads {
  std::vector<double> distances;
  std::vector<double> minutes;
};

/// Pairs, in the columns `from`, `to` and any of `distance`, `minutes` or `seconds`. Or a matrix with the
/// places' names as its header and first column, which holds distances unless its corner says `minutes` or
/// `seconds`. A way that is not given is as long as the way back. Other places are ignored.
RESTOCK_API Roads read_roads(const Source& source, const std::vector<std::string>& places,
                             const TableFormat& format = {}, Notes* notes = nullptr);

}  // namespace restock
