// `decide` and `allocate`.
#include <fmt/format.h>

#include <cmath>

#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/solution_text.hpp"
#include "restock/allocate.hpp"
#include "restock/decide.hpp"
#include "restock/error.hpp"
#include "restock/read.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

constexpr std::size_t kDriversShown = 5;
constexpr std::size_t kChangesShown = 20;

std::vector<std::size_t> drivers(const Decision& decision, std::size_t count) {
  std::vector<double> fees;
  for (const ItemStatus& item : decision.items) fees.push_back(item.at_floor ? HUGE_VAL : item.fee);
  return largest_first(fees, count);
}

std::string decision_text(const Site& site, const std::vector<int>& levels, const Decision& decision) {
  const bool by_floor = decision.restock && decision.ghat <= decision.threshold;
  std::string text = fmt::format("{} The site's risk is {}, {} of the threshold {}{}.\n{}\n\n",
                                 decision.restock ? "Send the van." : "Wait.", figure(decision.ghat, 4),
                                 percent(decision.ghat / decision.threshold, 0), figure(decision.threshold),
                                 by_floor ? ", but a level is at the floor" : "", kRiskExplained);
  TextTable causes{{"what drives it", "level", "slots", "share of the risk", "more sales would call"}};
  for (const std::size_t i : drivers(decision, kDriversShown)) {
    const ItemStatus& item = decision.items[i];
    causes.rows.push_back({site.items[i].name + (item.at_floor ? " (at the floor)" : ""),
                           std::to_string(levels[i]), std::to_string(site.items[i].slots),
                           percent(item.fee / decision.ghat, 0), figure(item.sales_to_call)});
  }
  TextTable picks{
      {decision.restock ? "pick list" : "pick list, if you go anyway", "missing now", "expected on arrival"}};
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const ItemStatus& item = decision.items[i];
    if (item.refill_on_arrival >= 0.5)
      picks.rows.push_back(
          {site.items[i].name, std::to_string(item.refill), fmt::format("{:.1f}", item.refill_on_arrival)});
  }
  return text + causes.text() +
         (picks.rows.empty() ? "" : "\n" + picks.text(decision.restock ? picks.rows.size() : kDriversShown));
}

Report compute_decide(const Arguments& given, const Context& context) {
  Arguments arguments = given;
  if (arguments.has("threshold") && !arguments.has("fixed-cost")) arguments.set("fixed-cost", 0.0);
  Report report{.rows = "items"};
  const Site site = site_from(arguments, report.warnings);
  Notes notes;
  const std::vector<int> levels =
      read_levels(arguments.source("levels"), site.items, format_from(arguments), &notes);
  report.warn(notes);
  const Decision decision =
      decide(site, levels, arguments.optional_number("threshold"), options_from(arguments), context);
  report.backend = decision.provenance.backend;
  report.warn(decision.provenance.warnings);
  report.result = {
      {"restock", decision.restock},
      {"ghat", decision.ghat},
      {"threshold", decision.threshold},
      {"share_of_threshold", decision.threshold > 0 ? Json(decision.ghat / decision.threshold) : Json()}};
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const ItemStatus& item = decision.items[i];
    report.result["items"].push_back({{"item", site.items[i].name},
                                      {"level", levels[i]},
                                      {"slots", site.items[i].slots},
                                      {"refill", item.refill},
                                      {"refill_on_arrival", item.refill_on_arrival},
                                      {"fee", item.fee},
                                      {"sales_to_call", or_null(item.sales_to_call)},
                                      {"at_floor", item.at_floor}});
  }
  report.text = [=] { return decision_text(site, levels, decision); };
  report.plot = [=] {
    plot::BarChart chart{fmt::format("Risk {} against the threshold {}", figure(decision.ghat, 4),
                                     figure(decision.threshold, 4)),
                         "the item's part of the risk"};
    for (const std::size_t i : drivers(decision, 15))
      chart.bars.push_back({site.items[i].name, {decision.items[i].fee}});
    return plot::render({chart});
  };
  return report;
}

/// The flags, unless an item's own min_slots or max_slots cell says otherwise.
std::vector<SlotRange> ranges_from(const Arguments& arguments, const SiteItems& table) {
  std::vector<SlotRange> ranges(table.items.size(),
                                {arguments.integer("min-slots"), arguments.integer("max-slots")});
  for (std::size_t i = 0; i < table.slot_limits.size(); ++i) {
    ranges[i].most =
        table.slot_limits[i].most.value_or(std::max(ranges[i].most, table.slot_limits[i].least.value_or(0)));
    ranges[i].least = table.slot_limits[i].least.value_or(
        table.slot_limits[i].most ? std::min(ranges[i].least, ranges[i].most) : ranges[i].least);
  }
  return ranges;
}

