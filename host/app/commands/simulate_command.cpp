// `simulate` and `heatmap`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "commands/catalogue.hpp"
#include "commands/ranges.hpp"
#include "commands/site_arguments.hpp"
#include "report/plot.hpp"
#include "report/solution_text.hpp"
#include "restock/error.hpp"
#include "restock/many.hpp"
#include "restock/text.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

constexpr std::size_t kFillRatesShown = 8;

std::string interval(const Estimate& estimate) {
  const double fuzz = estimate.std_error / 10;
  const auto end = [&](double value) { return rounded_figure(value, fuzz); };
  return end(estimate.lower) + " to " + end(estimate.upper);
}

Json policy_json(const Site& site, const std::string& name, const PolicyEstimate& estimate) {
  Json json;
  json["policy"] = name;
  json["rule"] = to_string(estimate.policy);
  json.update(estimate_json("cost_rate", estimate.cost_rate));
  json["cycle_length"] = estimate.cycle_length;
  json["visit_cost_rate"] = estimate.visit_cost_rate;
  json["stockout_cost_rate"] = estimate.stockout_cost_rate;
  json["events"] = estimate.events;
  Json& items = json["items"];
  for (std::size_t i = 0; i < estimate.fill_rates.size(); ++i) {
    items.push_back({{"item", site.items[i].name}, {"fill_rate", or_null(estimate.fill_rates[i])}});
  }
  return json;
}

std::string fill_rates_text(const Site& site, const Texts& names, const Simulation& simulation) {
  const auto& first = simulation.policies[0].fill_rates;
  if (first.empty()) return "";
  std::vector<double> lost;
  for (const auto& fill_rate : first) lost.push_back(1 - fill_rate.value_or(2));
  TextTable table{{"fill rate, lowest first"}};
  table.header.insert(table.header.end(), names.begin(), names.end());
  for (const std::size_t item : largest_first(lost, lost.size())) {
    table.rows.push_back({site.items[item].name});
    for (const PolicyEstimate& policy : simulation.policies)
      table.rows.back().push_back(percent(policy.fill_rates[item].value_or(NAN), 2));
  }
  return "\n" + table.text(kFillRatesShown) + "\nA fill rate is the share of demand that finds stock.\n";
}

std::string simulation_text(const Site& site, const Texts& names, const Simulation& simulation) {
  TextTable costs{{"policy", "cost rate", "std error", "95% interval", "cost of visits", "cost of lost sales",
                   "time between visits"}};
  for (std::size_t i = 0; i < names.size(); ++i) {
    const PolicyEstimate& policy = simulation.policies[i];
    costs.rows.push_back({names[i], rounded_figure(policy.cost_rate.value, policy.cost_rate.std_error / 10),
                          figure(policy.cost_rate.std_error, 2), interval(policy.cost_rate),
                          figure(policy.visit_cost_rate, 4), figure(policy.stockout_cost_rate, 4),
                          figure(policy.cycle_length, 4)});
  }
  TextTable pairs{{"on the same customers", "difference", "95% interval", "ratio", "95% interval"}};
  for (const Comparison& pair : simulation.comparisons) {
    pairs.rows.push_back({names[pair.first] + " against " + names[pair.second],
                          rounded_figure(pair.difference.value, pair.difference.std_error / 10),
                          interval(pair.difference),
                          pair.ratio ? rounded_figure(pair.ratio->value, pair.ratio->std_error / 10) : "-",
                          pair.ratio ? interval(*pair.ratio) : "-"});
  }
  return fmt::format("{}\nSimulated {} cycles from one refill to the next. Costs are {}.\n\n{}{}{}",
                     describe_site(site), simulation.replications, per_time(site.in_days), costs.text(),
                     pairs.rows.empty() ? "" : "\n" + pairs.text(), fill_rates_text(site, names, simulation));
}

