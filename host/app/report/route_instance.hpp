// Today's prizes as a prize-collecting instance in the VRPLIB format, for a routing engine.
#pragma once

#include "commands/fleet_arguments.hpp"

namespace restock::commands {

struct RouteSettings {
  std::int64_t vans;
  double stop_cost;
  double distance_cost;
};

struct RouteInstance {
  std::string text;
  std::vector<std::optional<int>> nodes;  ///< Each site's number in the file, if it is there. The depot is 1.
};

/// Costs and distances are in hundredths of money, because an engine takes whole numbers. A site whose prize
/// rounds to 0 is left out, since that would make it compulsory.
RouteInstance route_instance(const FleetInput& fleet, const DayPlan& plan, const RouteSettings& settings);

}  // namespace restock::commands