std::string allocation_text(const Site& site, const Allocation& result, int total) {
  std::vector<double> changes;
  for (std::size_t i = 0; i < site.items.size(); ++i)
    changes.push_back(std::abs(result.slots[i] - site.items[i].slots));
  TextTable table{{"largest changes", "slots before", "slots after"}};
  for (const std::size_t i : largest_first(changes, changes.size())) {
    if (changes[i] > 0)
      table.rows.push_back(
          {site.items[i].name, std::to_string(site.items[i].slots), std::to_string(result.slots[i])});
  }
  const double saved = 1 - result.cost_rate / result.cost_rate_before;
  return fmt::format(
      "{}\n\nWith {} shared out anew, the cost per unit of time goes from {} to {} ({} {}).\n{}.\n{}\n\n{}",
      describe_site(site), counted(total, "slot"), figure(result.cost_rate_before), figure(result.cost_rate),
      percent(std::abs(saved)), saved < 0 ? "more" : "less", describe_policy(result.policy),
      result.proven_optimal
          ? "No other split is cheaper."
          : "This is the best split that a search found, starting from the exact best for a fixed cycle.",
      table.rows.empty() ? "  No item changes.\n" : table.text(kChangesShown));
}

Report compute_allocate(const Arguments& arguments, const Context& context) {
  Report report{.rows = "items"};
  const SiteItems table = items_from(arguments, report.warnings);
  const Site site = site_from(arguments, table.items);
  double own_total = 0;
  for (const Item& item : site.items) own_total += item.slots;
  const int total =
      arguments.optional_integer("total-slots").value_or(static_cast<int>(std::min(own_total, 2e9)));
  const Allocation result =
      allocate(site, {total, ranges_from(arguments, table), arguments.text("policy") != "optimal"}, context);
  report.backend = result.backend;
  report.warn(result.warnings);
  report.result = {
      {"cost_rate", result.cost_rate},
      {"cost_rate_before", result.cost_rate_before},
      {"rule", to_string(result.policy)},
      {"proven_optimal", result.proven_optimal},
      {"total_slots", total},
      {"fixed_cycle",
       {{"cycle_length", or_null(result.cycle.cycle_length)}, {"cost_rate", result.cycle.cost_rate}}}};
  std::vector<Item> items = table.items;
  plot::Series before{"before", plot::Series::Style::kPoints};
  plot::Series after{"after", plot::Series::Style::kPoints};
  for (std::size_t i = 0; i < items.size(); ++i) {
    report.result["items"].push_back({{"item", items[i].name},
                                      {"slots", result.slots[i]},
                                      {"slots_before", items[i].slots},
                                      {"fixed_cycle_slots", result.cycle_slots[i]}});
    before.x.push_back(site.items[i].rate);
    before.y.push_back(items[i].slots);
    after.y.push_back(result.slots[i]);
    items[i].slots = result.slots[i];
  }
  after.x = before.x;
  report.text = [=] { return allocation_text(site, result, total); };
  report.table = [=] { return format_item_table(items, table.slot_limits); };
  report.plot = [=] {
    return plot::render(
        {plot::LineChart{"Slots against demand", "units per unit of time", "slots", {before, after}}});
  };
  return report;
}

}  // namespace

Command decide_command() {
  Parameters site = site_parameters();
  for (Parameter& parameter : site) {
    if (parameter.name != "fixed-cost") continue;
    parameter.need = Need::kOptional;
    parameter.help += ", unless --threshold is given";
  }
  return {"decide", "Say from today's levels whether to send the van, and what to load",
          site +
              Parameters{{"levels",
                          Type::kInput,
                          "LEVELS.csv",
                          "table with columns item and level",
                          {},
                          Need::kRequired},
                         {"threshold", Type::kNumber, "X",
                          "a threshold from an earlier solve, to use instead of solving"}} +
              exact_parameters() + common_parameters(),
          compute_decide,
          "decide examples/paper.csv --fixed-cost 10 --lead-time 1 --levels examples/paper-levels.csv"};
}

Command allocate_command() {
  return {"allocate", "Share a site's slots out among its items at the least cost",
          site_parameters() +
              Parameters{{"total-slots", Type::kInteger, "C",
                          "slots to share out (default: as many as there are now)"},
                         {"min-slots", Type::kInteger, "N", "least slots of an item with no min_slots cell",
                          std::int64_t{SlotRange().least}},
                         {"max-slots", Type::kInteger, "N", "most slots of an item with no max_slots cell",
                          std::int64_t{SlotRange().most}},
                         {"policy",
                          Type::kText,
                          "P",
                          "how the site will be served",
                          "optimal",
                          {},
                          {"optimal", "cycle:optimal"}}} +
              common_parameters(),
          compute_allocate, "allocate examples/slots3.csv --fixed-cost 12 --lead-time 0.5 --total-slots 12"};
}

}  // namespace restock::commands