SimulationCall simulation_from(const Arguments& arguments, const Context& context, Texts& warnings) {
  return {site_from(arguments, warnings), policies_from(arguments.texts("policy")),
          simulate_options_from(arguments), context.seed, context.stream};
}

Report simulation_report(Site simulated, const Texts& names, Simulation found, Texts warnings) {
  Report report{.warnings = std::move(warnings)};
  const auto site = std::make_shared<const Site>(std::move(simulated));
  const auto simulation = std::make_shared<const Simulation>(std::move(found));
  report.backend = simulation->backend;
  report.warn(simulation->warnings);
  report.result = policy_json(*site, names[0], simulation->policies[0]);
  report.result["replications"] = simulation->replications;
  report.result["precision_met"] = simulation->precision_met;
  report.result["intervals_hold"] = simulation->intervals_hold;
  Json policies = Json::array();
  for (std::size_t i = 0; i < names.size(); ++i)
    policies.push_back(policy_json(*site, names[i], simulation->policies[i]));
  Json pairs = Json::array();
  for (const Comparison& pair : simulation->comparisons) {
    pairs.push_back({{"first", names[pair.first]},
                     {"second", names[pair.second]},
                     {"difference", estimate_json("value", pair.difference)},
                     {"ratio", pair.ratio ? estimate_json("value", *pair.ratio) : Json()}});
  }
  if (names.size() > 1) report.rows = "policies";
  report.result["policies"] = std::move(policies);
  report.result["comparisons"] = std::move(pairs);
  report.text = [=] { return simulation_text(*site, names, *simulation); };
  report.plot = [=] {
    plot::BarChart chart{"Simulated cost of each policy", "cost per unit of time", {"visits", "lost sales"}};
    for (std::size_t i = 0; i < names.size(); ++i) {
      chart.bars.push_back(
          {names[i], {simulation->policies[i].visit_cost_rate, simulation->policies[i].stockout_cost_rate}});
    }
    return plot::render({chart});
  };
  return report;
}

Report compute_simulate(const Arguments& arguments, const Context& context) {
  Texts warnings;
  SimulationCall call = simulation_from(arguments, context, warnings);
  Simulation simulation = simulate(call.site, call.policies, call.options, context);
  return simulation_report(std::move(call.site), arguments.texts("policy"), std::move(simulation),
                           std::move(warnings));
}

std::vector<std::function<Report()>> compute_simulations(std::span<const Call> calls,
                                                         const Context& context) {
  std::vector<std::function<Report()>> reports(calls.size());
  std::vector<SimulationCall> simulations;
  std::vector<std::size_t> places;
  std::vector<Texts> warnings(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    try {
      simulations.push_back(simulation_from(calls[i].arguments, calls[i].context, warnings[i]));
      places.push_back(i);
    } catch (const InputError&) {
      reports[i] = [failure = std::current_exception()]() -> Report { std::rethrow_exception(failure); };
    }
  }
  std::vector<Attempt<Simulation>> attempts = simulate_many(simulations, context);
  for (std::size_t k = 0; k < attempts.size(); ++k) {
    const std::size_t place = places[k];
    reports[place] = [site = std::move(simulations[k].site), attempt = std::move(attempts[k]),
                      names = calls[place].arguments.texts("policy"), own = std::move(warnings[place])] {
      return simulation_report(site, names, attempt.value(), own);
    };
  }
  return reports;
}

struct NamedAxis {
  std::string name;
  SiteAxis axis;
};

NamedAxis axis_from(const Arguments& arguments, const std::string& flag) {
  const Texts names = names_of(kAxes);
  const auto parts = text::split(arguments.text(flag), '=');
  const auto found = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
    return text::name_key(name) == text::name_key(parts[0]);
  });
  if (parts.size() != 2 || found == names.end()) {
    throw InputError(
        fmt::format(RESTOCK_FLAG("{}") " must be NAME=VALUES, as in fixed-cost=100:700:50; the names are {}",
                    flag, fmt::join(names, ", ")));
  }
  if (arguments.given(*found))
    throw InputError(fmt::format("{0} is on an axis, so leave out " RESTOCK_FLAG("{0}"), *found));
  const SiteAxis axis{value_named(kAxes, *found), parse_values(parts[1], commands::flag(flag))};
  return {*found, axis};
}

