#include "table/table.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace restock::table {
namespace {

template <class Number>
bool is_spelling_of(std::string_view text, Number& number) {
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc()) return false;
  std::string spelled;
  spell(number, spelled);
  return spelled == text;
}

}  // namespace

Type common_type(Type first, Type second) {
  const auto [narrower, wider] = std::minmax(first, second);
  return narrower == Type::kFlag && wider != Type::kFlag ? Type::kText : wider;
}

void spell(const Cell& cell, std::string& text) {
  constexpr std::size_t kLongestNumber = 32;
  char digits[kLongestNumber];
  if (const auto* number = std::get_if<double>(&cell)) {
    if (std::isfinite(*number))
      text.append(digits, fmt::format_to(digits, FMT_COMPILE("{}"), *number) - digits);
  } else if (const auto* whole = std::get_if<std::int64_t>(&cell)) {
    text.append(digits, std::to_chars(digits, digits + kLongestNumber, *whole).ptr - digits);
  } else if (const auto* flag = std::get_if<bool>(&cell)) {
    text += *flag ? "true" : "false";
  } else if (const auto* words = std::get_if<std::string_view>(&cell)) {
    text += *words;
  }
}

Cell guess_cell(std::string_view text) {
  if (text.empty()) return {};
  if (text == "true" || text == "false") return text == "true";
  if (std::int64_t whole = 0; is_spelling_of(text, whole)) return whole;
  if (double number = 0; is_spelling_of(text, number)) return number;
  return text;
}

void Column::add_any(const Cell& cell) {
  if (const Type wider = common_type(type_, static_cast<Type>(cell.index())); wider != type_) {
    Column widened(name, wider);
    for (std::size_t row = 0; row < size(); ++row) widened.add((*this)[row]);
    *this = std::move(widened);
    add(cell);
    return;
  }
  const auto* whole = std::get_if<std::int64_t>(&cell);
  if (type_ == Type::kNumber) {
    numbers_.push_back(whole != nullptr ? static_cast<double>(*whole) : NAN);
  } else if (type_ == Type::kText) {
    spell(cell, texts_);
    integers_.push_back(static_cast<std::int64_t>(texts_.size()));
  } else if (const auto* flag = std::get_if<bool>(&cell)) {
    integers_.push_back(*flag ? 1 : 0);
  } else {
    integers_.push_back(whole != nullptr ? *whole : kMissing);
  }
}

std::vector<double> Column::as_numbers() const {
  if (type_ == Type::kNumber) return numbers_;
  std::vector<double> numbers;
  numbers.reserve(size());
  for (const std::int64_t value : integers_)
    numbers.push_back(value == kMissing ? NAN : static_cast<double>(value));
  return numbers;
}

Column Column::select(std::span<const std::size_t> rows) const {
  Column selected(name, type_);
  if (type_ == Type::kNumber) {
    selected.numbers_.reserve(rows.size());
    for (const std::size_t row : rows) selected.numbers_.push_back(row == kNoRow ? NAN : numbers_[row]);
    return selected;
  }
  selected.integers_.reserve(rows.size());
  for (const std::size_t row : rows) selected.add(row == kNoRow ? Cell() : (*this)[row]);
  return selected;
}

const Column* find_column(const Table& table, std::string_view name) {
  const auto found = std::ranges::find(table, name, &Column::name);
  return found == table.end() ? nullptr : &*found;
}

}  // namespace restock::table
