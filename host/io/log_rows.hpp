// What one row of a log says, apart from its site and item.
#pragma once

#include "io/log_survey.hpp"

namespace restock::io {

/// Stands for the quantity column of a log that has none.
inline constexpr std::size_t kOneUnit = SIZE_MAX;

/// Why a row, or a cell of a wide table, is no sale.
struct Omission {
  const char* reason;
  std::string detail;
  bool is_dated = true;  ///< It still counts for the log's length.
  bool is_refill = false;
  std::optional<std::size_t> blank_column;
  double units = 0;
};

struct RowFaults {
  std::uint64_t bad_cells = 0;
  std::uint64_t bad_prices = 0;
  std::uint64_t unprofitable = 0;
  std::optional<InputError> first;

  std::uint64_t count() const { return bad_cells + bad_prices + unprofitable; }
};

inline void set_time(Sale& sale, const Moment& moment) {
  sale.time = moment.time;
  sale.utc_offset = moment.utc_offset;
  sale.has_time_of_day = moment.has_time_of_day;
  sale.days = moment.days;
  sale.has_zone = moment.has_zone;
}

class LogRows {
 public:
  LogRows(const Table& table, const LogLayout& layout, const LogSurvey& survey, RowFilter filter);

  /// Of the table's present row. `column` has the quantity.
  std::optional<Omission> read(Table& table, std::size_t column, Sale& sale);
  /// Those on which that rests, apart from the time.
  std::vector<std::size_t> deciding_columns() const;
  const std::optional<DateColumn>& dates() const { return dates_; }
  const RowFilter& filter() const { return filter_; }
  std::optional<std::string> date_note() const { return dates_ ? dates_->note() : std::nullopt; }

  RowFaults faults;

 private:
  std::optional<Omission> read_time(Table& table, std::size_t column, Sale& sale);
  std::optional<Omission> read_amounts(Table& table, std::size_t column, Sale& sale);
  std::optional<double> read_price(Table& table, std::size_t column);
  void take_off_unit_cost(Table& table, Sale& sale);
  std::optional<Omission> check_names(const Table& table, const Sale& sale) const;
  Omission bad_cell(const char* reason, const InputError& error);

  const LogLayout& layout_;
  const LogSurvey& survey_;
  RowFilter filter_;
  std::optional<DateColumn> dates_;
};

}  // namespace restock::io
