#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/dispatch_report.hpp"
#include "report/route_instance.hpp"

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
  result.update({{"simulated", cost_json(simulation.by_prize)},
                 {"fixed_cycles", cost_json(simulation.fixed_cycles)},
                 {"emptiest_first", cost_json(simulation.emptiest_first)},
                 {"lower_bound", bound.cost_rate},
                 {"unlimited_cost_rate", bound.unlimited_cost_rate},
                 {"visit_price", bound.visit_price},
                 {"minute_price", bound.minute_price},
                 {"unit_price", bound.unit_price}});
  for (std::size_t i = 0; i < result["sites"].size(); ++i) {
    result["sites"][i].update({{"cost_rate", simulation.by_prize.cost_rate_by_site[i]},
                               {"visit_rate", simulation.by_prize.visit_rate_by_site[i]}});
  }
}

void add_routes(const Arguments& arguments, const DispatchReport& dispatch, Report& report) {
  if (!dispatch.plan) throw InputError(RESTOCK_FLAG("routes") " needs today's levels");
  const RouteSettings settings{arguments.count("vans"), arguments.amount("stop-cost"),
                               arguments.amount("distance-cost")};
  RouteInstance instance = route_instance(dispatch.fleet, *dispatch.plan, settings);
  for (std::size_t i = 0; i < instance.nodes.size(); ++i)
    report.result["sites"][i]["node"] = or_null(instance.nodes[i]);
  report.routes = std::move(instance.text);
}

Report compute_dispatch(const Arguments& arguments, const Context& context) {
  Report report;
  const auto dispatch = std::make_shared<DispatchReport>();
  const FleetInput& fleet = dispatch->fleet = fleet_from(arguments, context, report);
  if (fleet.levels.empty() && !arguments.has("days"))
    throw InputError(
        "give " RESTOCK_FLAG("levels") ", or a log with " RESTOCK_FLAG("slots") " and its last refills, for today's plan; or " RESTOCK_FLAG("days") " for the long "
        "run");
  // The long run alone lists no sites, so that a sweep has one row for it.
  report.result["sites"] = Json::array();
  if (!fleet.levels.empty()) {
    report.rows = "sites";
    const DayPlan& plan = dispatch->plan.emplace(
        plan_day(fleet.sites, fleet.levels, fleet.limits, arguments.number("tolerance"), context));
    report.backend = plan.backend;
    report.warn(plan.warnings);
    add_plan(*dispatch, plan, report.result);
  }
  if (arguments.has("routes")) add_routes(arguments, *dispatch, report);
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
              Parameters{
                  {"days", Type::kNumber, "N", "simulate the fleet for this long"},
                  {"tolerance", Type::kNumber, "R", "relative width wanted of each threshold and index",
                   kIndexTolerance},
                  {"routes", Type::kOutput, "FILE.vrp", "write today's prizes for a routing engine"},
                  {"vans", Type::kInteger, "N", "for routes: the vans, which share the limits evenly",
                   std::int64_t{1}},
                  {"stop-cost", Type::kNumber, "X", "for routes: what a visit costs apart from driving", 0.0},
                  {"distance-cost", Type::kNumber, "X",
                   "for routes: the cost of driving one unit of x and y, or one km", 1.0},
                  report_parameter()} +
              common_parameters(),
          compute_dispatch,
          "dispatch examples/fleet12.csv --fixed-cost 15 --lead-time 1 --levels examples/fleet12-levels.csv "
          "--visits 3"};
}

}  // namespace restock::commands
