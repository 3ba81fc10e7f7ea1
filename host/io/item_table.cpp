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

/// FNV-1a
std::size_t hash_in_lower_case(std::string_view name) {
  constexpr std::size_t kPrime = 0x100000001B3;
  std::size_t hash = 0xCBF29CE484222325;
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

std::string ItemNames::read(const Table& table) {
  const std::string_view name = require(table);
  add(table, table.line(), name);
  return std::string(name);
}

std::string_view ItemNames::require(const Table& table) const {
  if (!table.is_blank(column_)) return table.text(column_);
  const std::string_view name = table.text(column_);
  table.fail(column_, fmt::format("the item's name is missing{}; fill it in, or delete the row",
                                  name.empty() ? "" : ", since " + excerpt(name) + " is a placeholder"));
}

void ItemNames::make_room() {
  constexpr std::size_t kLeastPlaces = 128;
  if (2 * known_.size() < places_.size()) return;
  places_.assign(std::max(kLeastPlaces, 2 * places_.size()), 0);
  known_.reserve(places_.size() / 2);
  for (std::size_t i = 0; i < known_.size(); ++i) {
    std::size_t place = known_[i].hash;
    while (places_[place & (places_.size() - 1)] != 0) ++place;
    places_[place & (places_.size() - 1)] = static_cast<std::uint32_t>(i + 1);
  }
}

void ItemNames::add(const Table& table, std::uint64_t line, std::string_view name) {
  make_room();
  const std::size_t hash = hash_in_lower_case(name);
  const std::size_t mask = places_.size() - 1;
  const Known* twin = nullptr;
  std::size_t place = hash;
  for (; places_[place & mask] != 0; ++place) {
    const Known& known = known_[places_[place & mask] - 1];
    if (known.hash != hash || lower(known.name) != lower(name)) continue;
    twin = &known;
    if (known.name != name) continue;
    throw table.fault_at(
        line, column_,
        fmt::format("duplicate item {}, which is also on line {}; merge the rows or rename one",
                    excerpt(name), known.line));
  }
  if (twin != nullptr) {
    notes_.warnings.push_back(
        fmt::format("{}, line {}: {} and {} differ only in letter case, and were kept apart", table.name(),
                    line, excerpt(twin->name), excerpt(name)));
  }
  known_.push_back({hash, line, std::string(name)});
  places_[place & mask] = static_cast<std::uint32_t>(known_.size());
  if (is_total_label(name)) {
    notes_.warnings.push_back(
        fmt::format("{}, line {}: {} was read as an item; delete the row if it is a sum", table.name(), line,
                    excerpt(name)));
  }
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
  note_total(table, table.line());
  return true;
}

void ItemNames::note_total(const Table& table, std::uint64_t line) {
  notes_.warnings.push_back(
      fmt::format("{}, line {}: this row is a total, and was left out", table.name(), line));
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
