#include <fmt/format.h>

#include <cmath>

#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/layout.hpp"
#include "restock/error.hpp"
#include "restock/periodic.hpp"
#include "restock/read.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Style = plot::Series::Style;

void refuse(const Arguments& arguments, std::initializer_list<const char*> names, const char* reason) {
  for (const char* name : names) {
    if (arguments.given(name)) throw InputError(fmt::format(RESTOCK_FLAG("{}") " {}", name, reason));
  }
}

PeriodicItem item_from(const Arguments& arguments) {
  if (arguments.has("batch-sizes"))
    refuse(arguments, {"batch-mean", "batch-cv2"}, "cannot go with " RESTOCK_FLAG("batch-sizes"));
  const Batches batches{arguments.has("batch-sizes") ? parse_batch_sizes(arguments.text("batch-sizes"))
                                                     : std::vector<BatchSize>(),
                        arguments.number("batch-mean"), arguments.number("batch-cv2")};
  return {arguments.number("rate"),
          arguments.number("lead-time"),
          arguments.number("fixed-cost"),
          arguments.number("holding"),
          arguments.optional_number("shortage").value_or(0),
          batches,
          arguments.optional_number("sigma"),
          arguments.optional_number("service-level"),
          arguments.optional_number("fill-rate")};
}

Json level_json(const PeriodicItem& item, double level) {
  return item.sigma ? Json(level) : Json(std::llround(level));
}

Json policy_json(const PeriodicItem& item, const PeriodicPolicy& policy) {
  return {{"R", level_json(item, policy.order_up_to)},
          {"T", std::isinf(policy.interval) ? Json() : Json(policy.interval)},
          {"cost_rate", policy.cost_rate},
          {"service_level", policy.service_level},
          {"fill_rate", policy.fill_rate}};
}

/// Adds the `simulated` field, and returns the same as a line of text.
std::string add_simulation(const Arguments& arguments, Report& report,
                           const std::function<Estimate(std::uint64_t)>& simulate) {
  report.result["simulated"] = nullptr;
  if (arguments.count("replications") == 0) return "";
  const Estimate cost = simulate(arguments.count("replications"));
  report.result["simulated"] = estimate_json("cost_rate", cost);
  return fmt::format("Simulated cost: {} (95% interval {} to {}).\n", figure(cost.value), figure(cost.lower),
                     figure(cost.upper));
}

std::string cost_chart(double interval, double cost, const std::function<double(double)>& cost_at) {
  plot::Series curve{"best levels for each interval"};
  for (int i = 0; i <= 200; ++i)
    curve.y.push_back(cost_at(curve.x.emplace_back(interval * (0.4 + i / 100.0))));
  return plot::render({plot::LineChart{"Cost against the time between orders",
                                       "interval T",
                                       "cost per unit of time",
                                       {curve, {"this policy", Style::kPoints, {interval}, {cost}}}}});
}

/// Only a given level can.
void warn_of_missed_target(const PeriodicItem& item, const PeriodicPolicy& policy, Report& report) {
  const double target = item.fill_rate.value_or(item.service_level.value_or(0));
  const double reached = item.fill_rate ? policy.fill_rate : policy.service_level;
  if (reached >= target - 1e-9) return;
  report.warnings.push_back(fmt::format("this policy misses its target: the {} is {}, and not {}",
                                        item.fill_rate ? "fill rate" : "service level", percent(reached, 2),
                                        percent(target, 2)));
}

/// A backlog that costs much, and seldom comes, is most of the variance.
void warn_of_rare_backlog(const PeriodicItem& item, const PeriodicPolicy& policy, const Arguments& arguments,
                          Report& report) {
  constexpr double kEnoughEvents = 10;
  constexpr double kRare = 1e-3;
  const double chance = 1 - policy.service_level;
  const auto replications = static_cast<double>(arguments.count("replications"));
  if (replications == 0 || item.shortage_cost == 0 || chance <= 0 || chance > kRare ||
      chance * replications >= kEnoughEvents)
    return;
  report.warnings.push_back(
      fmt::format("the simulated interval may miss the true cost: a backlog is so rare that it would take "
                  "about {:.1g} replications",
                  kEnoughEvents / chance));
}

