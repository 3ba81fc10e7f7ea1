// A fleet as the flags and tables of `dispatch` describe it.
#pragma once

#include <map>
#include <set>

#include "commands/command.hpp"
#include "report/fleet_input.hpp"

namespace restock::commands {

/// The table of sites, and the limits on the vans.
Parameters van_parameters();
VanLimits limits_from(const Arguments& arguments);

/// The table of sites, whose rows the fleet's sites take one by one.
class SiteRows {
 public:
  SiteRows(const Arguments& arguments, const TableKeys& keys, Report& report);

  const std::vector<SiteDetails>& all() const { return rows_; }

  /// A site's row, with the flags' values in its blank cells, or else those of its item table. Its fixed
  /// cost, lead time and minutes are then there; with routes the first need not be.
  SiteDetails take(const SiteItems& table);

  /// After all sites: the depot's place. It is the only row that may be left, unless the fleet is a log's.
  std::optional<Position> take_depot();

 private:
  const Arguments& arguments_;
  bool is_for_log_;
  Report& report_;
  std::vector<SiteDetails> rows_;
  std::map<std::string, std::size_t> untaken_;
  Texts sites_;
  std::set<std::string> overridden_;  ///< The flags that have replaced a column of the item table.
};

Parameters fleet_parameters();
FleetInput fleet_from(const Arguments& arguments, const Context& context, Report& report);

}  // namespace restock::commands
