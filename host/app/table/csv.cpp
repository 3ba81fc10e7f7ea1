#include "table/csv.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <bit>
#include <cstring>

#include "restock/text.hpp"

namespace restock::table {
namespace {

/// Finding a number's digits takes most of the time, and about half of a sweep's numbers have come just
/// before.
class NumberSpellings {
 public:
  static constexpr std::size_t kRoom = 24;  ///< The longest is -2.2250738585072014e-308.

  /// It may overwrite all of the room, and returns the number's end.
  char* write(double number, char* target) {
    constexpr std::uint64_t kScatter = 0x9E3779B97F4A7C15;
    if (!std::isfinite(number)) return target;
    const auto bits = std::bit_cast<std::uint64_t>(number);
    Known& known = known_[bits * kScatter >> (64 - kBits)];
    if (known.bits != bits || known.size == 0) {
      known.bits = bits;
      known.size = fmt::format_to(known.digits, FMT_COMPILE("{}"), number) - known.digits;
    }
    std::memcpy(target, known.digits, kRoom);
    return target + known.size;
  }

 private:
  static constexpr int kBits = 9;

  struct Known {
    std::uint64_t bits;
    std::ptrdiff_t size;
    char digits[kRoom];
  };

  Known known_[1 << kBits] = {};
};

/// The last field of a column that is not of numbers. Most are those of the row above.
struct LastField {
  Cell cell;
  std::string field;

  const std::string& of(const Cell& next) {
    if (next == cell) return field;
    cell = next;
    field.clear();
    spell(cell, field);
    if (std::holds_alternative<std::string_view>(cell)) field = text::csv_field(field);
    return field;
  }
};

}  // namespace

std::string csv_header(const Table& table) {
  std::string csv;
  for (const Column& column : table)
    csv += text::csv_field(column.name) + (&column == &table.back() ? '\n' : ',');
  return csv;
}

std::string csv_rows(const Table& table) {
  constexpr std::size_t kUsualField = 12;
  const std::size_t rows = row_count(table);
  const std::size_t room_for_row = table.size() * (NumberSpellings::kRoom + 1);
  NumberSpellings spellings;
  std::vector<LastField> above(table.size());
  std::string csv(rows * table.size() * kUsualField, '\0');
  std::size_t size = 0;
  const auto make_room = [&](std::size_t more) {
    if (size + more + room_for_row > csv.size()) csv.resize(csv.size() / 2 + size + more + room_for_row);
  };
  for (std::size_t row = 0; row < rows; ++row) {
    make_room(0);
    for (std::size_t i = 0; i < table.size(); ++i) {
      if (table[i].type() == Type::kNumber) {
        size = spellings.write(table[i].numbers()[row], &csv[size]) - csv.data();
      } else {
        const std::string& field = above[i].of(table[i][row]);
        make_room(field.size());
        size += field.copy(&csv[size], field.size());
      }
      csv[size++] = ',';
    }
    csv[size - 1] = '\n';
  }
  csv.resize(size);
  return csv;
}

}  // namespace restock::table
