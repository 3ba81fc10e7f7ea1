#include "io/levels_table.hpp"

#include <fmt/core.h>

#include "io/item_table.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"

namespace restock::io {

namespace {

constexpr int kMostLevel = 1'000'000'000;

std::vector<int> read_in_order(Table& table, std::size_t column, std::size_t items) {
  std::vector<int> levels;
  while (table.next()) levels.push_back(table.whole(column, -kMostLevel, kMostLevel));
  if (levels.size() != items)
    throw InputError(fmt::format("there are {} levels for {} items", levels.size(), items));
  return levels;
}

}  // namespace

std::vector<int> read_levels(const Source& source, const TableFormat& format, const std::vector<Item>& items,
                             std::vector<std::string>& notes) {
  Table table(source, format, {"item", "level"});
  const std::size_t column = table.require("level");
  if (source.content && !table.find("item")) return read_in_order(table, column, items.size());
  ItemNames names(table);
  std::unordered_map<std::string, std::size_t> unread;
  for (std::size_t i = 0; i < items.size(); ++i) unread[items[i].name] = i;
  std::vector<int> levels(items.size());
  while (table.next()) {
    const std::string name = names.read(table);
    const auto found = unread.find(name);
    if (found == unread.end()) {
      std::vector<std::string> known;
      for (const Item& item : items) known.push_back(item.name);
      table.fail(table.require("item"), fmt::format("the item table has no {}; the nearest is {}",
                                                    excerpt(name), excerpt(nearest(name, known))));
    }
    const int level = levels[found->second] = table.whole(column, -kMostLevel, kMostLevel);
    if (level > items[found->second].slots) {
      table.fail(column, fmt::format("{} is more than the {} slots of {}", level, items[found->second].slots,
                                     excerpt(name)));
    }
    unread.erase(found);
  }
  for (const Item& item : items) {
    if (unread.contains(item.name)) {
      throw InputError(fmt::format("{} has no level for {} ({} missing in all); add a row for each",
                                   table.name(), excerpt(item.name), unread.size()));
    }
  }
  for (const std::string& note : table.notes()) notes.push_back(note);
  return levels;
}

}  // namespace restock::io