Report single_item(const Arguments& arguments, const Context& context) {
  refuse(arguments, {"depot-up-to", "multiple"},
         "belongs to the two-stage system; give " RESTOCK_FLAG("depot-holding") " too");
  const PeriodicItem item = item_from(arguments);
  const PeriodicPolicy policy = solve_periodic(item, arguments.optional_number("order-up-to"),
                                               arguments.optional_number("interval"), context);
  const PeriodicPolicy certain = solve_periodic(item, {}, deterministic_interval(item), context);
  const std::optional<QrPolicy> qr = solve_qr(item);
  Report report{policy_json(item, policy)};
  warn_of_missed_target(item, policy, report);
  warn_of_rare_backlog(item, policy, arguments, report);
  report.result["deterministic"] = policy_json(item, certain);
  report.result["qr"] = qr ? Json{{"r", level_json(item, qr->reorder_point)},
                                  {"Q", level_json(item, qr->quantity)},
                                  {"cost_rate", qr->cost_rate}}
                           : Json();
  const std::string simulated = add_simulation(arguments, report, [&](std::uint64_t count) {
    return simulate_periodic(item, policy, count, context);
  });
  report.text = [=] {
    std::string text = fmt::format(
        "Order up to {} {}. That costs {} per unit of time.\n{} of demand is served at once, and {} of the "
        "time there is no backlog.\n{}\n",
        figure(policy.order_up_to),
        policy.interval > 0 ? "every " + duration(figure(policy.interval)) : "after every sale",
        figure(policy.cost_rate), percent(policy.fill_rate), percent(policy.service_level), simulated);
    if (certain.interval > 0) {
      text += fmt::format("If demand were certain, the best interval would be {}; here that costs {}.\n",
                          figure(certain.interval, 4), figure(certain.cost_rate));
    }
    if (qr)
      text += fmt::format("Watching the stock all the time, and ordering {} when it falls to {}, costs {}.\n",
                          figure(qr->quantity), figure(qr->reorder_point), figure(qr->cost_rate));
    return text;
  };
  if (policy.interval > 0) {
    report.plot = [=] {
      return cost_chart(policy.interval, policy.cost_rate,
                        [&](double interval) { return solve_periodic(item, {}, interval).cost_rate; });
    };
  }
  return report;
}

Report two_stages(const Arguments& arguments, const Context& context) {
  const SerialSystem system{item_from(arguments), arguments.number("depot-lead-time"),
                            arguments.number("depot-fixed-cost"), arguments.number("depot-holding")};
  SerialPolicy policy;
  if (arguments.has("order-up-to") || arguments.has("depot-up-to")) {
    const double store = arguments.number("order-up-to");
    if (store != std::floor(store) || std::abs(store) > 1e9)
      throw InputError(RESTOCK_FLAG("order-up-to") " must be a whole number, of at most 1e9");
    policy = {static_cast<int>(store), arguments.integer("depot-up-to"), arguments.number("interval"),
              arguments.integer("multiple")};
    policy.cost_rate = serial_cost(system, policy);
  } else {
    policy = solve_serial(system, arguments.optional_number("interval"),
                          arguments.optional_integer("multiple"), context);
  }
  Report report{{{"R", policy.store_up_to},
                 {"T", policy.interval},
                 {"cost_rate", policy.cost_rate},
                 {"qr", nullptr},
                 {"depot",
                  {{"R", policy.depot_up_to},
                   {"T", policy.multiple * policy.interval},
                   {"multiple", policy.multiple}}}}};
  const std::string simulated = add_simulation(arguments, report, [&](std::uint64_t count) {
    return simulate_serial(system, policy, count, context);
  });
  report.text = [=] {
    return fmt::format(
        "The store orders up to {} every {} time units.\nThe depot orders every {}, up to {} for itself and "
        "the store "
        "together.\nThat costs {} per unit of time.\n{}",
        policy.store_up_to, figure(policy.interval), figure(policy.multiple * policy.interval),
        policy.depot_up_to, figure(policy.cost_rate), simulated);
  };
  report.plot = [=] {
    return cost_chart(policy.interval, policy.cost_rate, [&](double interval) {
      return solve_serial(system, interval, policy.multiple).cost_rate;
    });
  };
  return report;
}

