#include "io/family_table.hpp"

#include <cmath>

#include "io/item_table.hpp"
#include "restock/error.hpp"

namespace restock::io {

std::vector<FamilyRow> read_family_table(const Source& source, const TableFormat& format,
                                         std::optional<double> lead_time, std::vector<std::string>& notes) {
  Table table(source, format, {"item", "rate", "lead_time", "holding", "shortage", "fill_rate"});
  ItemNames names(table);
  const std::size_t rate = table.require("rate");
  const std::size_t holding = table.require("holding");
  const auto lead = lead_time ? table.find("lead_time") : table.require("lead_time");
  const auto shortage = table.find("shortage"), penalty = table.find("penalty"),
             fill_rate = table.find("fill_rate");
  const auto minor_cost = table.find("minor_cost"), sigma = table.find("sigma"),
             order_up_to = table.find("order_up_to");
  table.declare_numbers({rate, holding, lead, shortage, penalty, fill_rate, minor_cost, sigma});
  const BatchColumns batches(table);
  const auto filled = [&](std::optional<std::size_t> column) {
    return column && !table.cell(*column).empty();
  };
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

  std::vector<FamilyRow> rows;
  while (table.next()) {
    if (rows.size() == kMostItems) table.fail(0, "there are more than 100000 items, the limit");
    CanOrderItem item{names.read(table),           positive(rate),
                      batches.read(table),         {},
                      positive(holding),           amount(shortage).value_or(0),
                      amount(penalty).value_or(0), amount(fill_rate)};
    if (item.fill_rate >= 1)
      table.fail(
          *fill_rate,
          "a fill rate of 1 or more cannot be met with any finite stock; give one below 1, such as 0.99");
    if (filled(lead) && table.cell(*lead).find(':') != std::string_view::npos) {
      table.at_column(*lead, [&] {
        double total = 0;
        for (const auto& [length, probability] : parse_law(table.cell(*lead)))
          total += item.lead_time.emplace_back(LeadTime{length, probability}).probability;
        if (std::abs(total - 1) > 1e-6)
          throw InputError("the lead times' probabilities sum to " + std::to_string(total) +
                           "; they must sum to 1");
      });
    } else {
      item.lead_time = {{filled(lead) || !lead_time ? table.amount(*lead) : *lead_time}};
    }
    if (filled(order_up_to)) item.rule = {level("order_up_to"), level("can_order"), level("must_order")};
    rows.push_back({std::move(item), amount(minor_cost), amount(sigma)});
  }
  names.require_some(table);
  for (const auto& more : {table.notes(), names.notes()}) notes.insert(notes.end(), more.begin(), more.end());
  return rows;
}

}  // namespace restock::io
