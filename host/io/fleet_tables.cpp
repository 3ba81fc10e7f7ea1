#include "restock/fleet_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_set>

#include "io/date_column.hpp"
#include "io/table.hpp"
#include "io/text.hpp"

namespace restock {
namespace {

constexpr int kUnread = INT32_MIN;
constexpr int kLargestLevel = 1'000'000'000;

template <class Named>
std::string nearest_name(const std::string_view name, const Named& all) {
  std::vector<std::string> names;
  for (const auto& one : all) names.push_back(one.name);
  return text::excerpt(text::nearest(name, names));
}

/// Rows mostly come in the item table's order, so the search starts at `guess`.
std::optional<std::size_t> find_item(const std::vector<Item>& items, std::string_view name,
                                     std::size_t guess) {
  for (std::size_t step = 0; step < items.size(); ++step) {
    const std::size_t i = (guess + step) % items.size();
    if (items[i].name == name) return i;
  }
  return std::nullopt;
}

void require_all_levels(const io::Table& table, const FleetSite& site, const std::vector<int>& levels) {
  const auto missing = std::count(levels.begin(), levels.end(), kUnread);
  if (missing == 0) return;
  if (missing == std::ssize(levels)) {
    throw InputError(
        fmt::format("{} has no levels for site {}; add them, or take the site out of the item table",
                    table.name(), text::excerpt(site.name)));
  }
  const Item& first = site.site.items[std::find(levels.begin(), levels.end(), kUnread) - levels.begin()];
  throw InputError(fmt::format("{} has no level for {} at site {} ({} missing there); add a row for each",
                               table.name(), text::excerpt(first.name), text::excerpt(site.name), missing));
}

class PositionColumns {
 public:
  explicit PositionColumns(const io::Table& table) : in_degrees_(!table.find("x") && !table.find("y")) {
    const char* east = in_degrees_ ? "longitude" : "x";
    const char* north = in_degrees_ ? "latitude" : "y";
    if (table.find(east) || table.find(north)) columns_ = {table.require(east), table.require(north)};
  }

  std::optional<Position> read(io::Table& table) {
    constexpr double kRadiansPerDegree = std::numbers::pi / 180;
    constexpr double kKilometresPerDegree = 6371 * kRadiansPerDegree;
    if (columns_.empty() || (table.is_blank(columns_[0]) && table.is_blank(columns_[1]))) return std::nullopt;
    const Position given{table.number(columns_[0]), table.number(columns_[1])};
    if (!in_degrees_) return given;
    if (std::abs(given.x) > 180) table.fail(columns_[0], "a longitude is between -180 and 180");
    if (std::abs(given.y) > 90) table.fail(columns_[1], "a latitude is between -90 and 90");
    const Position origin = origin_.value_or(given);
    origin_ = origin;
    return Position{std::remainder(given.x - origin.x, 360) * kKilometresPerDegree *
                        std::cos(origin.y * kRadiansPerDegree),
                    (given.y - origin.y) * kKilometresPerDegree};
  }

 private:
  bool in_degrees_;
  std::vector<std::size_t> columns_;
  std::optional<Position> origin_;
};

}  // namespace

std::vector<std::vector<int>> read_fleet_levels(const Source& source, std::span<const FleetSite> fleet,
                                                const TableFormat& format, Notes* notes) {
  io::Table table(source, format, {"site", "item", "level"});
  const bool is_one_site = fleet.size() == 1 && fleet.front().name.empty();
  const std::size_t site_column = is_one_site ? 0 : table.require("site");
  const std::size_t item_column = table.require("item");
  const std::size_t level_column = table.require("level");
  std::unordered_map<std::string_view, std::size_t> numbers;
  std::vector<std::vector<int>> levels;
  for (const FleetSite& site : fleet) {
    numbers[site.name] = levels.size();
    levels.emplace_back(site.site.items.size(), kUnread);
  }
  Notes own;
  std::size_t guess = 0;
  while (table.next()) {
    const std::string_view name = is_one_site ? "" : table.text(site_column);
    const auto site = numbers.find(name);
    if (site == numbers.end()) {
      if (table.skip_total_row(own)) continue;
      table.fail(site_column, fmt::format("the item table has no site {}; the nearest is {}",
                                          text::excerpt(name), nearest_name(name, fleet)));
    }
    const std::vector<Item>& items = fleet[site->second].site.items;
    const std::string_view item_name = table.text(item_column);
    const std::optional<std::size_t> item = find_item(items, item_name, guess);
    if (!item) {
      table.fail(item_column, fmt::format("site {} has no item {}; the nearest is {}", text::excerpt(name),
                                          text::excerpt(item_name), nearest_name(item_name, items)));
    }
    int& level = levels[site->second][*item];
    if (level != kUnread)
      table.fail(item_column, text::excerpt(item_name) + " has a second level at this site");
    level = table.whole(level_column, -kLargestLevel, kLargestLevel);
    if (level > items[*item].slots) {
      table.fail(level_column, fmt::format("{} is more than the {} slots of {}", level, items[*item].slots,
                                           text::excerpt(item_name)));
    }
    guess = (*item + 1) % items.size();
  }
  for (std::size_t i = 0; i < fleet.size(); ++i) require_all_levels(table, fleet[i], levels[i]);
  table.add_notes_to(notes);
  if (notes != nullptr) notes->add(own);
  return levels;
}

std::vector<SiteDetails> read_site_details(const Source& source, const TableFormat& format, Notes* notes) {
  io::Table table(
      source, format,
      {"site", "fixed_cost", "lead_time", "minutes", "x", "y", "latitude", "longitude", "last_refill"});
  const std::size_t name = table.require("site");
  const auto fixed_cost = table.find("fixed_cost");
  const auto lead_time = table.find("lead_time");
  const auto minutes = table.find("minutes");
  const auto last_refill = table.find("last_refill");
  table.declare_numbers({fixed_cost, lead_time, minutes, table.find("x"), table.find("y"),
                         table.find("latitude"), table.find("longitude")});
  const auto amount = [&](std::optional<std::size_t> column) {
    return column && !table.is_blank(*column) ? std::optional(table.amount(*column)) : std::nullopt;
  };
  PositionColumns positions(table);
  std::optional<io::DateColumn> dates;
  if (last_refill) dates.emplace(table, std::vector{*last_refill});
  std::unordered_set<std::string> seen;
  std::vector<SiteDetails> sites;
  Notes own;
  while (table.next()) {
    if (table.skip_total_row(own)) continue;
    if (table.is_blank(name)) table.fail(name, "the site's name is missing");
    SiteDetails& site = sites.emplace_back();
    site.name = table.text(name);
    if (!seen.insert(site.name).second) table.fail(name, "duplicate site " + text::excerpt(site.name));
    site.fixed_cost = amount(fixed_cost);
    site.lead_time = amount(lead_time);
    site.minutes = amount(minutes);
    site.position = positions.read(table);
    if (dates && !table.is_blank(*last_refill)) site.last_refill = dates->read(table).time;
  }
  table.add_notes_to(notes);
  if (notes != nullptr) notes->add(own);
  return sites;
}

}  // namespace restock
