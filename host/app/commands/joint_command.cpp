#include <fmt/format.h>

#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/joint_report.hpp"
#include "restock/read.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

Json rule_json(const JointRule& rule, const char* cost_name, const Estimate& cost) {
  Json json{
      {"policy", name_of(kJointPolicies, rule.policy)}, {"cost_rate", nullptr}, {"total_cost", nullptr}};
  json.update(estimate_json(cost_name, cost));
  json.update({{"threshold", or_null(rule.threshold)},
               {"interval", or_null(rule.interval)},
               {"quantity", or_null(rule.quantity)}});
  return json;
}

Json solution_json(const JointProblem& problem, const JointSolution& solution) {
  const char* cost_name = problem.discount ? "total_cost" : "cost_rate";
  const JointRival* cheaper = cheaper_rival(solution);
  Json json = rule_json(solution.rule, cost_name, solution.cost);
  json.update(
      {{"replications", solution.replications},
       {"lower_bound", solution.lower_bound},
       {"split_bound", solution.split_bound},
       {"cheaper_policy", cheaper != nullptr ? Json(name_of(kJointPolicies, cheaper->rule.policy)) : Json()},
       {"order", solution.order ? Json(places_order(*solution.order)) : Json()},
       {"risk", solution.order ? or_null(solution.order->risk) : Json()},
       {"comparison", Json::array()},
       {"not_compared", Json::array()},
       {"levels_cost", solution.levels_cost ? estimate_json("value", *solution.levels_cost) : Json()},
       {"fixed_cost_includes_minor_cost", false}});
  for (const JointRival& rival : solution.rivals) {
    json["comparison"].push_back(rule_json(rival.rule, cost_name, rival.cost));
    json["comparison"].back()["excess"] = estimate_json("value", rival.excess);
  }
  for (const JointOmission& omission : solution.omissions)
    json["not_compared"].push_back(
        {{"policy", name_of(kJointPolicies, omission.policy)}, {"reason", omission.reason}});
  for (std::size_t i = 0; i < problem.items.size(); ++i) {
    const JointLevels& levels = solution.rule.levels[i];
    json["items"].push_back({{"item", problem.items[i].name},
                             {"S", levels.order_up_to},
                             {"c", levels.can_order},
                             {"s", or_null(levels.must_order)},
                             {"base_level", or_null(levels.base)},
                             {"order", solution.order ? Json(solution.order->units[i]) : Json()}});
  }
  return json;
}

Report compute_joint(const Arguments& arguments, const Context& context) {
  Report report{.rows = "items"};
  Notes notes;
  const TableFormat format = format_from(arguments);
  JointTable table = read_joint_items(
      arguments.source("items"), {arguments.amount("minor-cost"), arguments.optional_number("lead-time")},
      format, &notes);
  JointOptions options;
  options.rule.policy = arguments.choice("policy", kJointPolicies);
  if (!arguments.flag("new-levels")) options.rule.levels = std::move(table.levels);
  options.rule.threshold = arguments.optional_number("threshold");
  options.rule.interval = arguments.optional_number("interval");
  if (arguments.has("quantity")) options.rule.quantity = arguments.count("quantity");
  if (arguments.has("replications")) options.replications = arguments.count("replications");
  options.compare = !arguments.flag("no-comparison");
  if (arguments.has("positions"))
    options.positions = read_positions(arguments.source("positions"), table.items, format, &notes);
  report.warn(notes);
  const JointProblem problem{std::move(table.items), arguments.amount("fixed-cost"),
                             arguments.flag("periods"), arguments.optional_number("discount")};
  const JointSolution solution = solve_joint(problem, options, context);
  report.backend = solution.backend;
  report.warn(solution.warnings);
  report.result = solution_json(problem, solution);
  report.table = [=] { return format_joint_table(problem.items, solution.rule.levels); };
  report.text = [=] { return joint_text(problem, options, solution); };
  report.plot = [=] { return joint_plot(problem, solution); };
  return report;
}

}  // namespace

Command joint_command() {
  return {
      "joint", "Find when to order, and how much, for items that share an order cost",
      Parameters{
          {"items",
           Type::kInput,
           "ITEMS.csv",
           "item, rate, holding, and shortage or penalty",
           {},
           Need::kPositional},
          {"fixed-cost",
           Type::kNumber,
           "K",
           "cost of an order, before its items' minor costs",
           {},
           Need::kRequired},
          {"periods", Type::kFlag, "",
           "time is whole periods: order, then demand, then costs on the closing level"},
          {"discount", Type::kNumber, "GAMMA",
           "for one unit of time; the cost is then the total from no stock"},
          {"policy", Type::kText, "NAME", "the kind of rule", std::string("trigger"), Need::kOptional,
           names_of(kJointPolicies)},
          {"minor-cost", Type::kNumber, "KAPPA", "for items with no minor_cost cell", 0.0},
          {"lead-time", Type::kNumber, "L",
           "for items with no lead_time cell (default: 0, if there is no such column)"},
          {"threshold", Type::kNumber, "X", "of a trigger, to keep as it is"},
          {"interval", Type::kNumber, "T", "between periodic reviews, to keep as it is"},
          {"quantity", Type::kInteger, "Q",
           "customers between reviews, or with " RESTOCK_SWITCH("periods") " units, to keep as it is"},
          {"new-levels", Type::kFlag, "", "optimise the levels, though the table has an order_up_to column"},
          {"positions", Type::kInput, "FILE",
           "today's item and position (stock and orders, less backlog): says what to order"},
          {"replications", Type::kInteger, "N", "long runs (default: enough for a standard error of 0.07%)"},
          {"no-comparison", Type::kFlag, "", "leave out the other policies"}} +
          format_parameters() + common_parameters(),
      compute_joint, "joint examples/family6.csv --fixed-cost 100"};
}

}  // namespace restock::commands
