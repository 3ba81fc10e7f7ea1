// The capacities of a log's items, from a planogram.
#pragma once

#include <map>

#include "restock/read.hpp"

namespace restock::io {

class SlotsTable {
 public:
  /// It names items by the log's own columns, by the last of them alone, or in one `item` column. Rows for
  /// the same item that differ in another column, as a product's coils do, add up.
  SlotsTable(const Source& source, const TableFormat& format, const LogColumns& log, Notes& notes);

  /// `product` is the last part of the item's name.
  std::optional<int> find(const std::string& site, const std::string& item, const std::string& product) const;

  /// The items that are certainly at this site, by name.
  std::map<std::string, int> items_at(const std::string& site) const;

 private:
  std::map<std::string, std::map<std::string, int>> by_site_;
  bool has_sites_ = false;
  bool serves_all_sites_ = false;
  mutable bool names_products_ = false;
};

}  // namespace restock::io
