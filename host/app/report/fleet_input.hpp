// A fleet as `dispatch` was given it.
#pragma once

#include "restock/fleet_tables.hpp"

namespace restock::commands {

struct FleetInput {
  std::vector<FleetSite> sites;
  std::vector<std::vector<int>> levels;            ///< Empty if they are not known.
  std::vector<std::optional<Position>> positions;  ///< For each site.
  std::optional<Position> depot;
  VanLimits limits;
  std::string source;  ///< How a log was read, if there was one.
  std::optional<double> today;
  std::vector<std::optional<double>> last_heard;  ///< For each site of a log.
  std::vector<bool> lacks_cost;  ///< For routes, a visit's usual cost can come from its detours.
};

}  // namespace restock::commands
