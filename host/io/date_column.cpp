#include "io/date_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/remedies.hpp"
#include "io/cell_words.hpp"
#include "io/number_text.hpp"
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

  int span() const { return first <= last ? last - first + 1 : 0; }
};

/// Such as 30.01 or 1/30, which a spreadsheet shows for a date whose year it hides.
bool is_day_and_month(std::string_view text) {
  if (text.ends_with('.')) text.remove_suffix(1);
  const std::size_t mark = text.find_first_of("./-");
  if (mark == 0 || mark > 2 || text.size() > mark + 3 || text.size() == mark + 1) return false;
  const std::optional<DateParts> parts = split_date(std::string(text) + text[mark] + "2000");
  return parts && (parts->day(DateOrder::kDayFirst) || parts->day(DateOrder::kMonthFirst));
}

bool needs_order(const DateParts& parts) {
  return parts.form == DateParts::Form::kCalendar && parts.order == DateOrder::kAuto;
}

Moment moment_on(int day, const DateParts& parts) {
  return {day + parts.seconds.value_or(0) / 86400, parts.offset_minutes ? *parts.offset_minutes / 1440.0 : 0,
          parts.seconds.has_value(), 0, parts.offset_minutes || parts.form == DateParts::Form::kUnixTime};
}

}  // namespace

Moment as_total(const Moment& moment, const Spacing& spacing) {
  if (moment.days > 0) return moment;
  const Period period = spacing.period_of(static_cast<int>(std::floor(moment.time)));
  return {1.0 * period.first_day, 0, false, period.days};
}

DateColumn::DateColumn(const Table& table, std::vector<std::size_t> columns)
    : columns_(std::move(columns)), order_(table.format().date_order) {
  settle_kind(table);
}

void DateColumn::settle_kind(const Table& table) {
  constexpr int kSampledRows = 300;
  constexpr double kMostWeeks = 5000;
  const std::size_t column = columns_.front();
  const Words name(table.header()[column]);
  int filled = 0;
  int periods = 0;
  int years = 0;
  int yearless = 0;
  int counts = 0;
  bool has_leading_zero = false;
  Table sample = table.restarted();
  while (filled < kSampledRows && sample.next_unchecked()) {
    if (is_blank(sample) || sample.is_total_row()) continue;
    const std::string_view cell = sample.cell(column);
    if (filled++ == 0) example_ = cell;
    const bool is_period = read_period(cell).has_value();
    periods += is_period ? 1 : 0;
    years += is_period && cell.size() == 4 ? 1 : 0;
    yearless += is_day_and_month(cell) ? 1 : 0;
    counts +=
        std::all_of(cell.begin(), cell.end(), is_digit) && read_number(cell).with_point < kMostWeeks ? 1 : 0;
    has_leading_zero = has_leading_zero || cell.find(".0") != std::string_view::npos;
  }
  if (filled == 0) return;
  const auto mostly = [&](int count) { return 10 * count >= 9 * filled; };
  const bool has_no_year = (yearless == filled && (has_leading_zero || name.has("*date* datum fecha"))) ||
                           (counts == filled && years == 0 && name.has("month monat"));
  if (has_no_year) {
    throw InputError(
        fmt::format("{}, column {} ({}): dates such as {} have no year; add it, as in 2022-01-31",
                    table.name(), column + 1, table.header()[column], excerpt(example_)));
  }
  starts_with_year_ = columns_.size() > 1 && mostly(years);
  counts_weeks_ = starts_with_year_ && Words(table.header()[columns_[1]]).has("week wk woche kw semana");
  if (columns_.size() == 3 && !starts_with_year_)
    throw InputError("of three time columns the first must be the year",
                     {remedy::check(Setting::kTimeColumns)});
  if (starts_with_year_ ? columns_.size() == 2 : mostly(periods) && columns_.size() == 1) {
    kind_ = Kind::kPeriods;
  } else if (columns_.size() == 1 && mostly(counts) && name.has("week woche")) {
    kind_ = Kind::kWeekNumbers;
  }
}

std::string_view DateColumn::text_of(const Table& table) {
  if (columns_.size() == 1) return table.cell(columns_[0]);
  if (!starts_with_year_)
    return joined_ = join_date_and_time(table.cell(columns_[0]), table.cell(columns_[1]));
  joined_ = fmt::format("{}-{}{}", table.cell(columns_[0]), counts_weeks_ ? "W" : "",
                        table.is_blank(columns_[1]) ? "?" : table.cell(columns_[1]));
  if (columns_.size() == 3) joined_.append("-").append(table.cell(columns_[2]));
  return joined_;
}

