#include "io/date_text.hpp"

#include <date/date.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/number_text.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

constexpr double kSecondsPerDay = 86400;
constexpr int kSpreadsheetEpoch = 25569;

// In English, German, French and Spanish. A word of three or more letters matches the one month that it
// begins.
constexpr std::array<std::string_view, 12> kMonths{" january januar janvier enero jänner",
                                                   " february februar février febrero",
                                                   " march märz mrz mars marzo",
                                                   " april avril abril",
                                                   " may mai mayo",
                                                   " june juni juin junio",
                                                   " july juli juillet julio",
                                                   " august août agosto",
                                                   " september septembre septiembre",
                                                   " october oktober octobre octubre",
                                                   " november novembre noviembre",
                                                   " december dezember décembre diciembre"};
constexpr std::string_view kWeekdays =
    " monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag "
    "samstag "
    "sonntag lundi mardi mercredi jeudi vendredi samedi dimanche";
constexpr std::array<std::string_view, 9> kFillers{"t", "st", "nd", "rd", "th", "at", "of", "de", "uhr"};
constexpr std::array<std::pair<std::string_view, int>, 26> kZoneHours{
    {{"z", 0},    {"utc", 0},   {"gmt", 0},   {"ut", 0},    {"wet", 0},  {"west", 1}, {"bst", 1},
     {"cet", 1},  {"cest", 2},  {"mez", 1},   {"mesz", 2},  {"eet", 2},  {"eest", 3}, {"est", -5},
     {"edt", -4}, {"cst", -6},  {"cdt", -5},  {"mst", -7},  {"mdt", -6}, {"pst", -8}, {"pdt", -7},
     {"jst", 9},  {"aest", 10}, {"aedt", 11}, {"akst", -9}, {"akdt", -8}}};

class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : text_(text) {}

  std::optional<DateParts> scan() {
    while (at_ < text_.size()) {
      const char c = text_[at_];
      bool good = true;
      if (is_digit(c)) {
        good = number();
      } else if ((c == '+' || c == '-') && parts_.seconds && is_digit(peek(1)) &&
                 (has_date() || text_[at_ - 1] == ' ')) {
        good = offset();
      } else if (const std::size_t space = space_length(); space > 0) {
        at_ += space;
      } else if (is_letter(c) || static_cast<unsigned char>(c) >= 0x80) {
        good = word();
      } else {
        good = std::string_view("-/.,:'_").find(text_[at_++]) != std::string_view::npos;
      }
      if (!good) return std::nullopt;
    }
    return arrange() ? std::optional(parts_) : std::nullopt;
  }

 private:
  struct Digits {
    std::int64_t value = 0;
    int length = 0;
  };

  char peek(std::size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }

  bool has_date() const { return count_ + (month_ ? 1 : 0) == 3; }

  std::size_t space_length() const {
    const std::string_view rest = text_.substr(at_);
    return rest.front() == ' ' ? 1 : rest.starts_with("\u00A0") ? 2 : rest.starts_with("\u202F") ? 3 : 0;
  }

  Digits digits(int most = 15) {
    Digits result;
    for (; is_digit(peek()) && result.length < most; ++result.length)
      result.value = 10 * result.value + (text_[at_++] - '0');
    return result;
  }

  bool number() {
    const std::size_t start = at_;
    const Digits first = digits();
    if (has_date() || (peek() == ':' && first.length <= 2)) {
      at_ = start;
      return time_of_day(first.length);
    }
    if (count_ == 0 && !month_ && (first.length == 8 || first.length == 12 || first.length == 14)) {
      at_ = start;
      for (const int length : {4, 2, 2}) found_[count_++] = digits(length);
      return true;
    }
    found_[count_++] = first;
    return first.length <= 2 || first.length == 4;
  }

  /// 9:05, 09:05:30.25, 09.05.30, 090530, or the 9 of "9 pm".
  bool time_of_day(int length) {
    if (parts_.seconds || length == 3 || length == 5 || length > 6) return false;
    std::array<double, 3> fields{static_cast<double>(digits(2).value), 0, 0};
    const char separator = length <= 2 && peek() == '.' ? '.' : ':';
    int count = 1;
    for (; count < 3 && (length > 2 ? is_digit(peek()) : peek() == separator && is_digit(peek(1))); ++count) {
      at_ += length > 2 ? 0 : 1;
      fields[count] = static_cast<double>(digits(2).value);
    }
    if (count == 3 && (peek() == '.' || peek() == ',') && is_digit(peek(1))) {
      ++at_;
      const Digits fraction = digits();
      fields[2] += static_cast<double>(fraction.value) / std::pow(10.0, fraction.length);
    }
    needs_half_day_ = count == 1;
    parts_.seconds = 3600 * fields[0] + 60 * fields[1] + fields[2];
    return !is_digit(peek()) && fields[1] < 60 && fields[2] < 61 &&
           (fields[0] < 24 || *parts_.seconds == kSecondsPerDay);
  }

  bool offset() {
    if (has_numeric_offset_ || parts_.offset_minutes.value_or(0) != 0) return false;
    const int sign = text_[at_++] == '-' ? -1 : 1;
    const Digits hours = digits(2);
    if (peek() == ':') ++at_;
    const Digits minutes = digits(2);
    has_numeric_offset_ = true;
    parts_.offset_minutes = sign * static_cast<int>(60 * hours.value + minutes.value);
    return hours.value <= 14 && minutes.value < 60 && minutes.length != 1 && !is_digit(peek());
  }

  bool word() {
    std::string name;
    for (; (is_letter(peek()) || static_cast<unsigned char>(peek()) >= 0x80) && space_length() == 0; ++at_)
      name += lower(peek());
    if (name.size() == 1 && peek() == '.' && lower(peek(1)) == 'm') {
      name += 'm';
      at_ += 2;
    }
    if (std::find(kFillers.begin(), kFillers.end(), name) != kFillers.end()) return true;
    if (name == "am" || name == "pm") return half_day(name == "pm");
    for (const auto& [zone, hours] : kZoneHours) {
      if (name != zone) continue;
      if (!parts_.offset_minutes) parts_.offset_minutes = 60 * hours;
      return parts_.seconds.has_value();
    }
    if (const auto month = month_of(name)) {
      month_position_ = count_;
      return count_ < 3 && !std::exchange(month_, month);
    }
    return name.size() >= 2 && kWeekdays.find(' ' + name) != std::string_view::npos;
  }

  bool half_day(bool afternoon) {
    if (!parts_.seconds || *parts_.seconds >= 13 * 3600 || std::exchange(has_half_day_, true)) return false;
    *parts_.seconds = std::fmod(*parts_.seconds, kSecondsPerDay / 2) + (afternoon ? kSecondsPerDay / 2 : 0);
    return true;
  }

  bool arrange() {
    if (!has_date() || (needs_half_day_ && !has_half_day_)) return false;
    if (month_) {
      const bool year_first = found_[0].length == 4;
      if (month_position_ == 2) return false;
      found_ = {found_[year_first ? 1 : 0], Digits{*month_, 2}, found_[year_first ? 0 : 1]};
      parts_.order = DateOrder::kDayFirst;
    } else if (found_[0].length == 4) {
      parts_.order = DateOrder::kYearFirst;
    }
    for (std::size_t i = 0; i < 3; ++i) parts_.numbers[i] = static_cast<int>(found_[i].value);
    parts_.has_long_year = found_[0].length == 4 || found_[2].length == 4;
    return found_[1].length <= 2 && found_[0].length + found_[2].length <= 6;
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::array<Digits, 3> found_{};
  std::size_t count_ = 0;
  std::optional<int> month_;
  std::size_t month_position_ = 0;
  bool needs_half_day_ = false;
  bool has_half_day_ = false;
  bool has_numeric_offset_ = false;
  DateParts parts_;
};

