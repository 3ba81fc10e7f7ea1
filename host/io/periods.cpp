#include "io/periods.hpp"

#include <date/date.h>
#include <date/iso_week.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <numeric>

#include "io/date_text.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

constexpr int kFirstYear = 1900;
constexpr int kLastYear = 2100;

/// Months count from January of the year 0.
int first_day_of_month(int month) {
  return date::sys_days(date::year(month / 12) / (month % 12 + 1) / 1).time_since_epoch().count();
}

Period months_from(int month, int count) {
  return {first_day_of_month(month), first_day_of_month(month + count) - first_day_of_month(month)};
}

int month_of_day(int day) {
  const date::year_month_day date{date::sys_days(date::days(day))};
  return 12 * static_cast<int>(date.year()) + static_cast<int>(static_cast<unsigned>(date.month())) - 1;
}

/// Or −1.
int small_number(std::string_view text) {
  int value = -1;
  const bool is_whole =
      text.size() <= 4 &&
      std::from_chars(text.data(), text.data() + text.size(), value).ptr == text.data() + text.size();
  return is_whole ? value : -1;
}

std::optional<Period> part_of_year(int year, std::string_view part) {
  if (part.empty()) return months_from(12 * year, 12);
  const char kind = lower(part.front());
  const int number = small_number(is_letter(kind) ? part.substr(1) : part);
  if (kind == 'q' && number >= 1 && number <= 4) return months_from(12 * year + 3 * (number - 1), 3);
  if (kind == 'w' && number >= 1 && number <= 53) {
    const date::sys_days monday(iso_week::year(year) / iso_week::weeknum(number) / iso_week::weekday(1U));
    return Period{monday.time_since_epoch().count(), 7};
  }
  const int month =
      is_digit(kind) || (kind == 'm' && number > 0) ? number : month_of(lower(part)).value_or(0);
  if (month < 1 || month > 12 || (is_digit(kind) && part.size() > 2)) return std::nullopt;
  return months_from(12 * year + month - 1, 1);
}

}  // namespace

std::optional<Period> read_period(std::string_view text) {
  constexpr std::string_view kSeparators = " -/._,";
  if (text.size() < 4) return std::nullopt;
  const auto is_year = [](int year) { return year >= kFirstYear && year <= kLastYear; };
  if (const int year = small_number(text.substr(0, 4)); is_year(year)) {
    const std::size_t start = std::min(text.find_first_not_of(kSeparators, 4), text.size());
    const bool is_five_digits = start == 4 && text.size() == 5;
    return is_five_digits ? std::nullopt : part_of_year(year, text.substr(start));
  }
  const int year = small_number(text.substr(text.size() - 4));
  const std::string_view before = text.substr(0, text.size() - 4);
  if (!is_year(year) || before.empty() || is_digit(before.back())) return std::nullopt;
  const std::string_view part = before.substr(0, before.find_last_not_of(kSeparators) + 1);
  return part.empty() ? std::nullopt : part_of_year(year, part);
}

Spacing::Spacing(const std::vector<int>& dates, Totals wanted) {
  if (wanted == Totals::kWeek) days_ = 7;
  if (wanted == Totals::kMonth) months_ = 1;
  if (wanted != Totals::kAuto || dates.size() < 2) return;
  int day_step = 0;
  int month_step = 0;
  for (const int day : dates) {
    day_step = std::gcd(day_step, day - dates.front());
    month_step = std::gcd(month_step, month_of_day(day) - month_of_day(dates.front()));
  }
  const auto starts_month = [](int day) { return first_day_of_month(month_of_day(day)) == day; };
  at_end_ = std::all_of(dates.begin(), dates.end(), [&](int day) { return starts_month(day + 1); });
  if (at_end_ || std::all_of(dates.begin(), dates.end(), starts_month)) {
    months_ = dates.size() > 2 && (month_step == 3 || month_step == 12) ? month_step : 1;
  } else if (dates.size() > 2 && day_step % 7 == 0) {
    days_ = dates.size() > 4 && (day_step == 14 || day_step == 28) ? day_step : 7;
  }
}

Period Spacing::period_of(int date) const {
  if (months_ == 0) return {date, days_};
  return months_from(month_of_day(date) - (at_end_ ? months_ - 1 : 0), months_);
}

std::string Spacing::name() const {
  if (months_ > 0) return months_ == 1 ? "a month" : fmt::format("{} months", months_);
  if (days_ == 1) return "a day";
  return days_ == 7 ? "a week" : fmt::format("{} days", days_);
}

}  // namespace restock::io
