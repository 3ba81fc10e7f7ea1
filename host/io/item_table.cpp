#include "io/item_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "demand/demand_law.hpp"
#include "io/number_text.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"

namespace restock::io {
namespace {

bool is_total(std::string_view name) {
  if (!name.empty() && is_digit(name.back()))
    return false;  // As most names do, which saves making their keys.
  const std::string key = name_key(name);
  return key == "total" || key == "totals" || key == "sum" || key == "grandtotal";
}

bool is_sum_of_others(const std::vector<Item>& items) {
  if (items.size() < 3 || !is_total(items.back().name)) return false;
  double slots = 0;
  for (const Item& item : items) slots += item.slots;
  return slots == 2.0 * items.back().slots;
}

}  // namespace

// A probability has no thousands, so either decimal mark will do.
std::vector<std::pair<double, double>> parse_law(std::string_view text) {
  std::string spaced(text);
  std::replace(spaced.begin(), spaced.end(), ';', ' ');
  std::vector<std::pair<double, double>> law;
  for (std::string_view pair : split(spaced, ' ')) {
    if (pair.ends_with(',')) pair.remove_suffix(1);
    if (pair.empty()) continue;
    const auto parts = split(pair, ':');
    const NumberReadings value = read_number(parts.front());
    const NumberReadings chance = read_number(parts.back());
    const bool unclear = value.ambiguous() && parts.front().find(',') != std::string_view::npos;
    if (parts.size() != 2 || unclear || !(value.with_point || value.with_comma) ||
        !(chance.with_point || chance.with_comma)) {
      throw InputError(excerpt(pair) + " is not VALUE:PROBABILITY; write pairs such as 1:0.5 2:0.5");
    }
    law.emplace_back(value.with_point ? *value.with_point : *value.with_comma,
                     std::min(chance.with_point.value_or(HUGE_VAL), chance.with_comma.value_or(HUGE_VAL)));
  }
  if (law.empty()) throw InputError("there are no values; write pairs such as 1:0.5 2:0.5");
  return law;
}

std::string ItemNames::read(const Table& table, std::string_view group) {
  std::string name(table.text(column_));
  if (name.empty()) table.fail(column_, "the item's name is missing; fill it in, or delete the row");
  const auto [known, is_new] =
      lines_.try_emplace(group.empty() ? name : std::string(group) + '\0' + name, table.line());
  if (!is_new) {
    table.fail(column_,
               fmt::format("duplicate item {}, which is also on line {}; merge the rows or rename one",
                           excerpt(name), known->second));
  }
  if (is_total(name)) {
    notes_.warnings.push_back(
        fmt::format("{}, line {}: {} was read as an item; delete the row if it is a sum", table.name(),
                    table.line(), excerpt(name)));
  }
  return name;
}

void ItemNames::require_some(const Table& table) const {
  if (lines_.empty()) {
    throw InputError(fmt::format("{}, line {}: the table is empty; it has a header but no items",
                                 table.name(), table.line()));
  }
}

BatchColumns::BatchColumns(Table& table)
    : sizes_(table.find("batch_sizes")), mean_(table.find("batch_mean")), cv2_(table.find("batch_cv2")) {
  if (mean_ || cv2_) table.declare_numbers({table.require("batch_mean"), table.require("batch_cv2")});
}

Batches BatchColumns::read(Table& table) const {
  const auto filled = [&](const std::optional<std::size_t>& column) {
    return column && !table.cell(*column).empty();
  };
  const bool has_moments = filled(mean_) || filled(cv2_);
  Batches batches;
  if (filled(sizes_)) {
    if (has_moments) table.fail(*sizes_, "give batch_sizes, or batch_mean with batch_cv2, but not both");
    table.at_column(*sizes_, [&] {
      batches.sizes = parse_batch_sizes(table.cell(*sizes_));
      demand::batch_probabilities(batches);
    });
  } else if (has_moments) {
    batches.mean = table.amount(*mean_);
    batches.cv2 = table.amount(*cv2_);
    table.at_column(batches.mean < 1 ? *mean_ : *cv2_, [&] { demand::batch_probabilities(batches); });
  }
  return batches;
}

Table open_item_table(const Source& source, const TableFormat& format) {
  Table table(source, format, {"item", "slots", "rate", "stockout_cost"});
  table.require("item");
  return table;
}

ItemColumns::ItemColumns(Table& table)
    : slots_(table.require("slots")),
      rate_(table.require("rate")),
      cost_(table.require("stockout_cost")),
      site_(table.find("site")),
      least_(table.find("min_slots")),
      most_(table.find("max_slots")),
      batches_(table) {
  table.declare_numbers({slots_, rate_, cost_});
}

void ItemColumns::add_item(Table& table, std::string name, SiteItems& site) const {
  if (site.items.size() == kMostItems)
    table.fail(0, fmt::format("the site has more than {} items, the limit", kMostItems));
  Item& item = site.items.emplace_back();
  item.name = std::move(name);
  item.slots = table.whole(slots_, 0, kMostSlotsPerItem);
  item.rate = table.amount(rate_);
  item.stockout_cost = table.amount(cost_);
  item.batches = batches_.read(table);
  if (is_sum_of_others(site.items))
    table.fail(slots_, "this row is the sum of those above it, and not an item; delete it");
  const auto limit = [&](std::optional<std::size_t> column) {
    return column && !table.cell(*column).empty() ? std::optional(table.whole(*column, 0, kMostSlotsPerItem))
                                                  : std::nullopt;
  };
  if (least_ || most_) site.slot_limits.push_back({limit(least_), limit(most_)});
}

}  // namespace restock::io

