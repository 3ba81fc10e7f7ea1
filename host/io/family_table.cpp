// The table of items that share an order cost.
#include <fmt/core.h>

#include <cmath>

#include "core/remedies.hpp"
#include "io/item_table.hpp"
#include "io/model_columns.hpp"
#include "restock/error.hpp"
#include "restock/text.hpp"
#include "runtime/checks.hpp"

namespace restock {
namespace {

struct FamilyRow {
  CanOrderItem item;  ///< Without its two setup costs.
  std::optional<double> minor_cost;
  std::optional<double> sigma;
  std::optional<double> variance;
  double unit_cost = 0;
  std::optional<JointLevels> levels;
};

/// A law such as "1:0.5 2:0.5".
std::vector<LeadTime> parse_lead_times(std::string_view text) {
  std::vector<LeadTime> law;
  double total = 0;
  for (const auto& [length, probability] : io::parse_law(text)) {
    law.push_back({length, probability});
    total += probability;
  }
  if (std::abs(total - 1) > 1e-6) {
    throw InputError("the lead times' probabilities sum to " + std::to_string(total) +
                     "; they must sum to 1");
  }
  return law;
}

std::vector<FamilyRow> read_family_table(const Source& source, const TableFormat& format,
                                         std::optional<double> lead_time, Notes* notes, io::TableKind kind) {
  io::Table table(source, format, {"item", "rate", "lead_time", "holding", "shortage", "fill_rate"});
  io::ItemNames names(table);
  const std::size_t rate = table.require("rate");
  const std::size_t holding = table.require("holding");
  const bool is_joint = kind == io::TableKind::kJoint;
  const auto lead = lead_time || is_joint ? table.find("lead_time") : table.require("lead_time");
  if (!lead && !lead_time) lead_time = 0;
  const auto variance = is_joint ? table.find("variance") : std::nullopt;
  const auto unit_cost = is_joint ? table.find("unit_cost") : std::nullopt;
  const auto shortage = table.find("shortage");
  const auto penalty = table.find("penalty");
  const auto fill_rate = table.find("fill_rate");
  const auto minor_cost = table.find("minor_cost");
  const auto sigma = table.find("sigma");
  const auto order_up_to = table.find("order_up_to");
  table.declare_numbers(
      {rate, holding, lead, shortage, penalty, fill_rate, minor_cost, sigma, variance, unit_cost});
  const io::BatchColumns batches(table);
  const auto filled = [&](std::optional<std::size_t> column) { return column && !table.is_blank(*column); };
  const auto amount = [&](std::optional<std::size_t> column) {
    return filled(column) ? std::optional(table.amount(*column)) : std::nullopt;
  };
  const auto positive = [&](std::size_t column) {
    if (table.amount(column) == 0) table.fail(column, "it must be above 0");
    return table.amount(column);
  };
  const auto level = [&](const char* name) {
    return table.whole(table.require(name), -100'000'000, 100'000'000);
  };

  const auto optional_level = [&](const char* name) {
    return filled(table.find(name)) ? std::optional(level(name)) : std::nullopt;
  };

  std::vector<FamilyRow> rows;
  while (table.next()) {
    if (rows.size() == kMostItems) table.fail(0, "there are more than 100000 items, the limit");
    if (names.skip_total(table)) continue;
    CanOrderItem item;
    item.name = names.read(table);
    item.rate = table.amount(rate);
    item.batches = batches.read(table);
    item.holding_cost = positive(holding);
    item.shortage_cost = amount(shortage).value_or(0);
    item.penalty = amount(penalty).value_or(0);
    item.fill_rate = amount(fill_rate);
    if (item.fill_rate >= 1)
      table.fail(
          *fill_rate,
          "a fill rate of 1 or more cannot be met with any finite stock; give one below 1, such as 0.99");
    if (filled(lead) && table.cell(*lead).find(':') != std::string_view::npos) {
      table.at_column(*lead, [&] { item.lead_time = parse_lead_times(table.cell(*lead)); });
    } else {
      item.lead_time = {{filled(lead) || !lead_time ? table.amount(*lead) : *lead_time}};
    }
    if (filled(order_up_to) && kind == io::TableKind::kCanOrder)
      item.rule = {level("order_up_to"), level("can_order"), level("must_order")};
    FamilyRow& row = rows.emplace_back();
    row.item = std::move(item);
    row.minor_cost = amount(minor_cost);
    row.sigma = amount(sigma);
    row.variance = amount(variance);
    row.unit_cost = amount(unit_cost).value_or(0);
    if (!is_joint || !order_up_to) continue;
    const int top = level("order_up_to");
    row.levels = {top, optional_level("can_order").value_or(top - 1), optional_level("must_order"),
                  optional_level("base_level")};
  }
  names.require_some(table);
  table.add_notes_to(notes);
  if (notes != nullptr) notes->add(names.notes());
  if (notes != nullptr) notes->add(io::unused_model_columns(table, kind));
  return rows;
}

}  // namespace

std::vector<CanOrderItem> read_can_order_items(const Source& source, double fixed_cost,
                                               const FamilyDefaults& defaults, const TableFormat& format,
                                               Notes* notes) {
  runtime::require_amount("the fixed cost", fixed_cost);
  runtime::require_amount("the minor cost", defaults.minor_cost);
  if (defaults.minor_cost > fixed_cost) {
    throw InputError(
        "the minor cost is above the fixed cost, which is the whole cost of an order for one item and "
        "includes it",
        {remedy::lower(Setting::kMinorCost)});
  }
  std::vector<CanOrderItem> items;
  for (FamilyRow& row :
       read_family_table(source, format, defaults.lead_time, notes, io::TableKind::kCanOrder)) {
    if (row.sigma) {
      throw InputError(
          fmt::format("item '{}': can-order does not cover Brownian demand; leave out sigma", row.item.name));
    }
    row.item.joining_cost = row.minor_cost.value_or(defaults.minor_cost);
    row.item.trigger_cost = row.minor_cost ? fixed_cost - defaults.minor_cost + *row.minor_cost : fixed_cost;
    items.push_back(std::move(row.item));
  }
  return items;
}

JointTable read_joint_items(const Source& source, const FamilyDefaults& defaults, const TableFormat& format,
                            Notes* notes) {
  JointTable table;
  for (const FamilyRow& row :
       read_family_table(source, format, defaults.lead_time, notes, io::TableKind::kJoint)) {
    const CanOrderItem& item = row.item;
    if (item.lead_time.size() > 1 || item.fill_rate || row.sigma) {
      throw InputError(
          fmt::format("item '{}': joint takes no fill_rate or random lead time, which can-order covers, "
                      "and no sigma, which periodic covers",
                      item.name));
    }
    table.items.push_back({item.name, item.rate, item.holding_cost, item.shortage_cost, item.penalty,
                           row.minor_cost.value_or(defaults.minor_cost), row.unit_cost,
                           item.lead_time[0].length, row.variance});
    table.items.back().batches = item.batches;
    if (row.levels) table.levels.push_back(*row.levels);
  }
  return table;
}

std::string format_joint_table(const std::vector<JointItem>& items, const std::vector<JointLevels>& levels) {
  if (!levels.empty() && levels.size() != items.size())
    throw InputError(fmt::format("there are {} sets of levels for {} items", levels.size(), items.size()));
  const auto cell = [](const auto& value) { return value ? fmt::format(",{}", *value) : ","; };
  std::string csv =
      "item,rate,holding,shortage,penalty,minor_cost,unit_cost,lead_time,variance,batch_sizes,batch_mean,"
      "batch_cv2";
  csv += levels.empty() ? "\n" : ",order_up_to,can_order,must_order,base_level\n";
  for (std::size_t i = 0; i < items.size(); ++i) {
    const JointItem& item = items[i];
    csv += fmt::format("{},{},{},{},{},{},{},{}{},{}", text::csv_field(item.name), item.rate,
                       item.holding_cost, item.shortage_cost, item.penalty, item.minor_cost, item.unit_cost,
                       item.lead_time, cell(item.variance), io::format_batch_sizes(item.batches.sizes));
    const bool has_moments = item.batches.sizes.empty() && item.batches.mean != 1;
    csv += has_moments ? fmt::format(",{},{}", item.batches.mean, item.batches.cv2) : ",,";
    if (!levels.empty()) {
      csv += fmt::format(",{},{}{}{}", levels[i].order_up_to, levels[i].can_order, cell(levels[i].must_order),
                         cell(levels[i].base));
    }
    csv += '\n';
  }
  return csv;
}

PeriodicTable read_periodic_items(const Source& source, const FamilyDefaults& defaults,
                                  const TableFormat& format, Notes* notes) {
  PeriodicTable table;
  for (const FamilyRow& row :
       read_family_table(source, format, defaults.lead_time, notes, io::TableKind::kPeriodic)) {
    const CanOrderItem& item = row.item;
    if (item.lead_time.size() > 1 || item.shortage_cost == 0 || item.fill_rate || item.penalty > 0) {
      throw InputError(
          fmt::format("item '{}': a joint plan needs a shortage cost and a fixed lead time; can-order covers "
                      "fill_rate, penalty and random lead times",
                      item.name));
    }
    table.names.push_back(item.name);
    table.items.push_back({item.rate, item.lead_time[0].length, row.minor_cost.value_or(defaults.minor_cost),
                           item.holding_cost, item.shortage_cost, item.batches, row.sigma});
  }
  return table;
}

}  // namespace restock
