#include "report/joint_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "names/choices.hpp"
#include "report/layout.hpp"

namespace restock::commands {
namespace {

std::string policy_name(JointPolicy policy) { return std::string(name_of(kJointPolicies, policy)); }

std::string cost_text(const Estimate& cost) {
  if (cost.std_error == 0) return known_figure(cost.value, cost.lower, cost.upper);
  constexpr double kUnseen = 1e-7;  // In six digits.
  const double half = cost.upper - cost.value;
  if (half < kUnseen * cost.value) return figure(cost.value);
  return rounded_figure(cost.value, half) + " ± " + rounded_figure(half, half);
}

std::string rule_sentences(const JointProblem& problem, const JointRule& rule) {
  const char* const take = "bring every item whose position is at or below its c up to its S";
  switch (rule.policy) {
    case JointPolicy::kTrigger:
      return fmt::format(
          "Order when the items' summed risk exceeds {}, or any item's position is at or below its s.\n"
          "Then {}.\n"
          "An item's risk is its cost rate one lead time ahead, less that at its base level. It is 0 above "
          "that level or c.\n",
          figure(*rule.threshold), take);
    case JointPolicy::kPeriodic:
      return fmt::format(
          "Every {}, {}.\n",
          problem.in_periods ? counted(*rule.interval, "period") : duration(figure(*rule.interval, 4)), take);
    case JointPolicy::kQuantity:
      return fmt::format(
          "After every {} of all the items together, {}.\n",
          counted(static_cast<double>(*rule.quantity), problem.in_periods ? "unit" : "customer"), take);
    case JointPolicy::kCanOrder:
      return fmt::format("Order when any item's position is at or below its s.\nThen {}.\n", take);
    case JointPolicy::kOptimal:
      break;
  }
  if (problem.items.size() == 1)
    return rule.levels[0].must_order ? "When the position is at or below s, order up to S.\n"
                                     : "Never order.\n";
  return "The optimal policy depends on all the positions together; --positions gives its order. The table "
         "only outlines it:\norder when any item's position is at or below its s, if it has one. Then " +
         std::string(take) + ".\n";
}

std::string cost_sentences(const JointProblem& problem, const JointSolution& solution) {
  const char* const unit = problem.discount     ? "in all, discounted, from no stock"
                           : problem.in_periods ? "a period"
                                                : "per unit of time";
  const auto interval = [](const Estimate& cost) { return cost.std_error > 0 ? " (a 95% interval)" : ""; };
  const Estimate& cost = solution.cost;
  const std::optional<Estimate>& levels = solution.levels_cost;
  if (solution.rule.policy != JointPolicy::kOptimal) {
    return fmt::format("That costs {} {}{}. No policy can cost less than {}.", cost_text(cost), unit,
                       interval(cost), figure(solution.lower_bound, 5));
  }
  if (levels && levels->value == cost.value) return fmt::format("That costs {} {}.", cost_text(cost), unit);
  return fmt::format("The optimal policy costs {} {}. Following the table {}.", cost_text(cost), unit,
                     levels ? "costs " + cost_text(*levels) + interval(*levels) : "may cost more");
}

std::string levels_text(const JointProblem& problem, const JointOptions& options,
                        const JointSolution& solution) {
  const JointRule& rule = solution.rule;
  const bool has_must_order = !rule.interval && !rule.quantity;
  const auto whole = [](std::optional<int> value) { return value ? std::to_string(*value) : "-"; };
  TextTable table{{"item", "S", "c"}};
  if (has_must_order) table.header.emplace_back("s");
  if (rule.threshold) table.header.emplace_back("base level");
  if (solution.order) table.header.insert(table.header.end(), {"position", "order"});
  for (std::size_t i = 0; i < problem.items.size(); ++i) {
    const JointLevels& levels = rule.levels[i];
    std::vector<std::string> row{problem.items[i].name, whole(levels.order_up_to), whole(levels.can_order)};
    if (has_must_order) row.push_back(whole(levels.must_order));
    if (rule.threshold) row.push_back(whole(levels.base));
    if (solution.order) row.insert(row.end(), {whole(options.positions[i]), whole(solution.order->units[i])});
    table.rows.push_back(std::move(row));
  }
  return table.text();
}

std::string today_sentence(const JointSolution& solution) {
  if (!solution.order) return "";
  const JointOrder& order = *solution.order;
  const auto items =
      std::count_if(order.units.begin(), order.units.end(), [](int units) { return units > 0; });
  const std::string action =
      items > 0 ? "order " + counted(static_cast<double>(items), "item") : "order nothing";
  if (solution.rule.interval || solution.rule.quantity)
    return fmt::format("If a review is due today, {}.\n\n", action);
  return fmt::format("Today, {}.{}\n\n", action,
                     order.risk ? fmt::format(" The summed risk is {}.", figure(*order.risk, 4)) : "");
}

std::string comparison_text(const JointSolution& solution) {
  std::string text;
  if (!solution.rivals.empty()) {
    TextTable table{{"other policies", "cost", "more than this rule"}};
    for (const JointRival& rival : solution.rivals) {
      const double half = (rival.excess.upper - rival.excess.value) / solution.cost.value;
      const int decimals = half > 2e-3 ? 1 : 2;
      table.rows.push_back(
          {policy_name(rival.rule.policy), cost_text(rival.cost),
           percent(rival.excess.value / solution.cost.value, decimals) +
               (rival.excess.std_error > 0 ? " ± " + percent(std::max(half, 1e-4), decimals) : "")});
    }
    text = "\n" + table.without_blank_columns().text();
  }
  for (const JointOmission& omission : solution.omissions)
    text +=
        fmt::format("The policy {} was not compared: {}.\n", policy_name(omission.policy), omission.reason);
  if (const JointRival* cheaper = cheaper_rival(solution)) {
    text += fmt::format("\nThe policy {0} is cheaper; --policy {0} gives its rule.\n",
                        policy_name(cheaper->rule.policy));
  }
  return text;
}

}  // namespace

const JointRival* cheaper_rival(const JointSolution& solution) {
  constexpr double kRounding = 1e-9;
  if (solution.rule.policy == JointPolicy::kOptimal) return nullptr;  // Only by luck could one seem so.
  const JointRival* cheapest = nullptr;
  for (const JointRival& rival : solution.rivals) {
    const bool is_cheaper = rival.excess.upper < -kRounding * solution.cost.value;
    if (is_cheaper && (cheapest == nullptr || rival.cost.value < cheapest->cost.value)) cheapest = &rival;
  }
  return cheapest;
}

bool places_order(const JointOrder& order) {
  return std::any_of(order.units.begin(), order.units.end(), [](int units) { return units > 0; });
}

std::string joint_text(const JointProblem& problem, const JointOptions& options,
                       const JointSolution& solution) {
  return fmt::format(
      "{}{}A position is stock and orders, less backlog. An order costs {}, plus the minor cost of each item "
      "in "
      "it.\n\n{}\n{}\n{}",
      today_sentence(solution), rule_sentences(problem, solution.rule), figure(problem.fixed_cost),
      levels_text(problem, options, solution), cost_sentences(problem, solution), comparison_text(solution));
}

std::string joint_plot(const JointProblem& problem, const JointSolution& solution) {
  plot::BarChart chart{"What each policy costs",
                       problem.discount ? "discounted total cost" : "cost per unit of time",
                       {"the lower bound", "above it"}};
  const auto add = [&](const std::string& name, double cost) {
    chart.bars.push_back({name, {solution.lower_bound, std::max(0.0, cost - solution.lower_bound)}});
  };
  add(policy_name(solution.rule.policy) + " (this rule)", solution.cost.value);
  for (const JointRival& rival : solution.rivals) add(policy_name(rival.rule.policy), rival.cost.value);
  return plot::render({chart});
}

}  // namespace restock::commands
