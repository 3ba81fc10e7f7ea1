#include "commands/driving.hpp"

#include <fmt/core.h>

#include <cmath>

#include "restock/text.hpp"

namespace restock::commands {

Parameters route_parameters() {
  using Type = Parameter::Type;
  return {
      {"routes", Type::kOutput, "FILE.vrp", "write today's prizes for a routing engine"},
      {"vans", Type::kInteger, "N", "for routes: the vans, which share the limits evenly", std::int64_t{1}},
      {"stop-cost", Type::kNumber, "X", "for routes: what a visit costs apart from driving", 0.0},
      {"distance-cost", Type::kNumber, "X",
       "for routes: the cost of driving one unit of distance; or one minute, where only minutes are known",
       1.0},
      {"distances", Type::kInput, "ROADS.csv",
       "for routes: distances or minutes by road, as a matrix or as pairs"},
      {"speed", Type::kNumber, "V",
       "for routes: the distance driven in an hour, where minutes are not known"},
      {"route-scale", Type::kNumberOrAuto, "X|auto",
       "for routes: the file's whole numbers to one unit of money; auto suits PyVRP (default: 100)"}};
}

Driving::Driving(const Arguments& arguments, const FleetInput& fleet, Report& report)
    : fleet_(fleet), distance_cost_(arguments.amount("distance-cost")) {
  if (distance_cost_ <= 0) throw InputError(RESTOCK_FLAG("distance-cost") " must be above 0");
  if (arguments.has("speed")) speed_ = arguments.amount("speed");
  if (speed_ == 0.0) throw InputError(RESTOCK_FLAG("speed") " must be above 0");
  if (arguments.has("distances")) {
    Texts places{"depot"};
    for (const FleetSite& site : fleet.sites) places.push_back(site.name);
    Notes notes;
    roads_ = read_roads(arguments.source("distances"), places, format_from(arguments), &notes);
    report.warn(notes);
    if (speed_ && !roads_.minutes.empty())
      report.warnings.emplace_back(
          "the roads have minutes of their own, so " RESTOCK_FLAG("speed") " was not used");
  } else if (!fleet.depot) {
    throw InputError("routes need a row named depot, with its coordinates, in the table of " RESTOCK_FLAG(
        "sites") "; or " RESTOCK_FLAG("distances"));
  }
  if (fleet.limits.minutes && !has_minutes()) {
    report.warnings.emplace_back(
        "the time of driving is not known, so only visits count against the minutes; "
        "give " RESTOCK_FLAG("speed") ", or minutes in " RESTOCK_FLAG("distances"));
  }
}

const std::optional<Position>& Driving::position(std::size_t place) const {
  return place == 0 ? fleet_.depot : fleet_.positions[place - 1];
}

double Driving::distance(std::size_t from, std::size_t to) const {
  if (is_by_road())
    return (roads_.distances.empty() ? roads_.minutes
                                     : roads_.distances)[from * (fleet_.sites.size() + 1) + to];
  const std::optional<Position>& start = position(from);
  const std::optional<Position>& end = position(to);
  if (!start || !end)
    throw InputError(fmt::format("site {} has no coordinates in the table of " RESTOCK_FLAG("sites"),
                                 text::excerpt(fleet_.sites[(start ? to : from) - 1].name)));
  const double east = end->x - start->x;
  const double north = end->y - start->y;
  return std::sqrt(east * east + north * north);
}

double Driving::minutes(std::size_t from, std::size_t to) const {
  constexpr double kMinutesPerHour = 60;
  if (!roads_.minutes.empty()) return roads_.minutes[from * (fleet_.sites.size() + 1) + to];
  return speed_ ? kMinutesPerHour * distance(from, to) / *speed_ : 0;
}

void cost_visits_by_detours(const Driving& driving, double stop_cost, FleetInput& fleet,
                            const Context& context) {
  if (std::ranges::count(fleet.lacks_cost, true) == 0) return;
  const std::vector<double> shares = share_round(
      fleet.sites.size() + 1, [&](std::size_t from, std::size_t to) { return driving.cost(from, to); },
      context);
  // A round grows with the root of its sites, so among many one more adds half of its share. Among a few, it
  // decides whether the van goes out at all. Their number was chosen on synthetic fleets.
  constexpr double kFewSites = 12;
  const double part = (1 + std::min(1.0, kFewSites / static_cast<double>(fleet.sites.size()))) / 2;
  for (std::size_t i = 0; i < fleet.sites.size(); ++i) {
    if (fleet.lacks_cost[i]) fleet.sites[i].site.fixed_cost = stop_cost + part * shares[i + 1];
  }
}

}  // namespace restock::commands
