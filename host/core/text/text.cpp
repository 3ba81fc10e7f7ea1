#include "restock/text.hpp"

#include <date/date.h>
#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <numeric>

#include "text/ascii.hpp"

namespace restock::text {
namespace {

constexpr std::array<std::string_view, 9> kSpaces{" ",      "\t",     "\r",     "\n",    "\u00A0",
                                                  "\u202F", "\u2009", "\u200B", "\uFEFF"};

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  for (std::size_t before = 0; !text.empty() && before != text.size();) {
    if (is_plain(text.front()) && is_plain(text.back())) break;
    before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = lower(c);
  return result;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; end != text.npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    parts.push_back(trim(text.substr(0, end)));
  }
  return parts;
}

std::string name_key(std::string_view name) {
  const std::string whole = composed(name);
  name = whole;
  std::string key;
  const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 0x80; };
  while (!name.empty()) {
    if (!is_ascii(name.front())) name = trim(name);  // Some spaces take several bytes.
    if (name.empty()) break;
    const char c = name.front();
    if (is_digit(c) || is_letter(c) || !is_ascii(c)) key += lower(c);
    name.remove_prefix(1);
  }
  return key;
}

std::string excerpt(std::string_view text) {
  std::string result = "'";
  for (const char c : text) {
    if (result.size() > 60 && (c & 0xC0) != 0x80) return result + "...'";
    result += static_cast<unsigned char>(c) < ' ' ? fmt::format("\\x{:02x}", static_cast<int>(c))
                                                  : std::string(1, c);
  }
  return result + "'";
}

std::string nearest(std::string_view word, const std::vector<std::string>& known) {
  const std::string key = name_key(word.substr(0, 200));
  const auto best =
      std::min_element(known.begin(), known.end(), [&](const std::string& a, const std::string& b) {
        return edit_distance(key, name_key(a)) < edit_distance(key, name_key(b));
      });
  return best == known.end() ? "" : *best;
}

std::string composed(std::string_view text) {
  constexpr unsigned char kFirstOfMarks = 0xCC;  // Nothing before U+0300 changes.
  if (std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < kFirstOfMarks; }))
    return std::string(text);
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &result,
                   static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(result, std::free);
  return size < 0 ? std::string(text) : std::string(result, result + size);
}

std::string format_bytes(double bytes) {
  const char* unit = "bytes";
  for (const char* larger : {"kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) break;
    bytes /= 1000;
    unit = larger;
  }
  return fmt::format("{:.3g} {}", bytes, unit);
}

}  // namespace restock::text

std::string restock::iso_date(double day) {
  const date::year_month_day date{date::sys_days(date::days(static_cast<int>(std::floor(day))))};
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}
