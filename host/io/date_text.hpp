// Dates as exports spell them: ISO 8601, 1/31/2022, 31.01.22, "Monday, January 31, 2022", 31-Jan-22, with or
// without a time of day and a zone; and plain numbers, as spreadsheet days or Unix time.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "restock/tables.hpp"

namespace restock::io {

/// A date taken apart, before the order of its numbers is known.
struct DateParts {
  enum class Form { kCalendar, kDays, kUnixTime };

  Form form = Form::kCalendar;
  std::array<int, 3> numbers{};
  DateOrder order = DateOrder::kAuto;  ///< Set if the spelling settles it.
  bool has_long_year = false;
  std::optional<double> seconds;      ///< Since midnight.
  std::optional<int> offset_minutes;  ///< Ahead of UTC.

  /// Days since 1 January 1970; nothing if there is no such date in this order.
  std::optional<int> day(DateOrder fallback) const;
};

std::optional<DateParts> split_date(std::string_view text);

/// The month, from 1, that a word in lower case begins.
std::optional<int> month_of(const std::string& word);

/// The cells of a date column and a time column, as one text.
std::string join_date_and_time(std::string_view date, std::string_view time);

}  // namespace restock::io
