#include "io/column_profile.hpp"

#include <cmath>

#include "io/number_text.hpp"
#include "io/periods.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

constexpr int kProfiledRows = 300;
constexpr double kLargestUsualCount = 1000;

void add_cell(std::string_view cell, ColumnProfile& profile) {
  ++profile.filled;
  if (!profile.values.contains(cell)) profile.values.emplace(cell);
  const NumberReadings readings = read_number(cell);
  if (const std::optional<double> number = readings.with_point ? readings.with_point : readings.with_comma) {
    ++profile.numbers;
    profile.wholes += *number == std::floor(*number) ? 1 : 0;
    profile.small_numbers += std::abs(*number) < kLargestUsualCount ? 1 : 0;
    profile.serials += split_date(cell) || read_period(cell) ? 1 : 0;
  } else if (is_calendar_text(cell)) {
    ++profile.dates;
  } else if (is_digit(cell.front()) && cell.find(':') != std::string_view::npos) {
    profile.clocks += split_date("2000-01-01 " + std::string(cell)) ? 1 : 0;
  }
}

}  // namespace

bool is_calendar_text(std::string_view text) {
  if (text.find_first_not_of("0123456789.,") == std::string_view::npos && read_number(text).with_point)
    return false;
  const std::optional<DateParts> parts = split_date(text);
  if (!parts) return read_period(text).has_value();
  return parts->form == DateParts::Form::kCalendar &&
         (parts->day(DateOrder::kDayFirst) || parts->day(DateOrder::kMonthFirst) ||
          parts->day(DateOrder::kYearFirst));
}

std::vector<ColumnProfile> profile_columns(const Table& table) {
  std::vector<ColumnProfile> profiles;
  for (std::size_t column = 0; column < table.header().size(); ++column)
    profiles.push_back({column, Words(table.header()[column])});
  Table sample = table.restarted();
  for (int row = 0; row < kProfiledRows && sample.next_unchecked(); ++row) {
    if (sample.is_total_row()) continue;
    for (ColumnProfile& profile : profiles) {
      if (!sample.is_blank(profile.column)) add_cell(sample.cell(profile.column), profile);
    }
  }
  return profiles;
}

}  // namespace restock::io
