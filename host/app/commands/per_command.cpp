// `per` and `plan`.
#include <fmt/format.h>

#include <cmath>

#include "commands/catalogue.hpp"
#include "commands/ranges.hpp"
#include "commands/site_arguments.hpp"
#include "report/layout.hpp"
#include "restock/error.hpp"
#include "restock/per.hpp"
#include "restock/read.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Style = plot::Series::Style;

PerStudy study_from(const Arguments& arguments) {
  return {.holding_costs = parse_values(arguments.text("holding"), RESTOCK_FLAG("holding")),
          .shortage_costs = parse_values(arguments.text("shortage"), RESTOCK_FLAG("shortage")),
          .rate = arguments.number("rate"),
          .stock = arguments.integer("stock"),
          .lead_time = arguments.integer("lead-time"),
          .horizon = arguments.integer("horizon"),
          .history = arguments.integer("history"),
          .discount = arguments.number("discount"),
          .baseline = arguments.choice("baseline", kBaselines),
          .reserve = arguments.number("reserve"),
          .method = arguments.choice("method", kPerMethods),
          .replications = static_cast<std::uint64_t>(arguments.count("replications"))};
}

/// Field by field: a braced list would copy each twice, which for a large grid takes longer than a GPU's
/// whole job.
Json cell_json(const PerCell& cell) {
  Json::object_t fields;
  fields.reserve(6);
  fields.emplace_back("holding", cell.holding_cost);
  fields.emplace_back("shortage", cell.shortage_cost);
  fields.emplace_back("per", or_null(cell.per));
  fields.emplace_back("std_error", or_null(cell.std_error));
  fields.emplace_back("plan_cost", or_null(cell.plan_cost));
  fields.emplace_back("baseline_cost", or_null(cell.baseline_cost));
  return fields;
}

Report compute_per(const Arguments& arguments, const Context& context) {
  const PerStudy study = study_from(arguments);
  const PerMap map = policy_efficiency(study, context);
  Report report{.backend = map.backend, .warnings = map.warnings, .rows = "cells"};
  const std::string rival = study.method == PerMethod::kApproximate
                                ? "mean baseline's (eq. 12)"
                                : arguments.text("baseline") + " baseline's";
  plot::Heatmap chart{"Quantile plan's cost over the " + rival,
                      "shortage cost c",
                      "holding cost h",
                      "policy efficiency ratio",
                      plot::labels_of(study.shortage_costs),
                      plot::labels_of(study.holding_costs)};
  Json& cells = report.result["cells"];
  double largest_error = 0;
  for (const PerCell& cell : map.cells) {
    cells.push_back(cell_json(cell));
    chart.values.push_back(cell.per.value_or(NAN));
    largest_error = std::max(largest_error, cell.std_error.value_or(0));
  }
  report.text = [=] {
    return heatmap_text(chart) +
           (largest_error > 0 ? fmt::format("The largest standard error is {:.2g}.\n", largest_error) : "");
  };
  report.plot = [=] { return plot::render({chart}); };
  return report;
}

std::vector<ForecastPeriod> periods_from(const Arguments& arguments, Notes& notes) {
  constexpr int kMostPeriods = 100'000;
  if (arguments.has("rate") + arguments.has("demand-history") + arguments.has("forecast") != 1) {
    throw InputError("give exactly one of " RESTOCK_FLAG("rate") ", " RESTOCK_FLAG(
        "demand-history") " and " RESTOCK_FLAG("forecast"));
  }
  if (arguments.has("forecast")) {
    if (arguments.given("horizon"))
      throw InputError("the forecast's rows set the horizon, so leave out " RESTOCK_FLAG("horizon"));
    return read_forecast(arguments.source("forecast"), arguments.optional_number("holding"),
                         arguments.optional_number("shortage"), format_from(arguments), &notes);
  }
  const int horizon = arguments.integer("horizon");
  if (horizon < 1 || horizon > kMostPeriods) {
    throw InputError(
        fmt::format(RESTOCK_FLAG("horizon") " must be from 1 to {}, but is {}", kMostPeriods, horizon));
  }
  const double rate = arguments.has("rate") ? arguments.number("rate")
                                            : read_mean_demand(arguments.source("demand-history"),
                                                               format_from(arguments), &notes);
  return std::vector<ForecastPeriod>(horizon,
                                     {rate, arguments.number("holding"), arguments.number("shortage")});
}

