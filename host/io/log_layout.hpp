// Which of a log's columns hold what, from their content first and their names second.
#pragma once

#include "io/table.hpp"
#include "restock/read.hpp"

namespace restock::io {

/// An unused column that could change the answer. The whole log shows whether it does.
struct Suspect {
  enum class Kind { kCounts, kMachines, kLocations, kFewValues };

  Kind kind;
  std::size_t column;
};

struct LogLayout {
  enum class Shape {
    kLong,         ///< A row for each sale or total.
    kItemsDown,    ///< A row for each item, and a column for each period.
    kItemsAcross,  ///< A row for each period, and a column for each item.
  };

  Shape shape = Shape::kLong;
  std::vector<std::size_t> time;
  std::vector<std::size_t> item;
  std::optional<std::size_t> site;
  std::vector<std::size_t> quantities;  ///< At most one, unless the table is wide.
  std::optional<std::size_t> price;
  std::optional<std::size_t> unit_cost;
  bool price_is_total = false;
  std::vector<std::size_t> statuses;
  std::vector<Suspect> suspects;
  /// What tells an order's lines from the next one's, and the columns that only its first line fills.
  std::optional<std::size_t> order;
  std::vector<std::size_t> order_heads;
  std::vector<std::string> uses;  ///< By column: its role, or why it has none.
};

/// The names by which a log's header is found.
std::vector<std::string> expected_log_names(const LogColumns& given);

/// If the table turns out to have no header, its columns get numbers for names.
LogLayout find_log_layout(Table& table, const LogOptions& options, Notes& notes);

}  // namespace restock::io