namespace restock {

std::vector<BatchSize> parse_batch_sizes(std::string_view text) {
  std::vector<BatchSize> sizes;
  for (const auto& [units, probability] : io::parse_law(text)) {
    if (units != std::floor(units) || std::abs(units) > 1e9) {
      throw InputError(fmt::format("a batch size must be a whole number, not {}", units));
    }
    sizes.push_back({static_cast<int>(units), probability});
  }
  return sizes;
}

bool has_site_column(const Source& source, const TableFormat& format) {
  return io::Table(source, format, {"item", "site"}).find("site").has_value();
}

std::vector<Item> read_items(const Source& source, const TableFormat& format, Notes* notes) {
  ItemTable table = read_item_table(source, format);
  if (table.sites.size() > 1) {
    throw InputError(fmt::format("the site column of {} names {} sites, where one is wanted", source.name,
                                 table.sites.size()));
  }
  if (notes != nullptr) notes->add(table.notes);
  return std::move(table.sites.front().items);
}

ItemTable read_item_table(const Source& source, const TableFormat& format) {
  io::Table table = io::open_item_table(source, format);
  io::ItemNames names(table);
  const io::ItemColumns columns(table);
  ItemTable result;
  table.add_notes_to(&result.notes);
  while (table.next()) {
    const std::string site_name(columns.site(table));
    const auto [index, is_new] = result.site_index.try_emplace(site_name, result.sites.size());
    if (is_new) result.sites.push_back({site_name});
    columns.add_item(table, names.read(table, site_name), result.sites[index->second]);
  }
  names.require_some(table);
  result.notes.add(names.notes());
  return result;
}

std::string format_item_table(const std::vector<Item>& items, const std::vector<SlotLimits>& slot_limits) {
  const auto lists_sizes = [](const Item& item) { return !item.batches.sizes.empty(); };
  const auto has_moments = [](const Item& item) {
    return item.batches.sizes.empty() && item.batches.mean != 1;
  };
  const bool any_sizes = std::any_of(items.begin(), items.end(), lists_sizes);
  const bool any_moments = std::any_of(items.begin(), items.end(), has_moments);
  std::string csv = fmt::format("item,slots,rate,stockout_cost{}{}{}\n", any_sizes ? ",batch_sizes" : "",
                                any_moments ? ",batch_mean,batch_cv2" : "",
                                slot_limits.empty() ? "" : ",min_slots,max_slots");
  for (const Item& item : items) {
    csv += fmt::format("{},{},{},{}", text::csv_field(item.name), item.slots, item.rate, item.stockout_cost);
    if (any_sizes) csv += ',';
    for (const BatchSize& size : item.batches.sizes) {
      csv += fmt::format("{}{}:{}", csv.back() == ',' ? "" : " ", size.units, size.probability);
    }
    if (any_moments)
      csv += lists_sizes(item) ? ",," : fmt::format(",{},{}", item.batches.mean, item.batches.cv2);
    if (!slot_limits.empty()) {
      const SlotLimits& limits = slot_limits[&item - items.data()];
      for (const auto& limit : {limits.least, limits.most}) csv += limit ? fmt::format(",{}", *limit) : ",";
    }
    csv += '\n';
  }
  return csv;
}

}  // namespace restock
