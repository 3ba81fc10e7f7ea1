#include "io/number_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "io/text.hpp"

namespace restock::io {
namespace {

constexpr std::array<std::string_view, 34> kCurrencies{
    "US$", "CA$", "AU$", "NZ$", "HK$", "R$",  "C$",  "A$",  "$",   "€",   "£",   "¥",
    "₹",   "₩",   "₺",   "₽", "zł",  "Kč",  "kr.", "kr",  "Fr.", "USD", "EUR", "GBP",
    "CHF", "CAD", "AUD", "JPY", "SEK", "NOK", "DKK", "PLN", "INR", "BRL"};
constexpr std::array<std::string_view, 6> kGroupMarks{" ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"};

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text = trim(text.substr(prefix.size()));
  return true;
}

bool take_suffix(std::string_view& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text = trim(text.substr(0, text.size() - suffix.size()));
  return true;
}

/// Removes sign, currency and per cent, and returns what to divide the rest by.
double strip_decoration(std::string_view& text) {
  bool negative = false;
  bool has_sign = false;
  const auto take_sign = [&] {
    if (has_sign) return;
    if (text.starts_with('(') && text.ends_with(')')) {
      text = trim(text.substr(1, text.size() - 2));
      negative = true;
    } else {
      negative = take_prefix(text, "-") || take_prefix(text, "\u2212") || take_suffix(text, "-");
    }
    has_sign = negative || take_prefix(text, "+");
  };
  take_prefix(text, "'");  // A spreadsheet's mark for a number stored as text.
  take_sign();
  for (const std::string_view currency : kCurrencies) {
    if (take_prefix(text, currency) || take_suffix(text, currency)) break;
  }
  take_sign();
  return (negative ? -1.0 : 1.0) * (take_suffix(text, "%") ? 100 : 1);
}

std::optional<double> convert(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// Up to 15 digits with perhaps a point. Both the digits and the power of ten are then exact, so their
/// quotient is rounded correctly.
std::optional<double> convert_short(std::string_view text) {
  constexpr std::size_t kMostExactDigits = 15;
  if (text.size() > kMostExactDigits) return convert(text);
  std::int64_t digits = 0;
  std::int64_t divisor = 0;
  for (const char c : text) {
    if (is_digit(c)) {
      digits = 10 * digits + (c - '0');
      divisor *= 10;
    } else if (c == '.' && divisor == 0) {
      divisor = 1;
    } else {
      return convert(text);
    }
  }
  return static_cast<double>(digits) / static_cast<double>(std::max<std::int64_t>(divisor, 1));
}

/// Groups of thousands must be whole: "1,25" and "0,125" do not fit a decimal point.
std::optional<double> read_with(std::string_view text, char decimal, std::string_view group) {
  std::string plain;
  std::size_t in_group = 0;
  bool grouped = false;
  while (!text.empty()) {
    if (is_digit(text.front())) {
      plain += text.front();
      ++in_group;
      text.remove_prefix(1);
      continue;
    }
    const auto mark =
        std::find_if(kGroupMarks.begin(), kGroupMarks.end(), [&](auto m) { return text.starts_with(m); });
    if (mark == kGroupMarks.end() && !text.starts_with(group)) break;
    if (grouped ? in_group != 3 : (in_group == 0 || in_group > 3 || plain.front() == '0'))
      return std::nullopt;
    grouped = true;
    in_group = 0;
    text.remove_prefix(mark == kGroupMarks.end() ? 1 : mark->size());
  }
  if (grouped && (in_group != 3 || (!text.empty() && text.front() != decimal))) return std::nullopt;
  if (text.starts_with(decimal)) {
    plain += '.';
    text.remove_prefix(1);
  }
  if (plain.empty() || text.find_first_of(".,") != text.npos) return std::nullopt;
  return convert(plain.append(text));
}

}  // namespace

NumberReadings read_number(std::string_view text) {
  // Most cells are digits with at most one point, which marks thousands only in the likes of 12.345.
  const std::optional<double> value =
      !text.empty() && is_digit(text.front()) ? convert_short(text) : std::nullopt;
  if (value) {
    const std::size_t point = text.find('.');
    if (point == text.npos) return {value, value};
    const bool may_mark_thousands = point <= 3 && text.front() != '0' && text.size() == point + 4 &&
                                    std::all_of(text.begin() + point + 1, text.end(), is_digit);
    return {value, may_mark_thousands ? std::optional(std::round(1000 * *value)) : std::nullopt};
  }
  const double divisor = strip_decoration(text);
  NumberReadings readings{read_with(text, '.', ","), read_with(text, ',', ".")};
  for (auto* reading : {&readings.with_point, &readings.with_comma}) {
    if (*reading) **reading = **reading / divisor + 0.0;
  }
  return readings;
}

}  // namespace restock::io
