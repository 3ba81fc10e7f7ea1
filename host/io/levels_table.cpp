#include <fmt/core.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "io/item_table.hpp"
#include "io/key_columns.hpp"
#include "io/text.hpp"
#include "restock/fleet_tables.hpp"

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

int read_level_of(io::Table& table, std::size_t column, const Item& item) {
  const int level = table.whole(column, -kMostLevel, kMostLevel);
  if (level > item.slots)
    table.fail(column, fmt::format("{} is more than the {} slots of {}", level, item.slots,
                                   text::excerpt(item.name)));
  return level;
}

/// For a name that none has to the byte.
template <class Named>
std::optional<std::size_t> find_in_any_form(const Named& all, std::string_view name) {
  const std::string wanted = io::composed(name);
  const auto found =
      std::ranges::find_if(all, [&](const auto& one) { return io::composed(one.name) == wanted; });
  return found == all.end() ? std::nullopt : std::optional<std::size_t>(found - all.begin());
}

/// A whole number for each item, from the column named `what`. Of the items it takes the names and slots.
std::vector<int> read_by_item(io::Table& table, const Source& source, const std::vector<Item>& items,
                              const char* what, Notes* notes) {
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
    const std::optional<std::size_t> twin =
        unread.contains(name) ? std::nullopt : find_in_any_form(items, name);
    const auto found = unread.find(twin ? items[*twin].name : name);
    if (found == unread.end()) {
      std::vector<std::string> known;
      for (const Item& item : items) known.push_back(item.name);
      table.fail(table.require("item"),
                 fmt::format("the item table has no {}; the nearest is {}", text::excerpt(name),
                             text::excerpt(text::nearest(name, known))));
    }
    levels[found->second] = read_level_of(table, column, items[found->second]);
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

constexpr int kUnread = INT32_MIN;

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
  return find_in_any_form(items, name);
}

void require_all_levels(const io::Table& table, const std::string& site, const std::vector<Item>& items,
                        const std::vector<int>& levels) {
  const auto missing = std::ranges::count(levels, kUnread);
  if (missing == 0) return;
  const std::string name = text::excerpt(site);
  if (missing == std::ssize(levels) && !site.empty())
    throw InputError(
        fmt::format("{} has no levels for site {}; add them, or leave the site out", table.name(), name));
  const Item& first = items[std::ranges::find(levels, kUnread) - levels.begin()];
  throw InputError(fmt::format("{} has no level for {}{} ({} missing there); add a row for each",
                               table.name(), text::excerpt(first.name),
                               site.empty() ? "" : " at site " + name, missing));
}

/// The levels of a fleet, row by row.
class FleetLevels {
 public:
  FleetLevels(io::Table& table, std::span<const FleetSite> fleet, const TableKeys& keys)
      : table_(table),
        fleet_(fleet),
        keys_(keys),
        takes_one_site_(fleet.size() == 1 && (fleet.front().name.empty() || keys.site)),
        site_column_(io::find_site_column(table, keys.site_column)),
        item_columns_(io::require_item_columns(table, keys.item_columns)),
        level_column_(table.require("level")),
        wanted_(keys.site) {
    if (!site_column_ && fleet.size() > 1) table.require("site");
    for (const FleetSite& site : fleet) {
      numbers_[site.name] = levels_.size();
      levels_.emplace_back(site.site.items.size(), kUnread);
    }
  }

  std::vector<std::vector<int>> read(Notes* notes) {
    while (table_.next()) {
      if (const std::optional<std::size_t> site = find_site()) read_level(*site);
    }
    for (std::size_t i = 0; i < fleet_.size(); ++i)
      require_all_levels(table_, keys_.site.value_or(fleet_[i].name), fleet_[i].site.items, levels_[i]);
    if (unsold_ > 0) {
      notes_.warnings.push_back(
          fmt::format("{} has {} levels of what the log never sold, which were passed over; the first is {}",
                      table_.name(), unsold_, first_unsold_));
    }
    table_.add_notes_to(notes);
    if (notes != nullptr) notes->add(notes_);
    return std::move(levels_);
  }