/// Below 100,000: days, counted as spreadsheets do. From 1973 to 2286: Unix time, in seconds or finer.
std::optional<DateParts> plain_number(std::string_view text) {
  const std::size_t mark = text.find_first_not_of("0123456789");
  if (mark != text.npos && ((text[mark] != '.' && text[mark] != ',') ||
                            text.find_first_not_of("0123456789", mark + 1) != text.npos)) {
    return std::nullopt;
  }
  const NumberReadings readings = read_number(text);
  const std::optional<double> value =
      mark != text.npos && text[mark] == ',' ? readings.with_comma : readings.with_point;
  if (!value) return std::nullopt;
  DateParts parts{.form = *value < 1e5 ? DateParts::Form::kDays : DateParts::Form::kUnixTime};
  double seconds = std::round((*value - kSpreadsheetEpoch) * kSecondsPerDay * 100) / 100;
  if (parts.form == DateParts::Form::kUnixTime) {
    const std::size_t length = std::min(mark, text.size());
    if (length != 9 && length != 10 && length != 13 && length != 16 && length != 19) return std::nullopt;
    seconds = *value / std::pow(10.0, std::max<std::size_t>(length, 10) - 10);
  }
  parts.numbers[0] = static_cast<int>(std::floor(seconds / kSecondsPerDay));
  if (parts.form == DateParts::Form::kUnixTime || mark != text.npos)
    parts.seconds = seconds - parts.numbers[0] * kSecondsPerDay;
  return parts;
}