Report compute_heatmap(const Arguments& given, const Context& context) {
  const NamedAxis x = axis_from(given, "x");
  const NamedAxis y = axis_from(given, "y");
  Arguments arguments = given;
  for (const NamedAxis* axis : {&x, &y}) arguments.set(axis->name, 1.0);
  Report report;
  CostMapOptions options{parse_policy(arguments.text("policy")), parse_policy(arguments.text("baseline")),
                         evaluation_options_from(arguments)};
  if (simulates(arguments)) options.simulated = simulate_options_from(arguments);
  const CostMap map = map_cost_ratio(site_from(arguments, report.warnings), x.axis, y.axis, options, context);
  report.backend = map.backend;
  report.warn(map.warnings);
  plot::Heatmap chart{
      fmt::format("Cost of {} over cost of {}", arguments.text("policy"), arguments.text("baseline")),
      x.name,
      y.name,
      "cost ratio",
      plot::labels_of(x.axis.values),
      plot::labels_of(y.axis.values)};
  Json& cells = report.result["cells"];
  const std::string x_field = with_underscores(x.name);
  const std::string y_field = with_underscores(y.name);
  for (const CostMapCell& cell : map.cells) {
    constexpr std::size_t kFields = 7;
    Json& fields = cells.emplace_back(object_with_room(kFields));
    fields[x_field] = cell.x;
    fields[y_field] = cell.y;
    fields["ratio"] = or_null(cell.ratio);
    fields["std_error"] = or_null(cell.std_error);
    fields["policy_cost"] = cell.policy_cost;
    fields["baseline_cost"] = cell.baseline_cost;
    fields["feasible"] = cell.feasible;
    chart.values.push_back(cell.ratio.value_or(NAN));
  }
  report.rows = "cells";
  report.text = [=] { return heatmap_text(chart); };
  report.plot = [=] { return plot::render({chart}); };
  return report;
}

}  // namespace

Command simulate_command() {
  return {"simulate",
          "Estimate and compare policies by replication, with each item's fill rate",
          site_parameters() +
              Parameters{{"policy", Type::kTexts, "P", std::string(kPolicyHelp) + "; repeat it to compare",
                          Texts{"optimal"}}} +
              replication_parameters("plain") + common_parameters(),
          compute_simulate,
          "simulate examples/paper.csv --fixed-cost 10 --lead-time 1 --policy optimal --policy cycle:2",
          {},
          compute_simulations};
}

Command heatmap_command() {
  Parameters site = site_parameters();
  for (Parameter& parameter : site) {
    if (parameter.need != Need::kUnlessInTable) continue;
    parameter.need = Need::kOptional;
    parameter.help += ", unless it is on an axis";
  }
  return {"heatmap", "Map one policy's cost over another's as two parameters of a site vary",
          site +
              Parameters{
                  {"x",
                   Type::kText,
                   "NAME=VALUES",
                   std::string("fixed-cost, lead-time, demand-scale or stockout-scale, with ") + kValuesHelp,
                   {},
                   Need::kRequired},
                  {"y", Type::kText, "NAME=VALUES", "a second parameter, likewise", {}, Need::kRequired},
                  {"policy", Type::kText, "P", kPolicyHelp, "optimal"},
                  {"baseline", Type::kText, "P", "the policy to divide by", "cycle:optimal"}} +
              exact_parameters({"simulate"}) + replication_parameters("plain") + common_parameters(),
          compute_heatmap, "heatmap examples/study4.csv --x fixed-cost=20:200:20 --y lead-time=0:2:0.25"};
}

}  // namespace restock::commands
