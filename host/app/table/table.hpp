// Results as typed columns. CSV, JSON, Arrow and a sweep's part files are all written from these.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace restock::table {

/// Part files store these numbers. A type can hold every cell of those before it, but for flags.
enum class Type : std::uint8_t { kNone = 0, kFlag = 1, kInteger = 2, kNumber = 3, kText = 4 };

/// Its alternatives are in the order of `Type`. An empty text, and a number that is not finite, are missing.
using Cell = std::variant<std::monostate, bool, std::int64_t, double, std::string_view>;

/// The narrowest type that holds both.
Type common_type(Type first, Type second);

/// Adds a cell as CSV has it, but with no quotes.
void spell(const Cell& cell, std::string& text);

/// The cell that `spell` writes as this text.
Cell guess_cell(std::string_view text);

inline constexpr std::size_t kNoRow = SIZE_MAX;

class Column {
 public:
  static constexpr std::int64_t kMissing = INT64_MIN;

  explicit Column(std::string own_name, Type type = Type::kNone) : name(std::move(own_name)), type_(type) {}
  Column(std::string own_name, std::vector<double> numbers)
      : name(std::move(own_name)), type_(Type::kNumber), numbers_(std::move(numbers)) {}

  Type type() const { return type_; }
  std::size_t size() const { return type_ == Type::kNumber ? numbers_.size() : integers_.size(); }

  /// A text lasts until the column changes.
  Cell operator[](std::size_t row) const {
    if (type_ == Type::kNumber) return std::isfinite(numbers_[row]) ? Cell(numbers_[row]) : Cell();
    const std::int64_t value = integers_[row];
    if (type_ == Type::kText) {
      const std::int64_t start = row == 0 ? 0 : integers_[row - 1];
      return start < value ? Cell(std::string_view(texts_.data() + start, value - start)) : Cell();
    }
    if (value == kMissing) return {};
    return type_ == Type::kFlag ? Cell(value != 0) : Cell(value);
  }

  /// A cell that the column's type cannot hold widens it.
  void add(const Cell& cell) {
    if (const auto* number = std::get_if<double>(&cell); number != nullptr && type_ == Type::kNumber) {
      numbers_.push_back(*number);
    } else if (const auto* text = std::get_if<std::string_view>(&cell);
               text != nullptr && type_ == Type::kText) {
      integers_.push_back(static_cast<std::int64_t>(texts_.append(*text).size()));
    } else {
      add_any(cell);
    }
  }

  /// For any column but texts, with NaN for null. An infinite number stays as it is.
  std::vector<double> as_numbers() const;

  /// The cells of a column of that type, as they are held.
  std::span<const double> numbers() const { return numbers_; }
  std::size_t text_bytes() const { return texts_.size(); }

  void reserve(std::size_t rows) {
    type_ == Type::kNumber ? numbers_.reserve(rows) : integers_.reserve(rows);
  }

  /// These rows, with a missing cell for each `kNoRow`.
  Column select(std::span<const std::size_t> rows) const;

  std::string name;

 private:
  void add_any(const Cell& cell);

  Type type_;
  std::vector<double> numbers_;
  std::vector<std::int64_t> integers_;  ///< Also the flags, or where each text ends.
  std::string texts_;
};

/// The columns are equally long.
using Table = std::vector<Column>;

inline std::size_t row_count(const Table& table) { return table.empty() ? 0 : table.front().size(); }

/// Null if there is none of that name.
const Column* find_column(const Table& table, std::string_view name);

}  // namespace restock::table
