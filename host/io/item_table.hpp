// The columns that the item tables of all models share.
#pragma once

#include <unordered_map>

#include "io/table.hpp"
#include "restock/read.hpp"

namespace restock::io {

/// The `item` column: names must be there, and differ.
class ItemNames {
 public:
  explicit ItemNames(const Table& table) : column_(table.require("item")) {}

  /// `group` tells apart the same name at two sites.
  std::string read(const Table& table, std::string_view group = {});

  /// Throws if no row was read.
  void require_some(const Table& table) const;

  const Notes& notes() const { return notes_; }

 private:
  std::size_t column_;
  std::unordered_map<std::string, std::uint64_t> lines_;
  Notes notes_;
};

/// Values and their probabilities, such as "1:0.5 2:0.5".
std::vector<std::pair<double, double>> parse_law(std::string_view text);

/// The optional columns `batch_sizes`, `batch_mean` and `batch_cv2`.
class BatchColumns {
 public:
  explicit BatchColumns(Table& table);
  Batches read(Table& table) const;

 private:
  std::optional<std::size_t> sizes_;
  std::optional<std::size_t> mean_;
  std::optional<std::size_t> cv2_;
};

Table open_item_table(const Source& source, const TableFormat& format);

/// The columns of a vending site's items.
class ItemColumns {
 public:
  explicit ItemColumns(Table& table);

  /// Empty if there is no `site` column.
  std::string_view site(const Table& table) const { return site_ ? table.text(*site_) : ""; }

  /// Adds the table's present row.
  void add_item(Table& table, std::string name, SiteItems& site) const;

 private:
  std::size_t slots_;
  std::size_t rate_;
  std::size_t cost_;
  std::optional<std::size_t> site_;
  std::optional<std::size_t> least_;
  std::optional<std::size_t> most_;
  BatchColumns batches_;
};

}  // namespace restock::io
