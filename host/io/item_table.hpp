// Item tables: one row an item, or one row for each item of each site if there is a `site` column.
#pragma once

#include <unordered_map>

#include "io/table.hpp"
#include "restock/site.hpp"

namespace restock::io {

/// The `item` column: names must be there, and differ.
class ItemNames {
 public:
  explicit ItemNames(const Table& table) : column_(table.require("item")) {}

  /// `group` tells apart the same name at two sites.
  std::string read(const Table& table, std::string_view group = {});

  /// Throws if no row was read.
  void require_some(const Table& table) const;

  const std::vector<std::string>& notes() const { return notes_; }

 private:
  std::size_t column_;
  std::unordered_map<std::string, std::uint64_t> lines_;
  std::vector<std::string> notes_;
};

/// Values and their probabilities, such as "1:0.5 2:0.5".
std::vector<std::pair<double, double>> parse_law(std::string_view text);
std::vector<BatchSize> parse_batch_sizes(std::string_view text);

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

/// The optional columns `min_slots` and `max_slots`.
struct SlotLimits {
  std::optional<int> least;
  std::optional<int> most;
};

struct SiteItems {
  std::string name;  ///< Empty if there is no `site` column.
  std::vector<Item> items;
  std::vector<SlotLimits> slot_limits;  ///< Empty if the table has neither column.
};

struct ItemTable {
  std::vector<SiteItems> sites;  ///< In order of first appearance.
  std::unordered_map<std::string, std::size_t> site_index;
  std::vector<std::string> notes;
};

ItemTable read_item_table(const Source& source, const TableFormat& format = {});

/// CSV that `read_item_table` gives back exactly.
std::string format_item_table(const std::vector<Item>& items,
                              const std::vector<SlotLimits>& slot_limits = {});

}  // namespace restock::io
