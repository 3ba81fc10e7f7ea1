#include "io/log_items.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

constexpr char kKeySeparator = '\0';  // No cell can hold it.
constexpr std::size_t kLongestName = 1000;

}  // namespace

LogItems::LogItems(const LogOptions& options, const LogLayout& layout, const LogColumns& taken, Notes& notes)
    : options_(options), layout_(layout) {
  if (options.slots_table) slots_.emplace(*options.slots_table, options.format, taken, notes);
  if (!layout.site) sites_.emplace_back();
}

int LogItems::site_of(const Table& table) {
  if (!layout_.site) return 0;
  key_ = table.text(*layout_.site);
  if (const auto known = site_numbers_.find(key_); known != site_numbers_.end()) return known->second;
  const auto [entry, is_new] = site_numbers_.try_emplace(composed(key_), static_cast<int>(sites_.size()));
  if (is_new && sites_.size() == kMostFleetItems)
    table.fail(*layout_.site, fmt::format("there are more than {} sites, the limit", kMostFleetItems));
  if (is_new) sites_.push_back({entry->first});
  const int number = entry->second;
  return site_numbers_[key_] = number;
}

int LogItems::item_of(const Table& table, int site, std::size_t quantity_column) {
  const bool is_across = layout_.shape == LogLayout::Shape::kItemsAcross;
  key_.clear();
  if (layout_.site) key_.append(table.text(*layout_.site)) += kKeySeparator;
  for (const std::size_t column : layout_.item) key_.append(table.text(column)) += kKeySeparator;
  if (is_across) key_ += table.header()[quantity_column];
  if (const auto known = item_numbers_.find(key_); known != item_numbers_.end()) return known->second;
  const std::string usual_key = composed(key_);
  if (!item_numbers_.contains(usual_key)) {
    const std::size_t column = is_across ? quantity_column : layout_.item.back();
    const std::string product = composed(is_across ? table.header()[column] : table.text(column));
    const int added =
        add_item(table, site, column, is_across ? product : composed(table.joined(layout_.item)), product);
    item_numbers_[usual_key] = added;
  }
  const int number = item_numbers_[usual_key];
  return item_numbers_[key_] = number;
}

int LogItems::add_item(const Table& table, int site, std::size_t column, const std::string& name,
                       const std::string& product) {
  std::vector<Item>& items = sites_[site].items;
  if (items.size() == kMostItems || item_numbers_.size() >= kMostFleetItems) {
    table.fail(column,
               fmt::format("there are more than {} items at a site or {} in all, the limits", kMostItems,
                           kMostFleetItems),
               {remedy::check(Setting::kItemColumns)});
  }
  if (name.size() > kLongestName)
    table.fail(column, fmt::format("the item's name is longer than {} bytes, the limit", kLongestName));
  const std::optional<int> slots = slots_ ? slots_->find(sites_[site].name, name, product) : options_.slots;
  if (!slots)
    table.fail(column, fmt::format("{} has no slots for item {}; add a row for it",
                                   options_.slots_table->name, excerpt(name)));
  const auto [spelling, is_new] =
      spellings_.try_emplace(sites_[site].name + kKeySeparator + lower(name), name);
  if (!is_new) {
    if (std::any_of(items.begin(), items.end(), [&](const Item& item) { return item.name == name; })) {
      table.fail(column, "two different items would both be named " + excerpt(name));
    }
    near_twins_.push_back(excerpt(spelling->second) + " and " + excerpt(name));
  }
  items.push_back({name, *slots, 0, options_.stockout_cost});
  return static_cast<int>(items.size()) - 1;
}

std::vector<SiteItems> LogItems::all() const {
  std::vector<SiteItems> sites = sites_;
  for (std::size_t i = 0; slots_ && i < sites.size(); ++i) {
    std::map<std::string, int> unsold = slots_->items_at(sites[i].name);
    for (const Item& item : sites[i].items) unsold.erase(item.name);
    for (const auto& [name, slots] : unsold)
      sites[i].items.push_back({name, slots, 0, options_.stockout_cost});
  }
  return sites;
}

void LogItems::add_notes_to(Notes& notes) const {
  if (!near_twins_.empty()) {
    notes.warnings.push_back(fmt::format(
        "{} differ only in letter case, and were kept apart{}", near_twins_.front(),
        near_twins_.size() > 1 ? fmt::format("; so were {} more pairs", near_twins_.size() - 1) : ""));
  }
  if (!slots_) return;
  std::size_t count = 0;
  std::string first;
  const std::vector<SiteItems> sites = all();
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const std::size_t sold = sites_[i].items.size();
    if (count == 0 && sites[i].items.size() > sold) first = sites[i].items[sold].name;
    count += sites[i].items.size() - sold;
  }
  if (count == 0) return;
  notes.warnings.push_back(
      fmt::format("{} items of {} are not in the log, so their rate is 0; the first is {}", count,
                  options_.slots_table->name, excerpt(first)));
}

}  // namespace restock::io
