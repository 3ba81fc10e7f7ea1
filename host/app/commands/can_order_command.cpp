#include <fmt/format.h>

#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/layout.hpp"
#include "restock/error.hpp"
#include "restock/read.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

Json item_json(const CanOrderItem& item, const CanOrderFamily& family, std::size_t i) {
  const CanOrderResult& own = family.items[i];
  const CanOrderResult& alone = family.independent[i];
  Json json{{"item", item.name},
            {"S", own.rule.order_up_to},
            {"c", own.rule.can_order},
            {"s", own.rule.must_order},
            {"cost_rate", own.cost_rate},
            {"fill_rate", own.fill_rate},
            {"trigger_rate", own.trigger_rate},
            {"opportunity_rate", own.opportunity_rate},
            {"penalty", own.penalty},
            {"simulated", nullptr},
            {"independent",
             {{"S", alone.rule.order_up_to},
              {"s", alone.rule.must_order},
              {"cost_rate", alone.cost_rate},
              {"fill_rate", alone.fill_rate}}}};
  if (!family.simulated.empty()) {
    const SimulatedItem& run = family.simulated[i];
    json["simulated"] = {{"cost_rate", estimate_json("value", run.cost_rate)},
                         {"fill_rate", estimate_json("value", run.fill_rate)},
                         {"raised_by", run.raised_by}};
  }
  return json;
}

std::string family_text(const std::vector<CanOrderItem>& items, const CanOrderFamily& family, double cost,
                        double alone) {
  TextTable table{{"item", "S", "c", "s", "cost rate", "simulated cost", "fill rate", "simulated fill",
                   "target", "S alone", "s alone", "cost alone"}};
  int raised = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    const CanOrderResult& own = family.items[i];
    const CanOrderResult& single = family.independent[i];
    const SimulatedItem* run = family.simulated.empty() ? nullptr : &family.simulated[i];
    raised += run != nullptr && run->raised_by > 0 ? 1 : 0;
    table.rows.push_back({items[i].name, std::to_string(own.rule.order_up_to),
                          std::to_string(own.rule.can_order), std::to_string(own.rule.must_order),
                          figure(own.cost_rate, 4), run != nullptr ? figure(run->cost_rate.value, 4) : "-",
                          percent(own.fill_rate, 2), run != nullptr ? percent(run->fill_rate.value, 2) : "-",
                          items[i].fill_rate ? percent(*items[i].fill_rate) : "-",
                          std::to_string(single.rule.order_up_to), std::to_string(single.rule.must_order),
                          figure(single.cost_rate, 4)});
  }
  const std::optional<Estimate>& run = family.simulated_cost_rate;
  return fmt::format(
      "Order when any item's position (stock and orders, less backlog) is at or below its s.\n"
      "Take along every item at or below its c, and bring each up to its S.\n"
      "An order costs {} (the fixed cost less the minor cost), plus the minor cost of each item in "
      "it.\n\n{}\n"
      "The model's cost is {} per unit of time{}. Ordering each item alone costs {}{}.\n{}",
      figure(items.front().trigger_cost - items.front().joining_cost), table.without_blank_columns().text(),
      figure(cost),
      run ? fmt::format(", and the simulated one {} ± {}", figure(run->value, 5),
                        figure(run->upper - run->value, 1))
          : "",
      figure(alone), alone > 0 ? ": the saving is " + percent(1 - (run ? run->value : cost) / alone) : "",
      raised > 0 ? "The levels of " + counted(raised, "item") + " were raised to meet the targets.\n" : "");
}

Report compute_can_order(const Arguments& arguments, const Context& context) {
  Report report{.rows = "items"};
  Notes notes;
  const std::vector<CanOrderItem> items =
      read_can_order_items(arguments.source("items"), arguments.amount("fixed-cost"),
                           {arguments.amount("minor-cost"), arguments.optional_number("lead-time")},
                           format_from(arguments), &notes);
  report.warn(notes);
  const CanOrderFamily family =
      solve_can_order(items,
                      {arguments.number("opportunity-rate"),
                       static_cast<std::uint64_t>(arguments.count("replications")), arguments.flag("verify")},
                      context);
  report.backend = family.backend;
  report.warn(family.warnings, family.remedies);
  double cost = 0;
  double alone = 0;
  std::vector<double> costs;
  for (std::size_t i = 0; i < items.size(); ++i) {
    report.result["items"].push_back(item_json(items[i], family, i));
    cost += costs.emplace_back(family.items[i].cost_rate);
    alone += family.independent[i].cost_rate;
  }
  report.result.update(
      {{"cost_rate", cost},
       {"independent_cost_rate", alone},
       {"converged", family.converged},
       {"simulated",
        family.simulated_cost_rate ? estimate_json("cost_rate", *family.simulated_cost_rate) : Json()},
       {"fixed_cost_includes_minor_cost", true}});
  report.text = [=] { return family_text(items, family, cost, alone); };
  report.plot = [=] {
    plot::BarChart chart{
        "The rules of the dearest items", "inventory position", {"must order", "can order", "waits"}};
    for (const std::size_t i : largest_first(costs, 20)) {
      const CanOrderRule rule = family.items[i].rule;
      const double must = std::max(rule.must_order, 0);
      const double can = std::max(rule.can_order, 0);
      chart.bars.push_back({items[i].name, {must, can - must, std::max(rule.order_up_to, 0) - can}});
    }
    return plot::render({chart});
  };
  return report;
}

}  // namespace

Command can_order_command() {
  return {
      "can-order", "Find (S, c, s) rules for items that can share an order, and check them by simulation",
      Parameters{
          {"items",
           Type::kInput,
           "ITEMS.csv",
           "item, rate, lead_time, holding, and shortage, penalty or fill_rate",
           {},
           Need::kPositional},
          {"fixed-cost", Type::kNumber, "K", "whole cost of an order for one item", {}, Need::kRequired},
          {"minor-cost", Type::kNumber, "KAPPA", "what each further item adds to it", {}, Need::kRequired},
          {"lead-time", Type::kNumber, "L", "for items with no lead_time cell"},
          {"opportunity-rate", Type::kNumber, "MU",
           "orders from outside the table that its items may join, per unit of time", 0.0},
          {"replications", Type::kInteger, "N", "long runs of the true system; 0 for none",
           static_cast<std::int64_t>(CanOrderOptions().replications)},
          {"verify", Type::kFlag, "", "raise levels until every simulated fill rate meets its target"}} +
          format_parameters() + common_parameters(),
      compute_can_order, "can-order examples/family4.csv --fixed-cost 30 --minor-cost 5 --verify"};
}

}  // namespace restock::commands
