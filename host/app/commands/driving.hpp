// What driving costs and takes, by road or in straight lines. Place 0 is the depot, and the sites follow.
#pragma once

#include "commands/fleet_arguments.hpp"

namespace restock::commands {

Parameters route_parameters();

class Driving {
 public:
  /// The fleet must outlive it.
  Driving(const Arguments& arguments, const FleetInput& fleet, Report& report);

  bool is_by_road() const { return !roads_.distances.empty() || !roads_.minutes.empty(); }
  bool has_minutes() const { return !roads_.minutes.empty() || speed_; }
  double distance_cost() const { return distance_cost_; }
  double cost(std::size_t from, std::size_t to) const { return distance_cost_ * distance(from, to); }
  double minutes(std::size_t from, std::size_t to) const;
  const std::optional<Position>& position(std::size_t place) const;

 private:
  double distance(std::size_t from, std::size_t to) const;

  const FleetInput& fleet_;
  double distance_cost_;
  std::optional<double> speed_;
  Roads roads_;
};

/// Gives each site that has no cost of a visit the stop's cost, and its usual detour.
void cost_visits_by_detours(const Driving& driving, double stop_cost, FleetInput& fleet,
                            const Context& context);

}  // namespace restock::commands
