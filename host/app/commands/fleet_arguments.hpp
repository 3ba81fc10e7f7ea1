// A fleet as the flags and tables of `dispatch` describe it.
#pragma once

#include "commands/command.hpp"
#include "restock/fleet_tables.hpp"

namespace restock::commands {

struct FleetInput {
  std::vector<FleetSite> sites;
  std::vector<std::vector<int>> levels;            ///< Empty if they are not known.
  std::vector<std::optional<Position>> positions;  ///< For each site.
  std::optional<Position> depot;
  VanLimits limits;
  std::string source;  ///< How a log was read, if there was one.
};

Parameters fleet_parameters();
FleetInput fleet_from(const Arguments& arguments, const Context& context, Report& report);

}  // namespace restock::commands