/// 2022-01-31, perhaps with 14:05 or 14:05:30. Most logs have these, and need no scanner.
bool read_plain_iso(std::string_view text, DateParts& parts) {
  constexpr std::size_t kToDays = 10;
  constexpr std::size_t kToMinutes = 16;
  constexpr std::size_t kToSeconds = 19;
  constexpr int kNoNumber = 10'000;
  const std::size_t size = text.size();
  if (size != kToDays && size != kToMinutes && size != kToSeconds) return false;
  const auto pair = [&](std::size_t at) {
    return is_digit(text[at]) && is_digit(text[at + 1]) ? 10 * (text[at] - '0') + (text[at + 1] - '0')
                                                        : kNoNumber;
  };
  parts.numbers = {100 * pair(0) + pair(2), pair(5), pair(8)};
  parts.order = DateOrder::kYearFirst;
  parts.has_long_year = true;
  if (text[4] != '-' || text[7] != '-' || parts.numbers[0] >= kNoNumber || parts.numbers[1] > 12 ||
      parts.numbers[2] > 31)
    return false;
  if (size == kToDays) return true;
  const int hours = text[10] == ' ' || text[10] == 'T' ? pair(11) : kNoNumber;
  const int minutes = text[13] == ':' ? pair(14) : kNoNumber;
  int seconds = 0;
  if (size == kToSeconds) seconds = text[16] == ':' ? pair(17) : kNoNumber;
  parts.seconds = 3600 * hours + 60 * minutes + seconds;
  return hours < 24 && minutes < 60 && seconds < 60;
}

std::optional<DateParts> split_any_date(std::string_view text) {
  const bool is_iso = text.size() > 4 && text[4] == '-';
  if (const auto parts = is_iso ? std::nullopt : plain_number(text)) return parts;
  // A zone's name in brackets only repeats its offset.
  if (const std::size_t bracket =
          text.ends_with(')') || text.ends_with(']') ? text.find_first_of("([") : text.npos;
      bracket != text.npos) {
    const auto parts = DateScanner(text.substr(0, bracket)).scan();
    return parts && parts->offset_minutes ? parts : std::nullopt;
  }
  return DateScanner(text).scan();
}

}  // namespace

std::optional<int> month_of(const std::string& word) {
  std::optional<int> found;
  for (int month = 1; month <= 12 && word.size() >= 3; ++month) {
    if (kMonths[month - 1].find(' ' + word) == std::string_view::npos) continue;
    if (found) return std::nullopt;
    found = month;
  }
  return found;
}

std::string join_date_and_time(std::string_view date, std::string_view time) {
  for (const std::string_view midnight : {" 00:00:00", " 00:00", " 0:00", " 12:00:00 AM"}) {
    if (date.ends_with(midnight)) date.remove_suffix(midnight.size());
  }
  return time.empty() ? std::string(date) : std::string(date).append(" ").append(time);
}

std::optional<int> DateParts::day(DateOrder fallback) const {
  if (form != Form::kCalendar) return numbers[0];
  const DateOrder used = order == DateOrder::kAuto ? fallback : order;
  if (used == DateOrder::kYearFirst && order == DateOrder::kAuto && has_long_year) return std::nullopt;
  int year = numbers[used == DateOrder::kYearFirst ? 0 : 2];
  if (!has_long_year) year += year < 69 ? 2000 : 1900;  // As in POSIX.
  const auto month = static_cast<unsigned>(numbers[used == DateOrder::kMonthFirst ? 0 : 1]);
  std::size_t day_position = 1;
  if (used == DateOrder::kYearFirst) day_position = 2;
  if (used == DateOrder::kDayFirst) day_position = 0;
  const auto day_of_month = static_cast<unsigned>(numbers[day_position]);
  const date::year_month_day date{date::year(year), date::month(month), date::day(day_of_month)};
  if (!date.ok() || year < 1800) return std::nullopt;
  return date::sys_days(date).time_since_epoch().count();
}

std::optional<DateParts> split_date(std::string_view text) {
  std::optional<DateParts> parts(std::in_place);
  if (!read_plain_iso(text, *parts))
    parts = text.empty() || text.size() > 100 ? std::nullopt : split_any_date(text);
  return parts;
}

}  // namespace restock::io

namespace restock {

std::optional<double> parse_date(std::string_view text, DateOrder order) {
  const std::optional<double> moment = parse_moment(text, order);
  return moment && *moment == std::floor(*moment) ? moment : std::nullopt;
}

std::optional<double> parse_moment(std::string_view text, DateOrder order) {
  const std::optional<io::DateParts> date = io::split_date(text);
  if (!date) return std::nullopt;
  const bool spelling_settles_it =
      date->order != DateOrder::kAuto || date->form == io::DateParts::Form::kDays;
  if (!spelling_settles_it && order == DateOrder::kAuto) return std::nullopt;
  const std::optional<int> day = date->day(order);
  return day ? std::optional(*day + date->seconds.value_or(0) / io::kSecondsPerDay) : std::nullopt;
}

std::optional<double> parse_utc_offset(std::string_view text) {
  const std::optional<io::DateParts> date = io::split_date(text);
  return date && date->offset_minutes ? std::optional(*date->offset_minutes * 60 / io::kSecondsPerDay)
                                      : std::nullopt;
}

}  // namespace restock
