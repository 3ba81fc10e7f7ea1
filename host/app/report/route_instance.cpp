#include "report/route_instance.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "restock/text.hpp"

namespace restock::commands {
namespace {

constexpr double kHundredths = 100;

/// A limit as a dimension of the load. Visits are always one, so that there is a dimension.
struct LoadDimension {
  std::int64_t room;
  std::vector<std::int64_t> uses;
};

std::vector<LoadDimension> dimensions_of(const FleetInput& fleet, const DayPlan& plan) {
  const std::size_t sites = fleet.sites.size();
  const auto whole = [](double room) { return static_cast<std::int64_t>(std::min(room, 1e15)); };
  std::vector<LoadDimension> dimensions;
  const auto add = [&](double room, auto use) {
    LoadDimension& dimension = dimensions.emplace_back();
    dimension.room = whole(room);
    for (std::size_t i = 0; i < sites; ++i) dimension.uses.push_back(use(i));
  };
  add(fleet.limits.visits.value_or(1e9), [](std::size_t) { return 1; });
  if (fleet.limits.minutes)
    add(*fleet.limits.minutes, [&](std::size_t i) { return whole(std::ceil(fleet.sites[i].minutes)); });
  if (fleet.limits.units) add(*fleet.limits.units, [&](std::size_t i) { return plan.sites[i].units; });
  return dimensions;
}

}  // namespace

RouteInstance route_instance(const FleetInput& fleet, const DayPlan& plan, const RouteSettings& settings) {
  constexpr std::int64_t kMostVans = 100'000;
  if (!fleet.depot)
    throw InputError(
        "routes need a row named depot, with its coordinates, in the table of " RESTOCK_FLAG("sites"));
  if (settings.vans < 1 || settings.vans > kMostVans)
    throw InputError(fmt::format(RESTOCK_FLAG("vans") " must be from 1 to {}", kMostVans));
  if (settings.distance_cost <= 0) throw InputError(RESTOCK_FLAG("distance-cost") " must be above 0");
  const std::vector<LoadDimension> dimensions = dimensions_of(fleet, plan);
  const double scale = kHundredths * settings.distance_cost;
  std::string places = "1 0 0\n";
  std::string prizes = "1 0\n";
  std::string loads = fmt::format("1 {}\n", fmt::join(std::vector<int>(dimensions.size(), 0), " "));
  RouteInstance instance;
  instance.nodes.resize(fleet.sites.size());
  int node = 1;
  for (std::size_t i = 0; i < fleet.sites.size(); ++i) {
    // A prize of 0 makes a stop compulsory.
    const SitePlan& site = plan.sites[i];
    const bool is_compulsory = site.is_due && site.visit;
    const double prize = is_compulsory ? 0 : std::round(kHundredths * (site.index - settings.stop_cost));
    if (!site.may_call || (prize <= 0 && !is_compulsory)) continue;
    const std::optional<Position>& position = fleet.positions[i];
    if (!position)
      throw InputError(fmt::format("site {} has no coordinates in the table of " RESTOCK_FLAG("sites"),
                                   text::excerpt(fleet.sites[i].name)));
    instance.nodes[i] = ++node;
    places += fmt::format("{} {:.0f} {:.0f}\n", node, scale * (position->x - fleet.depot->x),
                          scale * (position->y - fleet.depot->y));
    prizes += fmt::format("{} {:.0f}\n", node, prize);
    loads += std::to_string(node);
    for (const LoadDimension& dimension : dimensions) loads += fmt::format(" {}", dimension.uses[i]);
    loads += '\n';
  }
  std::string rooms;
  for (std::int64_t van = 0; van < settings.vans; ++van) {
    rooms += std::to_string(van + 1);
    for (const LoadDimension& dimension : dimensions)
      rooms +=
          fmt::format(" {}", dimension.room / settings.vans + (van < dimension.room % settings.vans ? 1 : 0));
    rooms += '\n';
  }
  instance.text = fmt::format(
      "NAME: restock\nTYPE: PCVRP\nDIMENSION: {}\nVEHICLES: {}\nEDGE_WEIGHT_TYPE: "
      "EUC_2D\nNODE_COORD_SECTION\n{}"
      "DEMAND_SECTION\n{}CAPACITY_SECTION\n{}PRIZE_SECTION\n{}DEPOT_SECTION\n1\n-1\nEOF\n",
      node, settings.vans, places, loads, rooms, prizes);
  return instance;
}

}  // namespace restock::commands
