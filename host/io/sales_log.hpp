// A transaction log as a stream of sales. Its memory grows with the items, not the rows.
#pragma once

#include <map>
#include <unordered_map>

#include "io/date_column.hpp"
#include "restock/read.hpp"

namespace restock::io {

class SalesLogReader {
 public:
  SalesLogReader(const Source& source, LogOptions options);

  void scan(const std::function<void(const Sale&)>& take, const Context& context);
  /// After a scan: the items that it met, and then those that only the slots table lists.
  std::vector<Item> items();
  const LogAccount& account() const { return account_; }

 private:
  void choose_columns();
  void read_slots_table();
  std::optional<std::string> read_sale(Table& table, Sale& sale, std::string& detail);
  int item_index(const Table& table);
  void leave_out(const LeftOutRow& row);

  LogOptions options_;
  Table table_;
  LogAccount account_;
  std::optional<DateColumn> dates_;
  std::vector<std::size_t> item_columns_;
  std::optional<std::size_t> quantity_column_;
  std::optional<std::size_t> price_column_;

  std::map<std::string, int> listed_slots_;
  std::vector<Item> items_;
  std::unordered_map<std::string, int> index_of_key_;
  std::unordered_map<std::string, int> index_of_name_;
  std::string key_;
  bool noted_unsold_ = false;
};

}  // namespace restock::io
