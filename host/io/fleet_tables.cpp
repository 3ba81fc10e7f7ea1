#include "restock/fleet_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_set>

#include "io/date_column.hpp"
#include "io/key_columns.hpp"
#include "io/text.hpp"

namespace restock {
namespace {

class PositionColumns {
 public:
  explicit PositionColumns(io::Table& table) : in_degrees_(!table.find("x") && !table.find("y")) {
    const auto spelled = [&](std::initializer_list<const char*> names) {
      const auto* const found =
          std::ranges::find_if(names, [&](const char* name) { return table.find(name).has_value(); });
      return found == names.end() ? *names.begin() : *found;
    };
    const char* east = in_degrees_ ? spelled({"longitude", "lon", "lng", "long"}) : "x";
    const char* north = in_degrees_ ? spelled({"latitude", "lat"}) : "y";
    if (table.find(east) || table.find(north)) columns_ = {table.require(east), table.require(north)};
    for (const std::size_t column : columns_) table.declare_numbers({column});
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

std::vector<Refill> read_refills(const Source& source, const TableFormat& format, Notes* notes,
                                 const TableKeys& keys) {
  const std::vector<std::string> time_names{"time", "date", "last_refill", "timestamp"};
  std::vector<std::string> expected = time_names;
  expected.insert(expected.end(), {"site", "item"});
  io::Table table(source, format, io::with_key_names(expected, keys));
  std::vector<std::size_t> time;
  if (table.find("date") && table.find("time")) time = {table.require("date"), table.require("time")};
  for (const std::string& name : time_names) {
    if (time.empty() && table.find(name)) time = {table.require(name)};
  }
  io::DateColumn dates(table, time.empty() ? std::vector{table.require("time")} : time);
  const std::optional<std::size_t> site = io::find_site_column(table, keys.site_column);
  const std::vector<std::size_t> item = io::find_item_columns(table, keys.item_columns);
  std::vector<Refill> refills;
  while (table.next()) {
    if (site && table.is_blank(*site)) table.fail(*site, "the site's name is missing");
    if (site && keys.site && io::composed(table.text(*site)) != io::composed(*keys.site)) continue;
    const io::Moment moment = dates.read(table);
    refills.push_back({moment.time, moment.known_offset(),
                       item.empty() || table.is_blank(item.back()) ? "" : io::composed(table.joined(item)),
                       io::composed(site ? table.text(*site) : "")});
  }
  table.add_notes_to(notes);
  return refills;
}

std::vector<SiteDetails> read_site_details(const Source& source, const TableFormat& format, Notes* notes,
                                           const TableKeys& keys) {
  io::Table table(source, format,
                  io::with_key_names({"site", "fixed_cost", "lead_time", "minutes", "x", "y", "latitude",
                                      "longitude", "last_refill", "longest_cycle", "since_refill"},
                                     keys));
  const std::optional<std::size_t> found = io::find_site_column(table, keys.site_column);
  const std::size_t name = found ? *found : table.require("site");
  const auto longest_cycle = table.find("longest_cycle");
  const auto since_refill = table.find("since_refill");
  const auto fixed_cost = table.find("fixed_cost");
  const auto lead_time = table.find("lead_time");
  const auto minutes = table.find("minutes");
  const auto last_refill = table.find("last_refill");
  table.declare_numbers({fixed_cost, lead_time, minutes, longest_cycle, since_refill});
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
    site.name = keys.is_for_log ? io::composed(table.text(name)) : table.text(name);
    if (!seen.insert(site.name).second) table.fail(name, "duplicate site " + text::excerpt(site.name));
    site.fixed_cost = amount(fixed_cost);
    site.lead_time = amount(lead_time);
    site.minutes = amount(minutes);
    site.position = positions.read(table);
    site.longest_cycle = amount(longest_cycle);
    site.since_refill = amount(since_refill);
    if (!dates || table.is_blank(*last_refill)) continue;
    const io::Moment moment = dates->read(table);
    site.last_refill = moment.time;
    site.utc_offset = moment.known_offset();
  }
  table.add_notes_to(notes);
  if (notes != nullptr) notes->add(own);
  return sites;
}

}  // namespace restock
