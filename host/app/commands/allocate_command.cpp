#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/solution_text.hpp"
#include "restock/allocate.hpp"
#include "restock/error.hpp"
#include "restock/read.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

constexpr std::size_t kChangesShown = 20;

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
  const double saved =
      result.cost_rate == result.cost_rate_before ? 0 : 1 - result.cost_rate / result.cost_rate_before;
  const bool keeps_total =
      std::accumulate(site.items.begin(), site.items.end(), 0.0,
                      [](double sum, const Item& item) { return sum + item.slots; }) == total;
  if (std::abs(saved) < 1e-12 && keeps_total) {
    return fmt::format("{}\n\nThe present split costs {} {}, and {} is cheaper.\n", describe_site(site),
                       figure(result.cost_rate), per_time(site.in_days),
                       result.proven_optimal ? "no other" : "none that a search found");
  }
  return fmt::format(
      "{}\n\nWith {} shared out anew, the cost goes from {} to {} {} ({}).\n{}.\n{}\n\n{}",
      describe_site(site), counted(total, "slot"), figure(result.cost_rate_before), figure(result.cost_rate),
      per_time(site.in_days),
      std::isfinite(saved) ? percent(std::abs(saved)) + (saved < 0 ? " more" : " less") : "more",
      describe_policy(result.policy, site.in_days),
      result.proven_optimal
          ? "No other split is cheaper."
          : "This is the best split that a search found, starting from the exact best for a fixed cycle.",
      table.rows.empty() ? "  No item changes.\n" : table.text(kChangesShown));
}

Report compute_allocate(const Arguments& arguments, const Context& context) {
  Report report{.rows = "items"};
  const SiteItems table = items_from(arguments, report.warnings, Extras::kSlotLimits);
  const Site site = site_from(arguments, table, report.warnings);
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
  report.table = [=] { return format_item_table(items, table.slot_limits, table.in_days); };
  report.plot = [=] {
    return plot::render(
        {plot::LineChart{"Slots against demand", "units per unit of time", "slots", {before, after}}});
  };
  return report;
}

}  // namespace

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
