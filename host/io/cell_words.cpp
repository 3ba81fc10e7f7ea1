#include "io/cell_words.hpp"

#include <algorithm>
#include <array>

#include "io/text.hpp"

namespace restock::io {

namespace {

template <char... kKnown>
bool is_one_of(char c) {
  return ((c == kKnown) || ...);
}

}  // namespace

bool is_placeholder(std::string_view cell) {
  static constexpr auto kPlaceholders = std::to_array<std::string_view>(
      {"null",   "(null)", "<null>",  "#n/a",    "n/a",    "na",    "<na>",    "nan",
       "nat",    "none",   "\\n",     "-",       "--",     "?",     "(blank)", "undefined",
       "#null!", "#ref!",  "#value!", "#div/0!", "#name?", "#num!", "#nv"});
  constexpr std::size_t kLongest = 9;
  if (cell.empty() || cell.size() > kLongest) return false;
  if (!is_one_of<'n', 'u', '(', '<', '#', '\\', '-', '?'>(lower(cell.front()))) return false;
  return std::find(kPlaceholders.begin(), kPlaceholders.end(), lower(cell)) != kPlaceholders.end();
}

bool is_total_label(std::string_view cell) {
  static constexpr auto kTotals =
      std::to_array<std::string_view>({"total", "totals", "sum", "grandtotal", "subtotal", "summe", "gesamt",
                                       "gesamtsumme", "gesamtergebnis", "totale", "totaal", "totalgeneral"});
  constexpr std::size_t kLongest = 16;
  if (cell.size() < 3 || cell.size() > kLongest || is_digit(cell.back())) return false;
  if (!is_one_of<'t', 's', 'g', '*'>(lower(cell.front()))) return false;
  return std::find(kTotals.begin(), kTotals.end(), name_key(cell)) != kTotals.end();
}

Words::Words(std::string_view name) : key_(name_key(name)) {
  const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  const auto is_small = [](char c) { return c >= 'a' && c <= 'z'; };
  bool in_word = false;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    if (!is_letter(c) && static_cast<unsigned char>(c) < 0x80) {
      in_word = false;
      continue;
    }
    const bool starts_word =
        i > 0 && is_capital(c) && (is_small(name[i - 1]) || (i + 1 < name.size() && is_small(name[i + 1])));
    if (!in_word || starts_word) words_.emplace_back();
    words_.back() += lower(c);
    in_word = true;
  }
}

bool Words::has(std::string_view patterns) const {
  const std::vector<std::string_view> all = split(patterns, ' ');
  return std::any_of(all.begin(), all.end(), [&](std::string_view pattern) {
    if (pattern.starts_with('*'))
      return key_.find(pattern.substr(1, pattern.size() - 2)) != std::string::npos;
    const bool is_prefix = pattern.ends_with('*');
    if (is_prefix) pattern.remove_suffix(1);
    return std::any_of(words_.begin(), words_.end(), [&](const std::string& word) {
      return is_prefix ? word.starts_with(pattern) : word == pattern;
    });
  });
}

}  // namespace restock::io
