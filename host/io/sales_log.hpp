// A transaction log as a stream of sales. Its memory grows with the items, not the rows.
#pragma once

#include <map>
#include <unordered_map>

#include "io/date_column.hpp"
#include "restock/logs.hpp"

namespace restock::io {

/// The names of the columns; those that are left empty are guessed.
struct LogColumns {
  std::vector<std::string> time;
  std::vector<std::string> item;
  std::string quantity;  ///< "none" for one unit a row, or no prices.
  std::string price;
};

struct LogOptions {
  LogColumns columns;
  TableFormat format;
  std::optional<int> slots;           ///< For every item,
  std::optional<Source> slots_table;  ///< or from a table.
  double stockout_cost = 1;           ///< For an item with no price.
  bool keep_oversize = false;
};

struct LeftOutRow {
  std::uint64_t line;
  std::string reason;
  std::string detail;
};

class SalesLogReader {
 public:
  SalesLogReader(const Source& source, LogOptions options);

  /// Valid while the reader lives. `on_left_out` hears of each row once; `on_progress` gets the share read.
  SalesLog as_log(std::function<void(const LeftOutRow&)> on_left_out,
                  std::function<void(double)> on_progress);

  /// The columns that were taken, under the file's own names.
  const LogColumns& columns() const { return taken_; }
  std::optional<std::string> date_note() const { return dates_->note(); }
  std::uint64_t rows() const { return rows_; }
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  void choose_columns();
  void read_slots_table();
  std::optional<std::string> read_sale(Table& table, Sale& sale, std::string& detail);
  int item_index(const Table& table);
  std::vector<Item> items();

  LogOptions options_;
  Table table_;
  LogColumns taken_;
  std::optional<DateColumn> dates_;
  std::vector<std::size_t> item_columns_;
  std::optional<std::size_t> quantity_column_;
  std::optional<std::size_t> price_column_;
  std::map<std::string, int> listed_slots_;
  std::vector<Item> items_;
  std::unordered_map<std::string, int> index_of_key_;
  std::unordered_map<std::string, int> index_of_name_;
  std::string key_;
  std::uint64_t rows_ = 0;
  std::vector<std::string> notes_;
};

}  // namespace restock::io
