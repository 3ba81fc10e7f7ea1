#include "io/column_profile.hpp"

#include <algorithm>
#include <cmath>

#include "io/number_text.hpp"
#include "io/periods.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

constexpr double kLargestUsualCount = 1000;

void add_cell(std::string_view cell, ColumnProfile& profile) {
  ++profile.filled;
  profile.cells.back() = cell;
  if (!profile.values.contains(cell)) profile.values.emplace(cell);
  const NumberReadings readings = read_number(cell);
  if (const std::optional<double> number = readings.with_point ? readings.with_point : readings.with_comma) {
    ++profile.numbers;
    profile.amounts.back() = *number;
    profile.wholes += *number == std::floor(*number) ? 1 : 0;
    profile.small_numbers += std::abs(*number) < kLargestUsualCount ? 1 : 0;
    profile.serials += split_date(cell) || read_period(cell) ? 1 : 0;
  } else if (cell == kUncalculated) {  // So that its column is taken, and then refused.
    ++profile.numbers;
    ++profile.wholes;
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

void for_profiled_rows(const Table& table, const std::function<void(const Table&)>& visit) {
  constexpr std::size_t kCells = 100'000;
  const std::size_t rows = std::clamp<std::size_t>(kCells / table.header().size(), 100, 1000);
  Table sample = table.restarted();
  for (std::size_t row = 0; row < rows && sample.next_unchecked(); ++row) {
    if (!sample.is_total_row()) visit(sample);
  }
}

std::vector<ColumnProfile> profile_columns(const Table& table) {
  std::vector<ColumnProfile> profiles;
  for (std::size_t column = 0; column < table.header().size(); ++column)
    profiles.push_back({column, Words(table.header()[column])});
  for_profiled_rows(table, [&](const Table& row) {
    for (ColumnProfile& profile : profiles) {
      profile.cells.emplace_back();
      profile.amounts.push_back(NAN);
      if (!row.is_blank(profile.column)) add_cell(row.cell(profile.column), profile);
    }
  });
  return profiles;
}

}  // namespace restock::io
