#include "commands/route_instance.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "restock/text.hpp"

namespace restock::commands {
namespace {

/// PyVRP's penalty for a unit beyond a limit stops at twice this, so no prize may be more.
constexpr double kLargestWholePrize = 50'000;

std::int64_t whole(double room) { return static_cast<std::int64_t>(std::min(room, 1e15)); }

/// The first vans take what does not divide.
std::int64_t share_of(std::optional<double> limit, std::int64_t vans, std::int64_t van = 0) {
  const std::int64_t room = whole(limit.value_or(1e9));
  return room / vans + (van < room % vans ? 1 : 0);
}

/// With partial fills, a site takes what the plan gives it, and at most what a van holds.
RouteStop stop_at(std::size_t index, const SitePlan& site, std::int64_t van_units, double stop_cost) {
  const VisitWorth worth = site.worth.value_or(VisitWorth());
  RouteStop stop{index, worth.whole - stop_cost, worth.steps.empty() ? site.units : 0,
                 site.is_due && site.visit};
  bool has_room = true;
  for (const FillStep& step : worth.steps) {
    has_room = has_room && stop.units + step.units <= std::min(site.units, van_units);
    if (has_room) {
      stop.units += step.units;
    } else {
      stop.prize -= step.worth;
    }
  }
  return stop;
}

class InstanceWriter {
 public:
  InstanceWriter(const FleetInput& fleet, const Driving& driving, std::int64_t vans,
                 const RouteInstance& instance)
      : fleet_(fleet), driving_(driving), vans_(vans), stops_(instance.stops), scale_(instance.scale) {
    for (const RouteStop& stop : stops_) places_.push_back(stop.site + 1);
  }

  std::string text() const {
    constexpr double kSecondsPerMinute = 60;
    std::string text = fmt::format(
        "NAME: restock\nTYPE: PCVRP\nDIMENSION: {}\nVEHICLES: {}\nEDGE_WEIGHT_TYPE: {}\n", places_.size(),
        vans_, driving_.is_by_road() ? "EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX" : "EUC_2D");
    if (driving_.is_by_road())
      text += matrix("EDGE_WEIGHT", false, [&](std::size_t from, std::size_t to) {
        return std::round(scale_ * driving_.cost(from, to));
      });
    text += coordinates() + loads();
    text += "PRIZE_SECTION\n1 0\n";
    for (std::size_t i = 0; i < stops_.size(); ++i)
      text += fmt::format("{} {:.0f}\n", i + 2, stops_[i].is_compulsory ? 0 : scale_ * stops_[i].prize);
    if (fleet_.limits.minutes && driving_.has_minutes())
      text += matrix("DRIVING_SECONDS", true, [&](std::size_t from, std::size_t to) {
        return std::ceil(kSecondsPerMinute * driving_.minutes(from, to));
      });
    return text + "DEPOT_SECTION\n1\n-1\nEOF\n";
  }

 private:
  template <class Way>
  std::string matrix(const char* name, bool numbers_rows, Way way) const {
    std::string text = fmt::format("{}_SECTION\n", name);
    std::vector<std::int64_t> row;
    for (std::size_t node = 0; node < places_.size(); ++node) {
      row.assign(numbers_rows ? 1 : 0, static_cast<std::int64_t>(node) + 1);
      for (const std::size_t to : places_) row.push_back(whole(way(places_[node], to)));
      text += fmt::format("{}\n", fmt::join(row, " "));
    }
    return text;
  }

  /// By road they are only for a map, and may be missing.
  std::string coordinates() const {
    const double unit = driving_.is_by_road() ? 1 : scale_ * driving_.distance_cost();
    const Position depot = fleet_.depot.value_or(Position());
    std::string text = "NODE_COORD_SECTION\n";
    for (std::size_t node = 0; node < places_.size(); ++node) {
      const std::optional<Position>& place = driving_.position(places_[node]);
      if (!place) return "";
      text += fmt::format("{0} {1:.{3}f} {2:.{3}f}\n", node + 1, unit * (place->x - depot.x),
                          unit * (place->y - depot.y), driving_.is_by_road() ? 4 : 0);
    }
    return text;
  }

