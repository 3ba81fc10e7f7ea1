#include "io/date_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "core/remedies.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

constexpr std::array kOrders{DateOrder::kDayFirst, DateOrder::kMonthFirst, DateOrder::kYearFirst};

const char* order_name(DateOrder order) {
  return order == DateOrder::kDayFirst     ? "day first"
         : order == DateOrder::kMonthFirst ? "month first"
                                           : "year first";
}

/// One way to read the column, and the days that it then spans.
struct Reading {
  DateOrder order;
  int first = std::numeric_limits<int>::max();
  int last = std::numeric_limits<int>::min();

  int span() const { return last - first + 1; }
};

}  // namespace

std::string_view DateColumn::text_of(const Table& table) {
  if (columns_.size() == 1) return table.cell(columns_[0]);
  std::string_view date = table.cell(columns_[0]);
  for (const std::string_view midnight : {" 00:00:00", " 00:00", " 0:00", " 12:00:00 AM"}) {
    if (date.ends_with(midnight)) date.remove_suffix(midnight.size());
  }
  joined_.assign(date).append(" ").append(table.cell(columns_[1]));
  return trim(joined_);
}

Moment DateColumn::read(const Table& table) {
  if (const std::string_view text = text_of(table); text != last_text_ || text.empty()) {
    last_text_ = text;
  } else {
    return last_;
  }
  const std::size_t column = columns_.front();
  const std::optional<DateParts> parts = split_date(last_text_);
  if (!parts)
    table.fail(column, excerpt(last_text_) + " is not a date; write it like 2022-01-31 or 2022-01-31 14:05");
  if (form_.value_or(parts->form) != parts->form)
    table.fail(column, excerpt(last_text_) + " is not of the same kind as the dates above it");
  form_ = parts->form;
  if (parts->seconds) {
    if (has_zones_.value_or(parts->offset_minutes.has_value()) != parts->offset_minutes.has_value()) {
      table.fail(column, "some times have a zone and some have none; give all of them one, or none");
    }
    has_zones_ = parts->offset_minutes.has_value();
  }
  const bool needs_order = parts->form == DateParts::Form::kCalendar && parts->order == DateOrder::kAuto;
  if (needs_order && order_ == DateOrder::kAuto) order_ = settle_order(table);
  const std::optional<int> day = parts->day(order_);
  if (!day) {
    std::string problem = "there is no date " + excerpt(last_text_);
    if (!needs_order) table.fail(column, problem);
    problem += fmt::format(", read {}", order_name(order_));
    if (settled_by_line_ > 0) problem += fmt::format(" as line {} requires", settled_by_line_);
    table.fail(column, problem, {remedy::check(Setting::kDateOrder)});
  }
  return last_ = {*day + parts->seconds.value_or(0) / 86400, parts->offset_minutes.value_or(0) / 1440.0,
                  parts->seconds.has_value()};
}

DateOrder DateColumn::settle_order(const Table& table) {
  std::vector<Reading> readings;
  for (const DateOrder order : kOrders) readings.push_back({order});
  bool day_and_month_differ = false;
  for (Table scan = table.restarted(); readings.size() > 1 && scan.next();) {
    const std::optional<DateParts> parts = split_date(text_of(scan));
    if (!parts || parts->form != DateParts::Form::kCalendar || parts->order != DateOrder::kAuto) continue;
    std::vector<Reading> fitting;
    for (const Reading& reading : readings) {
      if (const auto day = parts->day(reading.order))
        fitting.push_back({reading.order, std::min(reading.first, *day), std::max(reading.last, *day)});
    }
    if (fitting.empty()) return readings.front().order;  // That row is reported when it is reached.
    if (fitting.size() < readings.size()) settled_by_line_ = scan.line();
    readings = std::move(fitting);
    day_and_month_differ = day_and_month_differ || parts->numbers[0] != parts->numbers[1];
  }
  // With two-digit years, taking the days for years scatters a log over decades.
  if (readings.size() > 1 && readings.back().order == DateOrder::kYearFirst) {
    const int other = std::min(readings.front().span(), readings[readings.size() - 2].span());
    if (readings.back().span() > std::max(1000, 10 * other)) readings.pop_back();
    if (readings.back().order == DateOrder::kYearFirst && other > std::max(1000, 10 * readings.back().span()))
      return DateOrder::kYearFirst;
  }
  if (readings.size() == 1 || (!day_and_month_differ && readings.back().order != DateOrder::kYearFirst))
    return readings.front().order;
  table.fail(columns_.front(),
             fmt::format("{} may be {} or {}, and no other row settles it", excerpt(last_text_),
                         order_name(readings[0].order), order_name(readings[1].order)),
             {remedy::use(Setting::kDateOrder, "dmy"), remedy::use(Setting::kDateOrder, "mdy"),
              remedy::use(Setting::kDateOrder, "ymd")});
}

std::optional<std::string> DateColumn::note() const {
  if (form_ == DateParts::Form::kDays) return "numbers read as days";
  if (form_ == DateParts::Form::kUnixTime) return "numbers read as Unix time, in UTC";
  if (order_ != DateOrder::kAuto) return order_name(order_);
  return std::nullopt;
}

}  // namespace restock::io