Report joint_plan(const Arguments& arguments, const Context& context) {
  refuse(arguments,
         {"rate", "holding", "shortage", "service-level", "fill-rate", "sigma", "batch-sizes", "batch-mean",
          "batch-cv2", "order-up-to", "interval", "depot-holding", "depot-lead-time", "depot-fixed-cost",
          "depot-up-to", "multiple"},
         "is for one item, and cannot go with an item table");
  Report report{.rows = "items"};
  Notes notes;
  const PeriodicTable rows = read_periodic_items(
      arguments.source("items"), {arguments.number("minor-cost"), arguments.optional_number("lead-time")},
      format_from(arguments), &notes);
  report.warn(notes);
  const std::vector<PeriodicItem>& items = rows.items;
  const JointPlan plan = plan_joint_replenishment(items, arguments.number("fixed-cost"), context);
  report.result = {
      {"T", plan.base_interval}, {"cost_rate", plan.cost_rate}, {"lower_bound", plan.lower_bound}};
  TextTable table{{"item", "at every nth visit", "order up to", "cost rate", "fill rate"}};
  plot::BarChart chart{"Each item's cost, without the visits", "cost per unit of time"};
  for (std::size_t i = 0; i < items.size(); ++i) {
    const PeriodicPolicy& policy = plan.items[i];
    const auto multiple =
        std::isinf(policy.interval) ? 0 : std::llround(policy.interval / plan.base_interval);
    Json& entry = report.result["items"].emplace_back(
        Json{{"item", rows.names[i]}, {"multiple", multiple}, {"joint_cost_share", plan.shares[i]}});
    entry.update(policy_json(items[i], policy));
    if (report.warnings.empty()) warn_of_rare_backlog(items[i], policy, arguments, report);
    table.rows.push_back({rows.names[i], multiple > 0 ? std::to_string(multiple) : "never",
                          figure(policy.order_up_to), figure(policy.cost_rate), percent(policy.fill_rate)});
    chart.bars.push_back({rows.names[i], {policy.cost_rate}});
  }
  const std::string simulated = add_simulation(arguments, report, [&](std::uint64_t count) {
    return simulate_joint_plan(items, plan, arguments.number("fixed-cost"), count, context);
  });
  report.text = [=] {
    return fmt::format(
        "Visit every {} time units. That costs {} per unit of time; no policy can cost less than {}.\n{}\n{}",
        figure(plan.base_interval), figure(plan.cost_rate), figure(plan.lower_bound), simulated,
        table.text());
  };
  report.plot = [=] { return plot::render({chart}); };
  return report;
}

Report compute_periodic(const Arguments& arguments, const Context& context) {
  if (arguments.has("items")) return joint_plan(arguments, context);
  refuse(arguments, {"minor-cost"}, "needs an item table");
  const bool has_depot = arguments.given("depot-holding") || arguments.given("depot-lead-time") ||
                         arguments.given("depot-fixed-cost");
  return has_depot ? two_stages(arguments, context) : single_item(arguments, context);
}

}  // namespace

Command periodic_command() {
  return {
      "periodic",
      "Find the best order-up-to level and review interval: for one item, a table of them, or a depot and a "
      "store",
      Parameters{
          {"items",
           Type::kInput,
           "ITEMS.csv",
           "for a joint plan: item, rate, lead_time, holding, shortage",
           {},
           Parameter::Need::kOptionalPositional},
          {"fixed-cost",
           Type::kNumber,
           "K",
           "cost of an order; with a table, of a visit",
           {},
           Parameter::Need::kRequired},
          {"rate", Type::kNumber, "X", "mean units demanded per unit of time"},
          {"lead-time", Type::kNumber, "L", "time from an order to its delivery"},
          {"holding", Type::kNumber, "H", "cost of a unit in stock per unit of time"},
          {"shortage", Type::kNumber, "P", "cost of a unit backlogged per unit of time"},
          {"service-level", Type::kNumber, "X", "or a target: the share of time with no backlog"},
          {"fill-rate", Type::kNumber, "X", "or a target: the share of demand served at once"},
          {"batch-sizes", Type::kText, "LAW", "units a customer takes, such as '1:0.5 2:0.5'"},
          {"batch-mean", Type::kNumber, "M", "or their mean", 1.0},
          {"batch-cv2", Type::kNumber, "V", "with their variance over the mean squared", 0.0},
          {"sigma", Type::kNumber, "S", "Brownian demand, with this deviation in one unit of time"},
          {"order-up-to", Type::kNumber, "R", "use this level instead of the best"},
          {"interval", Type::kNumber, "T", "use this interval instead of the best"},
          {"minor-cost", Type::kNumber, "KAPPA",
           "with a table: what each item adds to a visit, unless it has a minor_cost cell", 0.0},
          {"depot-holding", Type::kNumber, "H",
           "two stages: the depot's holding cost, to which " RESTOCK_FLAG("holding") " adds at the store"},
          {"depot-lead-time", Type::kNumber, "L", "the depot's lead time", 0.0},
          {"depot-fixed-cost", Type::kNumber, "K", "cost of the depot's order", 0.0},
          {"depot-up-to", Type::kInteger, "R", "use this level for depot and store together"},
          {"multiple", Type::kInteger, "N", "the depot orders every N intervals"},
          {"replications", Type::kInteger, "N", "also simulate this many cycles", std::int64_t{0}}} +
          format_parameters() + common_parameters(),
      compute_periodic, "periodic --rate 50 --lead-time 1 --fixed-cost 25 --holding 10 --shortage 25"};
}

}  // namespace restock::commands