Moment DateColumn::read(const Table& table) {
  const std::string_view text = text_of(table);
  if (last_ && text == last_text_) return *last_;
  last_text_ = text;
  last_.reset();
  last_ = kind_ == Kind::kMoments ? read_moment(table) : read_period_of(table);
  return *last_;
}

std::optional<Moment> DateColumn::read_if_sound(const Table& table) {
  if (is_blank(table) || is_order_unclear_) return std::nullopt;
  try {
    return read(table);
  } catch (const InputError& error) {
    // Finding that out has taken a scan of the whole column.
    is_order_unclear_ = !error.remedies().empty() && error.remedies().front().action == Remedy::Action::kUse;
    return std::nullopt;
  }
}

std::optional<Moment> DateColumn::read_if_settled(const Table& table) {
  if (kind_ != Kind::kMoments) return read_if_sound(table);
  if (is_blank(table)) return std::nullopt;
  const std::string_view text = text_of(table);
  if (last_ && text == last_text_) return last_;
  const std::optional<DateParts> parts = split_date(text);
  if (!parts || form_ != parts->form || (parts->seconds && has_zones_ != parts->offset_minutes.has_value()) ||
      (needs_order(*parts) && order_ == DateOrder::kAuto))
    return std::nullopt;
  const auto date_of = [](const DateParts& own) {
    return std::tie(own.numbers[0], own.numbers[1], own.numbers[2], own.order, own.has_long_year);
  };
  if (!last_day_ || date_of(*parts) != date_of(last_date_)) {
    last_date_ = *parts;
    last_day_ = parts->day(order_);
  }
  if (!last_day_) return std::nullopt;
  // Dates alone repeat, and times of day seldom do.
  last_.reset();
  if (parts->seconds) return moment_on(*last_day_, *parts);
  last_text_ = text;
  return last_ = moment_on(*last_day_, *parts);
}

Moment DateColumn::read_period_of(const Table& table) const {
  const std::optional<double> week = read_number(last_text_).with_point;
  if (kind_ == Kind::kWeekNumbers && week && *week >= 0 && *week < 1e6)
    return {7 * std::floor(*week), 0, false, 7};
  const std::optional<Period> period = read_period(last_text_);
  if (!period)
    table.fail(columns_.front(),
               excerpt(last_text_) + " is not a period like the others, such as " + excerpt(example_));
  return {1.0 * period->first_day, 0, false, period->days};
}

Moment DateColumn::read_moment(const Table& table) {
  const std::size_t column = columns_.front();
  const std::optional<DateParts> parts = split_date(last_text_);
  if (!parts) table.require_calculated(column);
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
  if (needs_order(*parts) && order_ == DateOrder::kAuto) order_ = settle_order(table);
  const std::optional<int> day = parts->day(order_);
  if (!day) {
    std::string problem = "there is no date " + excerpt(last_text_);
    if (!needs_order(*parts)) table.fail(column, problem);
    problem += fmt::format(", read {}", order_name(order_));
    if (settled_by_line_ > 0) problem += fmt::format(" as line {} requires", settled_by_line_);
    table.fail(column, problem, {remedy::check(Setting::kDateOrder)});
  }
  return moment_on(*day, *parts);
}

DateOrder DateColumn::settle_order(const Table& table) {
  std::vector<Reading> readings;
  for (const DateOrder order : kOrders) readings.push_back({order});
  bool day_and_month_differ = false;
  for (Table scan = table.restarted(); readings.size() > 1 && scan.next_unchecked();) {
    const std::optional<DateParts> parts = split_date(text_of(scan));
    if (!parts || !needs_order(*parts)) continue;
    std::vector<Reading> fitting;
    for (const Reading& reading : readings) {
      if (const auto day = parts->day(reading.order))
        fitting.push_back({reading.order, std::min(reading.first, *day), std::max(reading.last, *day)});
    }
    if (fitting.empty()) continue;  // That row is reported when it is reached.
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
  if (kind_ == Kind::kWeekNumbers) return "numbers read as weeks";
  if (kind_ == Kind::kPeriods) return "totals of periods";
  if (form_ == DateParts::Form::kDays) return "numbers read as days";
  if (form_ == DateParts::Form::kUnixTime) return "numbers read as Unix time, in UTC";
  if (order_ != DateOrder::kAuto) return order_name(order_);
  return std::nullopt;
}

}  // namespace restock::io