 private:
  std::optional<std::size_t> find_site() {
    if (!site_column_) return 0;
    const std::string_view name = table_.text(*site_column_);
    if (const auto site = numbers_.find(name); site != numbers_.end() && !takes_one_site_)
      return site->second;
    if (wanted_ && (wanted_ == name || io::composed(*wanted_) == io::composed(name))) return 0;
    if (const auto site = takes_one_site_ ? std::nullopt : find_in_any_form(fleet_, name)) return site;
    if (table_.skip_total_row(notes_) || (takes_one_site_ && keys_.site)) return std::nullopt;
    if (takes_one_site_ && !wanted_) {
      wanted_ = name;
      return 0;
    }
    if (takes_one_site_)
      table_.fail(*site_column_, "the table has several sites, and nothing says which is meant",
                  {remedy::give(Setting::kSite)});
    if (keys_.is_for_log) return pass_over("site " + text::excerpt(name));
    table_.fail(*site_column_, fmt::format("the item table has no site {}; the nearest is {}",
                                           text::excerpt(name), nearest_name(name, fleet_)));
  }

  void read_level(std::size_t site) {
    const std::vector<Item>& items = fleet_[site].site.items;
    const std::size_t column = item_columns_.back();
    if (item_columns_.size() > 1) joined_ = table_.joined(item_columns_);
    const std::string_view name = item_columns_.size() > 1 ? joined_ : table_.text(column);
    const std::optional<std::size_t> item = find_item(items, name, guess_);
    if (!item) {
      if (table_.skip_total_row(notes_)) return;
      if (keys_.is_for_log) return static_cast<void>(pass_over(text::excerpt(name)));
      table_.fail(column,
                  fmt::format("site {} has no item {}; the nearest is {}", text::excerpt(fleet_[site].name),
                              text::excerpt(name), nearest_name(name, items)));
    }
    int& level = levels_[site][*item];
    if (level != kUnread) table_.fail(column, text::excerpt(name) + " has a second level at this site");
    level = read_level_of(table_, level_column_, items[*item]);
    guess_ = (*item + 1) % items.size();
  }

  std::nullopt_t pass_over(const std::string& what) {
    if (unsold_++ == 0) first_unsold_ = what;
    return std::nullopt;
  }

  io::Table& table_;
  std::span<const FleetSite> fleet_;
  const TableKeys& keys_;
  bool takes_one_site_;
  std::optional<std::size_t> site_column_;
  std::vector<std::size_t> item_columns_;
  std::size_t level_column_;
  std::optional<std::string> wanted_;  ///< The one site's name, as given or as the first row has it.
  std::unordered_map<std::string_view, std::size_t> numbers_;
  std::vector<std::vector<int>> levels_;
  std::size_t guess_ = 0;
  std::string joined_;
  std::size_t unsold_ = 0;
  std::string first_unsold_;
  Notes notes_;
};

io::Table open_levels(const Source& source, const TableFormat& format, const TableKeys& keys) {
  return {source, format, io::with_key_names({"site", "item", "level"}, keys)};
}

}  // namespace

std::vector<int> read_levels(const Source& source, const std::vector<Item>& items, const TableFormat& format,
                             Notes* notes, const TableKeys& keys) {
  io::Table table = open_levels(source, format, keys);
  const bool needs_keys = keys.is_for_log || io::find_site_column(table, keys.site_column);
  if (!needs_keys || io::find_item_columns(table, keys.item_columns).empty())
    return read_by_item(table, source, items, "level", notes);
  const FleetSite site{.site = {items}};
  return std::move(FleetLevels(table, {&site, 1}, keys).read(notes).front());
}

std::vector<std::vector<int>> read_fleet_levels(const Source& source, std::span<const FleetSite> fleet,
                                                const TableFormat& format, Notes* notes,
                                                const TableKeys& keys) {
  io::Table table = open_levels(source, format, keys);
  return FleetLevels(table, fleet, keys).read(notes);
}

std::vector<int> read_positions(const Source& source, const std::vector<JointItem>& items,
                                const TableFormat& format, Notes* notes) {
  std::vector<Item> named(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    named[i].name = items[i].name;
    named[i].slots = kMostLevel;
  }
  io::Table table(source, format, {"item", "position"});
  return read_by_item(table, source, named, "position", notes);
}

}  // namespace restock
