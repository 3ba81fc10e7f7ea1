#include <fmt/core.h>

#include "commands/catalogue.hpp"
#include "commands/route_instance.hpp"
#include "commands/site_arguments.hpp"
#include "report/dispatch_report.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

Json pick_list(const FleetSite& site, const SitePlan& plan) {
  Json list = Json::array();
  for (std::size_t k = 0; k < plan.loads.size(); ++k) {
    if (plan.loads[k] > 0) list.push_back({{"item", site.site.items[k].name}, {"load", plan.loads[k]}});
  }
  return list;
}

void add_plan(const DispatchReport& dispatch, const DayPlan& plan, Json& result) {
  Json picks = Json::array();
  for (std::size_t i = 0; i < plan.sites.size(); ++i) {
    const SitePlan& site = plan.sites[i];
    result["sites"].push_back({{"site", dispatch.fleet.sites[i].name},
                               {"ghat", site.ghat},
                               {"threshold", site.threshold},
                               {"index", site.index},
                               {"prize", site.prize},
                               {"visit", site.visit},
                               {"cost_of_waiting", site.cost_of_waiting},
                               {"units", site.units},
                               {"index_lower", site.index_bounds.lower},
                               {"index_upper", site.index_bounds.upper},
                               {"is_due", site.is_due},
                               {"may_call", site.may_call}});
    if (const auto& heard = dispatch.fleet.last_heard; !heard.empty())
      result["sites"].back()["last_heard"] =
          heard[i].has_value() ? Json(iso_date(heard[i].value_or(0))) : Json();
    if (site.visit)
      picks.push_back(
          {{"site", dispatch.fleet.sites[i].name}, {"items", pick_list(dispatch.fleet.sites[i], site)}});
  }
  Json load = Json::array();
  for (const auto& [item, units] : dispatch.van_load()) load.push_back({{"item", item}, {"load", units}});
  result.update({{"visits", picks.size()}, {"prize", plan.prize}, {"most_prize", plan.most_prize}});
  result["today"] = dispatch.fleet.today ? Json(iso_date(*dispatch.fleet.today)) : Json();
  result["pick_lists"] = std::move(picks);
  result["van_load"] = std::move(load);
}

void add_long_run(const FleetSimulation& simulation, Json& result) {
  const auto cost_json = [](const FleetCost& cost) {
    Json json = estimate_json("cost_rate", cost.cost_rate);
    json["visit_rate"] = cost.visit_rate;
    return json;
  };
  const FleetBound& bound = simulation.bound;
  result.update(
      {{"simulated", cost_json(simulation.by_prize)},
       {"fixed_cycles", cost_json(simulation.fixed_cycles)},
       {"emptiest_first", cost_json(simulation.emptiest_first)},
       {"lower_bound", bound.cost_rate},
       {"unlimited_cost_rate", bound.unlimited_cost_rate},
       {"bound_prices",
        {{"visit", bound.visit_price}, {"minute", bound.minute_price}, {"unit", bound.unit_price}}}});
  const auto add_price = [&](const std::string& limit, const std::optional<Relaxation>& relaxed) {
    result[limit + "_price"] = relaxed ? std::max(0.0, relaxed->saving.value / relaxed->more) : 0;
    Json& json = result["more_" + limit + 's'] = relaxed ? estimate_json("saving", relaxed->saving) : Json();
    if (relaxed) json["more"] = relaxed->more;
  };
  add_price("visit", simulation.more_visits);
  add_price("minute", simulation.more_minutes);
  add_price("unit", simulation.more_units);
  for (std::size_t i = 0; i < result["sites"].size(); ++i) {
    result["sites"][i].update({{"cost_rate", simulation.by_prize.cost_rate_by_site[i]},
                               {"visit_rate", simulation.by_prize.visit_rate_by_site[i]}});
  }
}

/// Consecutive packs of one item are joined, up to a small share of the whole fill.
Json steps_json(const FleetSite& site, const std::vector<FillStep>& steps) {
  constexpr std::size_t kLeastJoinedSteps = 24;
  const std::size_t most_joined = 1 + steps.size() / kLeastJoinedSteps;
  Json json = Json::array();
  for (std::size_t first = 0, end = 0; first < steps.size(); first = end) {
    double worth = 0;
    while (end < steps.size() && end - first < most_joined && steps[end].item == steps[first].item)
      worth += steps[end++].worth;
    json.push_back({{"item", site.site.items[steps[first].item].name},
                    {"pack", steps[first].units},
                    {"packs", end - first},
                    {"worth", worth}});
  }
  return json;
}

