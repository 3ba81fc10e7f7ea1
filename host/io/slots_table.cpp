#include "io/slots_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "io/key_columns.hpp"
#include "io/text.hpp"

namespace restock::io {

SlotsTable::SlotsTable(const Source& source, const TableFormat& format, const LogColumns& log, Notes& notes) {
  std::vector<std::string> expected = log.item;
  expected.insert(expected.end(), {"item", "slots", "capacity"});
  Table table(source, format, expected);
  const std::vector<std::size_t> names = require_item_columns(table, log.item);
  const std::size_t slots =
      table.find("slots") || !table.find("capacity") ? table.require("slots") : table.require("capacity");
  std::optional<std::size_t> site;
  if (!log.site.empty()) site = find_site_column(table, log.site);
  has_sites_ = site.has_value();
  serves_all_sites_ = !log.site.empty() && !site;

  std::set<std::string> places;
  while (table.next()) {
    if (table.skip_total_row(notes)) continue;
    if (table.is_blank(names.back())) table.fail(names.back(), "the item's name is missing");
    if (places.size() == kMostFleetItems)
      table.fail(names.back(), fmt::format("there are more than {} items, the limit", kMostFleetItems));
    const std::string name = composed(table.joined(names));
    std::string place;
    for (std::size_t column = 0; column < table.header().size(); ++column) {
      if (column != slots) place.append(table.cell(column)) += '\0';
    }
    if (!places.insert(place).second) table.fail(names.back(), "duplicate item " + excerpt(name));
    int& total = by_site_[composed(site ? table.text(*site) : "")][name];
    total += table.whole(slots, 0, kMostSlotsPerItem - total);
  }
  table.add_notes_to(&notes);
}

std::optional<int> SlotsTable::find(const std::string& site, const std::string& item,
                                    const std::string& product) const {
  const auto items = by_site_.find(has_sites_ ? site : "");
  if (items == by_site_.end()) return std::nullopt;
  if (const auto found = items->second.find(item); found != items->second.end()) return found->second;
  const auto found = items->second.find(product);
  if (found == items->second.end()) return std::nullopt;
  names_products_ = true;
  return found->second;
}

std::map<std::string, int> SlotsTable::items_at(const std::string& site) const {
  const auto items = by_site_.find(has_sites_ ? site : "");
  return items == by_site_.end() || serves_all_sites_ || names_products_ ? std::map<std::string, int>()
                                                                         : items->second;
}

}  // namespace restock::io
