// The sites and items that a log has named so far.
#pragma once

#include <unordered_map>

#include "io/log_layout.hpp"
#include "io/slots_table.hpp"

namespace restock::io {

class LogItems {
 public:
  LogItems(const LogOptions& options, const LogLayout& layout, const LogColumns& taken, Notes& notes);

  /// The number of the row's site; 0 with no site column.
  int site_of(const Table& table);

  /// The number within its site of the row's item, or of that which heads a wide table's column.
  int item_of(const Table& table, int site, std::size_t quantity_column);

  /// Those of all sites, and their other spellings.
  std::size_t count() const { return item_numbers_.size(); }
  const Item& at(int site, int item) const { return sites_[site].items[item]; }

  /// Each site's items that the log has, and then those that only the slots table lists.
  std::vector<SiteItems> all() const;

  /// After a scan.
  void add_notes_to(Notes& notes) const;

 private:
  int add_item(const Table& table, int site, std::size_t column, const std::string& name,
               const std::string& product);

  const LogOptions& options_;
  const LogLayout& layout_;
  std::optional<SlotsTable> slots_;
  std::vector<SiteItems> sites_;
  std::unordered_map<std::string, int> site_numbers_;
  std::unordered_map<std::string, int> item_numbers_;       ///< By the cells that name the site and the item.
  std::unordered_map<std::string, std::string> spellings_;  ///< By site and name in lower case.
  std::vector<std::string> near_twins_;
  std::string key_;
};

}  // namespace restock::io