std::optional<double> route_scale_from(const Arguments& arguments) {
  constexpr double kHundredths = 100;
  if (!arguments.has("route-scale")) return kHundredths;
  if (arguments.text("route-scale") == "auto") return std::nullopt;
  const double scale =
      parse_number(arguments.text("route-scale"), RESTOCK_FLAG("route-scale") ", unless it is auto,");
  if (!(scale > 0)) throw InputError(RESTOCK_FLAG("route-scale") " must be above 0");
  return scale;
}

void add_routes(const Arguments& arguments, const FleetInput& fleet, DayPlan& plan, const Driving& driving,
                const Context& context, Report& report) {
  if (!plan.sites.front().worth) weigh_visits(fleet.sites, fleet.levels, fleet.limits, plan, context);
  const RouteSettings settings{arguments.count("vans"), arguments.amount("stop-cost"),
                               route_scale_from(arguments)};
  RouteInstance instance = route_instance(fleet, plan, driving, settings);
  report.warn(instance.warnings);
  Json& sites = report.result["sites"];
  for (std::size_t i = 0; i < sites.size(); ++i) {
    sites[i].update({{"node", nullptr},
                     {"visit_cost", fleet.sites[i].site.fixed_cost},
                     {"route_prize", plan.sites[i].worth.value_or(VisitWorth()).whole - settings.stop_cost}});
  }
  Json stops = Json::array();
  for (const RouteStop& stop : instance.stops) {
    const FleetSite& site = fleet.sites[stop.site];
    const SitePlan& own = plan.sites[stop.site];
    sites[stop.site]["node"] = stops.size() + 2;
    stops.push_back({{"site", site.name},
                     {"items", pick_list(site, own)},
                     {"steps", steps_json(site, own.worth.value_or(VisitWorth()).steps)}});
  }
  report.result.update({{"route_scale", instance.scale}, {"stops", std::move(stops)}});
  report.routes = std::move(instance.text);
}

Report compute_dispatch(const Arguments& arguments, const Context& context) {
  Report report;
  const auto dispatch = std::make_shared<DispatchReport>();
  FleetInput& fleet = dispatch->fleet = fleet_from(arguments, context, report);
  if (fleet.levels.empty() && !arguments.has("days"))
    throw InputError(
        "give " RESTOCK_FLAG("levels") ", or a log with " RESTOCK_FLAG("slots") " and its last refills, for today's plan; or " RESTOCK_FLAG("days") " for the long "
        "run");
  std::optional<Driving> driving;
  if (arguments.has("routes")) {
    if (fleet.levels.empty()) throw InputError(RESTOCK_FLAG("routes") " needs today's levels");
    cost_visits_by_detours(driving.emplace(arguments, fleet, report), arguments.amount("stop-cost"), fleet,
                           context);
  }
  for (const char* name : {"distances", "speed", "route-scale"}) {
    if (arguments.has(name) && !driving)
      throw InputError(fmt::format(RESTOCK_FLAG("{}") " needs " RESTOCK_FLAG("routes"), name));
  }
  // The long run alone lists no sites, so that a sweep has one row for it.
  report.result["sites"] = Json::array();
  if (!fleet.levels.empty()) {
    report.rows = "sites";
    DayPlan& plan = dispatch->plan.emplace(
        plan_day(fleet.sites, fleet.levels, fleet.limits, arguments.number("tolerance"), context));
    report.backend = plan.backend;
    report.warn(plan.warnings);
    add_plan(*dispatch, plan, report.result);
    if (driving) add_routes(arguments, fleet, plan, *driving, context, report);
  }
  if (arguments.has("days")) {
    if (arguments.has("visit-days"))
      report.warnings.emplace_back(
          "the long run has visits on every day, whatever " RESTOCK_FLAG("visit-days") " says");
    const FleetSimulation& simulation = dispatch->simulation.emplace(
        simulate_fleet(fleet.sites, fleet.limits, arguments.amount("days"), context));
    report.backend = simulation.backend;
    report.warn(simulation.warnings);
    add_long_run(simulation, report.result);
  }
  dispatch->warnings = report.warnings;
  report.text = [=] { return dispatch->text(); };
  report.plot = [=] { return dispatch->plot(); };
  report.page = [=] { return dispatch->page(); };
  return report;
}

}  // namespace

Command dispatch_command() {
  return {"dispatch", "Choose the sites of a fleet to visit today, or price a limit on the vans",
          fleet_parameters() +
              Parameters{{"days", Type::kNumber, "N", "simulate the fleet for this long"},
                         {"tolerance", Type::kNumber, "R",
                          "relative width wanted of each threshold and index", kIndexTolerance},
                         report_parameter()} +
              route_parameters() + common_parameters(),
          compute_dispatch,
          "dispatch examples/fleet12.csv --fixed-cost 15 --lead-time 1 --levels examples/fleet12-levels.csv "
          "--visits 3"};
}

}  // namespace restock::commands
