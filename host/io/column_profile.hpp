// What the first rows of a table show of each column.
#pragma once

#include <set>

#include "io/cell_words.hpp"
#include "io/table.hpp"

namespace restock::io {

struct ColumnProfile {
  std::size_t column;
  Words name;
  int filled = 0;
  int dates = 0;    ///< In the calendar's terms, and not as plain numbers.
  int serials = 0;  ///< Plain numbers that could be days, years or Unix time.
  int clocks = 0;   ///< Times of day.
  int numbers = 0;
  int wholes = 0;
  int small_numbers = 0;  ///< Such as a count of units could be.
  std::set<std::string, std::less<>> values;
  std::vector<std::string> cells;  ///< By row; empty for a blank.
  std::vector<double> amounts;     ///< Likewise, or NaN for what is no number.

  /// A few bad cells do not change what a column is.
  bool mostly(int count) const { return filled > 0 && 3 * count >= 2 * filled; }
  bool has_fractions() const { return mostly(numbers) && 10 * wholes < 9 * numbers; }
  bool is_text() const { return filled > 0 && !mostly(numbers) && !mostly(dates) && !mostly(clocks); }
};

/// Moves `visit` over the rows that the profiles hold.
void for_profiled_rows(const Table& table, const std::function<void(const Table&)>& visit);

std::vector<ColumnProfile> profile_columns(const Table& table);

/// In the calendar's terms: a day, with or without a time, or a longer period.
bool is_calendar_text(std::string_view text);

}  // namespace restock::io
