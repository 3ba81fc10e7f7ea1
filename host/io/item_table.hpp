// The columns that the item tables of all models share.
#pragma once

#include <functional>
#include <map>
#include <memory_resource>
#include <unordered_map>

#include "io/table.hpp"
#include "restock/read.hpp"

namespace restock::io {

/// The `item` column: names must be there, and differ.
class ItemNames {
 public:
  explicit ItemNames(const Table& table) : column_(table.require("item")), known_(kUsualItems, &pool_) {}

  /// `group` tells apart the same name at two sites.
  std::string read(const Table& table, std::string_view group = {});

  /// Whether the row is named as a total; the notes then say that it was left out.
  bool skip_total(const Table& table);
  bool names_total(const Table& table) const;

  /// Throws if no row was read.
  void require_some(const Table& table) const;

  const Notes& notes() const { return notes_; }

 private:
  static constexpr std::size_t kUsualItems = 64;

  struct Known {
    std::uint64_t line;
    std::string group;
    std::string name;
  };

  std::size_t column_;
  std::pmr::monotonic_buffer_resource pool_;  ///< A fleet reads millions of names, a few dozen at a time.
  std::pmr::unordered_multimap<std::size_t, Known> known_;  ///< By the hash of group and name in lower case.
  Notes notes_;
};

/// A warning for each site whose name differs only in letter case from an earlier one's, under its number.
std::map<std::size_t, std::string> warn_of_twin_sites(
    const Table& table, std::size_t sites, const std::function<std::string_view(std::size_t)>& name);

/// Values and their probabilities, such as "1:0.5 2:0.5".
std::vector<std::pair<double, double>> parse_law(std::string_view text);

/// As `parse_law` reads them.
std::string format_batch_sizes(const std::vector<BatchSize>& sizes);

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

  /// A total over all sites, which has no site of its own.
  bool is_fleet_total(const Table& table) const;

  /// A product may be called Total. A row of that name is a total if a cell is blank, or its slots are those
  /// above it together.
  bool is_total(Table& table, const ItemNames& names, const SiteItems& site) const;

  /// Adds the table's present row.
  void add_item(Table& table, std::string name, SiteItems& site) const;

 private:
  std::size_t slots_;
  std::size_t rate_;
  std::size_t cost_;
  std::optional<std::size_t> site_;
  std::optional<std::size_t> least_;
  std::optional<std::size_t> most_;
  std::optional<std::size_t> pack_;
  std::optional<std::size_t> time_unit_;
  BatchColumns batches_;
};

}  // namespace restock::io
