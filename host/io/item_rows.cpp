#include "io/item_rows.hpp"

#include <fmt/core.h>

#include "io/cell_words.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

SiteSetting parse_setting(Table& table, std::optional<std::size_t> column) {
  if (!column || table.is_blank(*column)) return {};
  try {
    return {table.amount(*column)};
  } catch (const InputError&) {
    return {std::nullopt, std::current_exception()};
  }
}

/// A site's rows may repeat its value, or leave it blank.
void add_setting(const Table& table, std::uint64_t line, std::optional<std::size_t> column,
                 const SiteSetting& cell, SiteSetting& setting) {
  if (setting.fault || (!cell.value && !cell.fault)) return;
  if (!setting.value || cell.fault) {
    setting = cell;
  } else if (cell.value != setting.value) {
    const std::string problem = fmt::format("a site has one value here, and this one has both {} and {}",
                                            *setting.value, *cell.value);
    setting = {std::nullopt, std::make_exception_ptr(table.fault_at(line, *column, problem))};
  }
}

bool is_total(const RowExtras& extras, const SiteItems& site) {
  if (!extras.slots_of_total) return extras.is_total;
  double slots = 0;
  for (const Item& item : site.items) slots += item.slots;
  return site.items.size() >= 2 && *extras.slots_of_total == slots;
}

}  // namespace

Table open_item_table(const Source& source, const TableFormat& format) {
  return {source, format, {"item", "slots", "rate", "stockout_cost"}};
}

ItemColumns::ItemColumns(Table& table)
    : names_(table),
      item_(table.require("item")),
      slots_(table.require("slots")),
      rate_(table.require("rate")),
      cost_(table.require("stockout_cost")),
      site_(table.find("site")),
      least_(table.find("min_slots")),
      most_(table.find("max_slots")),
      pack_(table.find("pack")),
      time_unit_(table.find("time_unit")),
      fixed_cost_(site_ ? table.find("fixed_cost") : std::nullopt),
      lead_time_(site_ ? table.find("lead_time") : std::nullopt),
      longest_cycle_(site_ ? table.find("longest_cycle") : std::nullopt),
      batches_(table),
      has_extras_(least_ || most_ || pack_ || fixed_cost_ || lead_time_ || longest_cycle_ ||
                  batches_.are_present()) {
  table.declare_numbers({slots_, rate_, cost_});
}

bool ItemColumns::is_fleet_total(const Table& table) const {
  if (!site_) return false;
  const std::string_view site = table.cell(*site_);
  return site.empty() ? table.is_total_row() : is_total_label(site) && table.is_blank(item_);
}

void ItemColumns::parse(Table& table, ItemRows& parsed) const {
  ItemRow& row = parsed.rows.emplace_back();
  row.line = table.line();
  const auto extras = [&]() -> RowExtras& {
    if (row.extras != ItemRow::kNoExtras) return parsed.extras.back();
    row.extras = static_cast<std::uint32_t>(parsed.extras.size());
    return parsed.extras.emplace_back();
  };
  try {
    table.require_no_more_cells();
    if (names_.names_total(table)) parse_total(table, extras());
    const std::string_view name = names_.require(table);
    row.name_start = static_cast<std::uint32_t>(parsed.names.size());
    row.name_size = static_cast<std::uint32_t>(name.size());
    parsed.names += name;
    row.slots = table.whole(slots_, 0, kMostSlotsPerItem);
    row.rate = table.amount(rate_);
    row.stockout_cost = table.amount(cost_);
    if (time_unit_) {
      const std::string unit = lower(table.cell(*time_unit_));
      row.in_days = unit == "day" || unit == "days";
    }
    if (has_extras_) parse_extras(table, extras());
  } catch (const InputError&) {
    extras().fault = std::current_exception();
  }
}

void ItemColumns::parse_total(Table& table, RowExtras& extras) const {
  extras.is_total =
      table.is_blank(slots_) || table.is_blank(rate_) || table.is_blank(cost_) || table.is_blank(item_);
  if (!extras.is_total) extras.slots_of_total = table.number(slots_);
}

void ItemColumns::parse_extras(Table& table, RowExtras& extras) const {
  const auto whole = [&](std::optional<std::size_t> column, int least) {
    return column && !table.is_blank(*column) ? std::optional(table.whole(*column, least, kMostSlotsPerItem))
                                              : std::nullopt;
  };
  extras.batches = batches_.read(table);
  extras.pack = whole(pack_, 1).value_or(1);
  extras.slot_limits = {whole(least_, 0), whole(most_, 0)};
  extras.fixed_cost = parse_setting(table, fixed_cost_);
  extras.lead_time = parse_setting(table, lead_time_);
  extras.longest_cycle = parse_setting(table, longest_cycle_);
}

void ItemColumns::add_to_site(const Table& table, const ItemRows& parsed, std::span<const ItemRow> rows,
                              ItemNames& names, SiteItems& site) const {
  const RowExtras none;
  for (const ItemRow& row : rows) {
    const RowExtras& extras = row.extras == ItemRow::kNoExtras ? none : parsed.extras[row.extras];
    if (is_total(extras, site)) {
      names.note_total(table, row.line);
      continue;
    }
    if (extras.fault) std::rethrow_exception(extras.fault);
    if (site.items.size() == kMostItems)
      throw table.fault_at(row.line, 0,
                           fmt::format("the site has more than {} items, the limit", kMostItems));
    const std::string_view name = std::string_view(parsed.names).substr(row.name_start, row.name_size);
    names.add(table, row.line, name);
    site.in_days = row.in_days && (site.in_days || site.items.empty());
    site.items.push_back({std::string(name), row.slots, row.rate, row.stockout_cost, extras.batches});
    if (pack_) site.packs.push_back(extras.pack);
    if (least_ || most_) site.slot_limits.push_back(extras.slot_limits);
    add_setting(table, row.line, fixed_cost_, extras.fixed_cost, site.fixed_cost);
    add_setting(table, row.line, lead_time_, extras.lead_time, site.lead_time);
    add_setting(table, row.line, longest_cycle_, extras.longest_cycle, site.longest_cycle);
  }
}

}  // namespace restock::io