  /// Each limit is a dimension of the load. Visits always are, so that there is one.
  std::string loads() const {
    const VanLimits& limits = fleet_.limits;
    const auto row = [&](std::size_t number, std::int64_t visits, std::int64_t minutes, std::int64_t units) {
      return fmt::format("{} {}{}{}\n", number, visits, limits.minutes ? fmt::format(" {}", minutes) : "",
                         limits.units ? fmt::format(" {}", units) : "");
    };
    std::string text = "DEMAND_SECTION\n" + row(1, 0, 0, 0);
    for (std::size_t i = 0; i < stops_.size(); ++i)
      text += row(i + 2, 1, whole(std::ceil(fleet_.sites[stops_[i].site].minutes)), stops_[i].units);
    text += "CAPACITY_SECTION\n";
    for (std::int64_t van = 0; van < vans_; ++van)
      text += row(van + 1, share_of(limits.visits, vans_, van), share_of(limits.minutes, vans_, van),
                  share_of(limits.units, vans_, van));
    return text;
  }

  const FleetInput& fleet_;
  const Driving& driving_;
  std::int64_t vans_;
  const std::vector<RouteStop>& stops_;
  double scale_;
  std::vector<std::size_t> places_{0};
};

/// No van could serve such a site, even by itself, so it cannot be compulsory either.
void warn_of_small_vans(const FleetInput& fleet, const Driving& driving, std::int64_t vans,
                        RouteInstance& instance) {
  const auto van_minutes = static_cast<double>(share_of(fleet.limits.minutes, vans));
  const std::int64_t van_units = share_of(fleet.limits.units, vans);
  Texts names;
  for (RouteStop& stop : instance.stops) {
    const FleetSite& site = fleet.sites[stop.site];
    const double minutes =
        std::ceil(site.minutes) + driving.minutes(0, stop.site + 1) + driving.minutes(stop.site + 1, 0);
    if ((!fleet.limits.minutes || minutes <= van_minutes) && (!fleet.limits.units || stop.units <= van_units))
      continue;
    stop.is_compulsory = false;
    names.push_back(site.name);
  }
  if (names.empty()) return;
  instance.warnings.push_back(fmt::format(
      "{} of the {} sites with a prize, such as {}, need more minutes or units than a van's share of the "
      "limits; give "
      "higher limits, fewer " RESTOCK_FLAG("vans") ", or for units " RESTOCK_SWITCH("partial-fills"),
      names.size(), instance.stops.size(), text::excerpt(names.front())));
}

}  // namespace

RouteInstance route_instance(const FleetInput& fleet, const DayPlan& plan, const Driving& driving,
                             const RouteSettings& settings) {
  constexpr std::int64_t kMostVans = 100'000;
  if (settings.vans < 1 || settings.vans > kMostVans)
    throw InputError(fmt::format(RESTOCK_FLAG("vans") " must be from 1 to {}", kMostVans));
  RouteInstance instance;
  double largest_prize = 0;
  double dearest_trip = 0;
  for (std::size_t i = 0; i < fleet.sites.size(); ++i) {
    const RouteStop stop =
        stop_at(i, plan.sites[i], share_of(fleet.limits.units, settings.vans), settings.stop_cost);
    if (!plan.sites[i].may_call || (stop.prize <= 0 && !stop.is_compulsory)) continue;
    instance.stops.push_back(stop);
    largest_prize = std::max(largest_prize, stop.prize);
    dearest_trip = std::max(dearest_trip, driving.cost(0, i + 1) + driving.cost(i + 1, 0));
  }
  const double largest = std::max(largest_prize, dearest_trip);
  instance.scale = settings.scale.value_or(largest > 0 ? kLargestWholePrize / largest : 1);
  warn_of_small_vans(fleet, driving, settings.vans, instance);
  std::erase_if(instance.stops, [&](const RouteStop& stop) {
    return !stop.is_compulsory && std::round(instance.scale * stop.prize) <= 0;
  });
  constexpr double kLeastWholeAmount = 100;
  if (instance.scale * largest_prize > 2 * kLargestWholePrize ||
      (largest > 0 && instance.scale * largest < kLeastWholeAmount)) {
    instance.warnings.push_back(
        fmt::format("the file's largest amount is {:.0f}, so an engine may break the limits or lose digits; "
                    "use " RESTOCK_FLAG_IS("route-scale", "auto"),
                    instance.scale * largest));
  }
  instance.text = InstanceWriter(fleet, driving, settings.vans, instance).text();
  return instance;
}

}  // namespace restock::commands
