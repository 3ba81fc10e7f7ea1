// Today's prizes as a prize-collecting instance in the VRPLIB format, for a routing engine.
#pragma once

#include "commands/driving.hpp"

namespace restock::commands {

struct RouteSettings {
  std::int64_t vans;
  double stop_cost;
  /// An engine takes whole numbers: so many to a unit of money. Or what suits it.
  std::optional<double> scale;
};

/// A site as the engine is offered it.
struct RouteStop {
  std::size_t site;
  double prize;
  std::int64_t units;
  bool is_compulsory;
};

struct RouteInstance {
  std::string text;
  std::vector<RouteStop> stops;  ///< The file's nodes from 2; the depot is 1.
  double scale = 0;
  Texts warnings;
};

/// The plan's sites have their worth. One whose prize rounds to 0 is left out, since that would make it
/// compulsory.
RouteInstance route_instance(const FleetInput& fleet, const DayPlan& plan, const Driving& driving,
                             const RouteSettings& settings);

}  // namespace restock::commands
