// A fleet's plan for today and its long run, for people.
#pragma once

#include <map>

#include "names/spelling.hpp"
#include "report/fleet_input.hpp"

namespace restock::commands {

struct DispatchReport {
  FleetInput fleet;
  std::optional<DayPlan> plan;
  std::optional<FleetSimulation> simulation;
  Texts warnings;

  /// The units of each item, by its name, over all visits.
  std::map<std::string, std::int64_t> van_load() const;

  std::string text() const;
  std::string plot() const;
  std::string page() const;
};

}  // namespace restock::commands
