#include "io/item_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "demand/demand_law.hpp"
#include "io/cell_words.hpp"
#include "io/number_text.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"

namespace restock::io {
namespace {

/// FNV-1a, which goes on from `hash`.
std::size_t hash_in_lower_case(std::string_view name, std::size_t hash = 0xCBF29CE484222325) {
  constexpr std::size_t kPrime = 0x100000001B3;
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(lower(c))) * kPrime;
  return hash;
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

std::string format_batch_sizes(const std::vector<BatchSize>& sizes) {
  std::string text;
  for (const BatchSize& size : sizes)
    text += fmt::format("{}{}:{}", text.empty() ? "" : " ", size.units, size.probability);
  return text;
}

std::string ItemNames::read(const Table& table, std::string_view group) {
  std::string name(table.text(column_));
  if (table.is_blank(column_)) {
    table.fail(column_, fmt::format("the item's name is missing{}; fill it in, or delete the row",
                                    name.empty() ? "" : ", since " + excerpt(name) + " is a placeholder"));
  }
  const std::size_t key = hash_in_lower_case(name, hash_in_lower_case(group));
  const Known* twin = nullptr;
  for (auto [other, end] = known_.equal_range(key); other != end; ++other) {
    const Known& known = other->second;
    if (known.group != group || lower(known.name) != lower(name)) continue;
    twin = &known;
    if (known.name != name) continue;
    table.fail(column_,
               fmt::format("duplicate item {}, which is also on line {}; merge the rows or rename one",
                           excerpt(name), known.line));
  }
  if (twin != nullptr) {
    notes_.warnings.push_back(
        fmt::format("{}, line {}: {} and {} differ only in letter case, and were kept apart", table.name(),
                    table.line(), excerpt(twin->name), excerpt(name)));
  }
  known_.emplace(key, Known{table.line(), std::string(group), name});
  if (is_total_label(name)) {
    notes_.warnings.push_back(
        fmt::format("{}, line {}: {} was read as an item; delete the row if it is a sum", table.name(),
                    table.line(), excerpt(name)));
  }
  return name;
}

// Sorting hashes takes far less memory than a second index of a million names.
std::map<std::size_t, std::string> warn_of_twin_sites(
    const Table& table, std::size_t sites, const std::function<std::string_view(std::size_t)>& name) {
  std::vector<std::pair<std::size_t, std::size_t>> hashes(sites);
  for (std::size_t i = 0; i < sites; ++i) hashes[i] = {hash_in_lower_case(name(i)), i};
  std::sort(hashes.begin(), hashes.end());
  std::map<std::size_t, std::string> warnings;
  for (std::size_t i = 1; i < sites; ++i) {
    if (hashes[i - 1].first != hashes[i].first) continue;
    const std::string_view earlier = name(hashes[i - 1].second);
    const std::string_view later = name(hashes[i].second);
    if (lower(earlier) != lower(later)) continue;
    warnings[hashes[i].second] =
        fmt::format("{}: the sites {} and {} differ only in letter case, and were kept apart", table.name(),
                    excerpt(earlier), excerpt(later));
  }
  return warnings;
}

bool ItemNames::names_total(const Table& table) const {
  return is_total_label(table.cell(column_)) || (table.cell(column_).empty() && table.is_total_row());
}

bool ItemNames::skip_total(const Table& table) {
  if (!names_total(table)) return false;
  notes_.warnings.push_back(
      fmt::format("{}, line {}: this row is a total, and was left out", table.name(), table.line()));
  return true;
}

void ItemNames::require_some(const Table& table) const {
  if (known_.empty()) {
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
    return column && !table.is_blank(*column);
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
      pack_(table.find("pack")),
      time_unit_(table.find("time_unit")),
      batches_(table) {
  table.declare_numbers({slots_, rate_, cost_});
}

bool ItemColumns::is_fleet_total(const Table& table) const {
  if (!site_) return false;
  const std::string_view site = table.cell(*site_);
  return site.empty() ? table.is_total_row() : is_total_label(site) && table.is_blank(table.require("item"));
}

bool ItemColumns::is_total(Table& table, const ItemNames& names, const SiteItems& site) const {
  if (!names.names_total(table)) return false;
  if (table.is_blank(slots_) || table.is_blank(rate_) || table.is_blank(cost_) ||
      table.is_blank(table.require("item")))
    return true;
  double slots = 0;
  for (const Item& item : site.items) slots += item.slots;
  return site.items.size() >= 2 && table.number(slots_) == slots;
}

void ItemColumns::add_item(Table& table, std::string name, SiteItems& site) const {
  const std::string unit = time_unit_ ? lower(table.cell(*time_unit_)) : "";
  site.in_days = (unit == "day" || unit == "days") && (site.in_days || site.items.empty());
  if (site.items.size() == kMostItems)
    table.fail(0, fmt::format("the site has more than {} items, the limit", kMostItems));
  Item& item = site.items.emplace_back();
  item.name = std::move(name);
  item.slots = table.whole(slots_, 0, kMostSlotsPerItem);
  item.rate = table.amount(rate_);
  item.stockout_cost = table.amount(cost_);
  item.batches = batches_.read(table);
  const auto limit = [&](std::optional<std::size_t> column) {
    return column && !table.is_blank(*column) ? std::optional(table.whole(*column, 0, kMostSlotsPerItem))
                                              : std::nullopt;
  };
  if (pack_) site.packs.push_back(table.is_blank(*pack_) ? 1 : table.whole(*pack_, 1, kMostSlotsPerItem));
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
    if (columns.is_fleet_total(table) && table.skip_total_row(result.notes)) continue;
    const std::string site_name(columns.site(table));
    const auto [index, is_new] = result.site_index.try_emplace(site_name, result.sites.size());
    if (is_new) result.sites.push_back({site_name});
    if (columns.is_total(table, names, result.sites[index->second]) && names.skip_total(table)) continue;
    columns.add_item(table, names.read(table, site_name), result.sites[index->second]);
  }
  names.require_some(table);
  result.notes.add(names.notes());
  const auto name_of = [&](std::size_t i) -> std::string_view { return result.sites[i].name; };
  for (const auto& [site, warning] : io::warn_of_twin_sites(table, result.sites.size(), name_of))
    result.notes.warnings.push_back(warning);
  return result;
}

// The sites' own tables would differ in their batch columns, so all items are written as one.
std::string format_fleet_table(const std::vector<SiteItems>& sites) {
  std::vector<Item> items;
  std::vector<std::string> prefixes{"site"};
  for (const SiteItems& site : sites) {
    items.insert(items.end(), site.items.begin(), site.items.end());
    prefixes.insert(prefixes.end(), site.items.size(), text::csv_field(site.name));
  }
  std::string csv;
  std::size_t row = 0;
  bool is_quoted = false;
  bool starts_row = true;
  const bool in_days =
      std::all_of(sites.begin(), sites.end(), [](const SiteItems& site) { return site.in_days; });
  for (const char c : format_item_table(items, {}, in_days)) {
    if (starts_row) csv += prefixes[row++] + ',';
    csv += c;
    is_quoted = is_quoted != (c == '"');
    starts_row = c == '\n' && !is_quoted;
  }
  return csv;
}

std::string format_item_table(const std::vector<Item>& items, const std::vector<SlotLimits>& slot_limits,
                              bool in_days) {
  const auto lists_sizes = [](const Item& item) { return !item.batches.sizes.empty(); };
  const auto has_moments = [](const Item& item) {
    return item.batches.sizes.empty() && item.batches.mean != 1;
  };
  const bool any_sizes = std::any_of(items.begin(), items.end(), lists_sizes);
  const bool any_moments = std::any_of(items.begin(), items.end(), has_moments);
  std::string csv =
      fmt::format("item,slots,rate,stockout_cost{}{}{}{}\n", any_sizes ? ",batch_sizes" : "",
                  any_moments ? ",batch_mean,batch_cv2" : "",
                  slot_limits.empty() ? "" : ",min_slots,max_slots", in_days ? ",time_unit" : "");
  for (const Item& item : items) {
    csv += fmt::format("{},{},{},{}", text::csv_field(item.name), item.slots, item.rate, item.stockout_cost);
    if (any_sizes) csv += ',' + io::format_batch_sizes(item.batches.sizes);
    if (any_moments)
      csv += lists_sizes(item) ? ",," : fmt::format(",{},{}", item.batches.mean, item.batches.cv2);
    if (!slot_limits.empty()) {
      const SlotLimits& limits = slot_limits[&item - items.data()];
      for (const auto& limit : {limits.least, limits.most}) csv += limit ? fmt::format(",{}", *limit) : ",";
    }
    csv += in_days ? ",day\n" : "\n";
  }
  return csv;
}

}  // namespace restock