Report compute_plan(const Arguments& arguments, const Context& /*context*/) {
  Report report{.rows = "periods"};
  Notes notes;
  const PlanInputs inputs{periods_from(arguments, notes), arguments.integer("stock"),
                          arguments.integer("lead-time"), arguments.number("discount")};
  report.warn(notes);
  const OrderPlan plan = plan_orders(inputs);
  report.result["expected_cost"] = plan.expected_cost;
  const std::string source =
      arguments.has("demand-history")
          ? fmt::format("The history's mean demand is {} a period.\n\n", figure(inputs.periods.front().rate))
          : "";
  TextTable table{{"order in period", "units", "arrives in period", "supply so far", "expected stock",
                   "expected backlog"}};
  plot::Series supply{"stock and arrivals so far", Style::kSteps};
  plot::Series demand{"expected demand so far", Style::kDashed};
  int period = 0;
  for (const PlannedPeriod& planned : plan.periods) {
    const double rate = inputs.periods[period++].rate;
    report.result["periods"].push_back(
        {{"period", period},
         {"rate", rate},
         {"arrival", planned.arrival},
         {"order_period", planned.arrival > 0 ? Json(period - inputs.lead_time) : Json()},
         {"supply", planned.supply},
         {"expected_stock", planned.expected_stock},
         {"expected_backlog", planned.expected_backlog}});
    if (planned.arrival > 0) {
      table.rows.push_back({std::to_string(period - inputs.lead_time), std::to_string(planned.arrival),
                            std::to_string(period), std::to_string(planned.supply),
                            figure(planned.expected_stock, 4), figure(planned.expected_backlog, 3)});
    }
    supply.x.push_back(period);
    supply.y.push_back(static_cast<double>(planned.supply));
    demand.y.push_back((demand.y.empty() ? 0 : demand.y.back()) + rate);
  }
  demand.x = supply.x;
  report.text = [=] {
    return fmt::format("{}{}\nThe plan's expected cost over {} is {}. Period 0 is now.\n", source,
                       table.rows.empty() ? "Order nothing.\n" : table.text(), counted(period, "period"),
                       figure(plan.expected_cost));
  };
  report.plot = [=] {
    return plot::render({plot::LineChart{"The order plan", "period", "units", {supply, demand}}});
  };
  return report;
}

Parameters timeline_parameters(std::int64_t stock, std::int64_t lead_time) {
  const PerStudy paper;
  return {{"stock", Type::kInteger, "N", "units in stock at the start; below 0, a backlog", stock},
          {"lead-time", Type::kInteger, "L", "periods until an order arrives", lead_time},
          {"horizon", Type::kInteger, "N", "periods to plan", std::int64_t{paper.horizon}},
          {"discount", Type::kNumber, "D", "a period's costs count D times as much as the one before",
           paper.discount}};
}

}  // namespace

Command per_command() {
  const PerStudy paper;
  return {
      "per", "Map the cost of a quantile order plan over a simple plan's (the policy efficiency ratio)",
      Parameters{
          {"holding", Type::kValues, "H[:H]",
           std::string("cost of a unit in stock for a period: ") + kValuesHelp, "1:20"},
          {"shortage", Type::kValues, "C[:C]", "cost of a unit backlogged for a period, likewise", "1:100"},
          {"rate", Type::kNumber, "X", "mean demand in a period", paper.rate}} +
          timeline_parameters(paper.stock, paper.lead_time) +
          Parameters{
              {"history", Type::kInteger, "N", "periods from which the rate is estimated; 0 if it is known",
               std::int64_t{paper.history}},
              {"baseline", Type::kText, "NAME", "the simple plan", "constant", {}, names_of(kBaselines)},
              {"reserve", Type::kNumber, "R", "units that the mean baseline adds", paper.reserve},
              {"method", Type::kText, "NAME", "how to find the costs", "simulate", {}, names_of(kPerMethods)},
              {"replications", Type::kInteger, "N", "demand paths to simulate",
               static_cast<std::int64_t>(paper.replications)}} +
          common_parameters(),
      compute_per, "per --holding 1:5 --shortage 10,50,100 --method exact"};
}

Command plan_command() {
  return {"plan", "Make the quantile order plan from a rate, a demand history or a forecast",
          Parameters{{"holding", Type::kNumber, "H", "cost of a unit in stock for a period"},
                     {"shortage", Type::kNumber, "C", "cost of a unit backlogged for a period"},
                     {"rate", Type::kNumber, "X", "mean demand in a period"},
                     {"demand-history", Type::kInput, "FILE",
                      "or: a table with a demand column, a row for each past period"},
                     {"forecast", Type::kInput, "FILE",
                      "or: a table with a rate column, and optionally period, holding and shortage"}} +
              timeline_parameters(0, 0) + format_parameters() + common_parameters(),
          compute_plan, "plan --rate 3 --stock 37 --lead-time 6 --horizon 16 --holding 1 --shortage 10"};
}

}  // namespace restock::commands
