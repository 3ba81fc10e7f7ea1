
#include <fmt/core.h>

#include "io/item_table.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"

namespace restock {

namespace {

constexpr int kMostLevel = 1'000'000'000;

std::vector<int> read_in_order(io::Table& table, std::size_t column, std::size_t items, const char* what) {
  std::vector<int> levels;
  while (table.next()) levels.push_back(table.whole(column, -kMostLevel, kMostLevel));
  if (levels.size() != items)
    throw InputError(fmt::format("there are {} {}s for {} items", levels.size(), what, items));
  return levels;
}

/// A whole number for each item, from the column named `what`. Of the items it takes the names and slots.
std::vector<int> read_by_item(const Source& source, const std::vector<Item>& items, const char* what,
                              const TableFormat& format, Notes* notes) {
  io::Table table(source, format, {"item", what});
  const std::size_t column = table.require(what);
  const bool in_memory = source.content || source.columns;
  if (in_memory && !table.find("item")) return read_in_order(table, column, items.size(), what);
  io::ItemNames names(table);
  std::unordered_map<std::string, std::size_t> unread;
  for (std::size_t i = 0; i < items.size(); ++i) unread[items[i].name] = i;
  std::vector<int> levels(items.size());
  while (table.next()) {
    if (!unread.contains(std::string(table.text(table.require("item")))) && names.skip_total(table)) continue;
    const std::string name = names.read(table);
    const auto found = unread.find(name);
    if (found == unread.end()) {
      std::vector<std::string> known;
      for (const Item& item : items) known.push_back(item.name);
      table.fail(table.require("item"),
                 fmt::format("the item table has no {}; the nearest is {}", text::excerpt(name),
                             text::excerpt(text::nearest(name, known))));
    }
    const int level = levels[found->second] = table.whole(column, -kMostLevel, kMostLevel);
    if (level > items[found->second].slots) {
      table.fail(column, fmt::format("{} is more than the {} slots of {}", level, items[found->second].slots,
                                     text::excerpt(name)));
    }
    unread.erase(found);
  }
  for (const Item& item : items) {
    if (unread.contains(item.name)) {
      throw InputError(fmt::format("{} has no {} for {} ({} missing in all); add a row for each",
                                   table.name(), what, text::excerpt(item.name), unread.size()));
    }
  }
  table.add_notes_to(notes);
  if (notes != nullptr) notes->add(names.notes());
  return levels;
}

}  // namespace

std::vector<int> read_levels(const Source& source, const std::vector<Item>& items, const TableFormat& format,
                             Notes* notes) {
  return read_by_item(source, items, "level", format, notes);
}

std::vector<int> read_positions(const Source& source, const std::vector<JointItem>& items,
                                const TableFormat& format, Notes* notes) {
  std::vector<Item> named(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    named[i].name = items[i].name;
    named[i].slots = kMostLevel;
  }
  return read_by_item(source, named, "position", format, notes);
}

}  // namespace restock
