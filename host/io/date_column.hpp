// A table's dates. Day-first or month-first is decided from the whole column.
#pragma once

#include "io/table.hpp"

namespace restock::io {

struct Moment {
  double time = 0;  ///< Days since 1970, on the local clock.
  double utc_offset = 0;
  bool has_time_of_day = false;
};

class DateColumn {
 public:
  /// One column, or a date column and a time column.
  DateColumn(std::vector<std::size_t> columns, DateOrder order)
      : columns_(std::move(columns)), order_(order) {}

  bool is_blank(const Table& table) const { return table.cell(columns_.front()).empty(); }
  bool is_date(const Table& table) { return split_date(text_of(table)).has_value(); }
  Moment read(const Table& table);

  /// How the column was read, if that was not plain to see.
  std::optional<std::string> note() const;

 private:
  std::string_view text_of(const Table& table);
  DateOrder settle_order(const Table& table);

  std::vector<std::size_t> columns_;
  DateOrder order_;
  std::uint64_t settled_by_line_ = 0;
  std::optional<DateParts::Form> form_;
  std::optional<bool> has_zones_;
  std::string joined_;
  std::string last_text_;
  Moment last_;
};

}  // namespace restock::io
