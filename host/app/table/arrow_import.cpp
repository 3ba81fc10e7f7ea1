#include <fmt/core.h>

#include <charconv>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "restock/error.hpp"
#include "restock/text.hpp"
#include "table/arrow.hpp"

namespace restock::table {
namespace {

using Integers = std::vector<std::int64_t>;
using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

/// Reads the cells of one array. A text lasts until the next call.
class ArrayReader {
 public:
  ArrayReader(const ArrowSchema& schema, const ArrowArray& array) : array_(array), format_(schema.format) {
    if (schema.dictionary != nullptr)
      values_ = std::make_unique<ArrayReader>(*schema.dictionary, *array.dictionary);
  }

  Cell at(std::int64_t row) {
    const std::int64_t i = array_.offset + row;
    if (format_ == "n" || (has_validity() && !bit(0, i))) return {};
    const Cell cell = format_.size() == 1 ? plain(i) : composite(i);
    return values_ ? values_->at(std::get<std::int64_t>(cell)) : cell;
  }

 private:
  bool has_validity() const {
    return array_.null_count != 0 && array_.n_buffers > 0 && array_.buffers[0] != nullptr &&
           !format_.starts_with("+u");
  }

  template <class T>
  T value(std::int64_t i, int buffer = 1) const {
    T found;
    std::memcpy(&found, static_cast<const char*>(array_.buffers[buffer]) + i * sizeof(T), sizeof(T));
    return found;
  }
  template <class T>
  Cell integer(std::int64_t i) const {
    return static_cast<std::int64_t>(value<T>(i));
  }
  bool bit(int buffer, std::int64_t i) const {
    return (value<std::uint8_t>(i / 8, buffer) >> i % 8 & 1) != 0;
  }

  template <class Offset>
  Cell text(std::int64_t i) const {
    return std::string_view(static_cast<const char*>(array_.buffers[2]) + value<Offset>(i),
                            value<Offset>(i + 1) - value<Offset>(i));
  }

  Cell keep(std::string made) {
    made_ = std::move(made);
    return std::string_view(made_);
  }

  Cell plain(std::int64_t i) {
    switch (format_[0]) {
      case 'b':
        return bit(1, i);
      case 'c':
        return integer<std::int8_t>(i);
      case 'C':
        return integer<std::uint8_t>(i);
      case 's':
        return integer<std::int16_t>(i);
      case 'S':
        return integer<std::uint16_t>(i);
      case 'i':
        return integer<std::int32_t>(i);
      case 'I':
        return integer<std::uint32_t>(i);
      case 'l':
        return integer<std::int64_t>(i);
      case 'L':
        return value<std::int64_t>(i) >= 0 ? integer<std::int64_t>(i)
                                           : keep(std::to_string(value<std::uint64_t>(i)));
      case 'f':
        return static_cast<double>(value<float>(i));
      case 'g':
        return value<double>(i);
      case 'u':
      case 'z':
        return text<std::int32_t>(i);
      case 'U':
      case 'Z':
        return text<std::int64_t>(i);
      default:
        return unreadable();
    }
  }

  Cell composite(std::int64_t i) {
    constexpr double kMillisecondsPerDay = 864e5;
    if (format_ == "vu" || format_ == "vz") return viewed_text(i);
    if (format_ == "tdD") return keep(iso_date(value<std::int32_t>(i)));
    if (format_ == "tdm")
      return keep(iso_date(static_cast<double>(value<std::int64_t>(i)) / kMillisecondsPerDay));
    if (format_ == "tts" || format_ == "ttm") return keep(clock_time(value<std::int32_t>(i)));
    if (format_ == "ttu" || format_ == "ttn") return keep(clock_time(value<std::int64_t>(i)));
    if (format_.starts_with("ts")) return keep(moment(value<std::int64_t>(i)));
    return format_.starts_with("d:") ? decimal(i) : unreadable();
  }

  Cell unreadable() { return keep(fmt::format("(a cell of Arrow's type {})", format_)); }

  /// Four numbers: the length, and then a short text itself, or its start, its buffer and its offset there.
  Cell viewed_text(std::int64_t i) const {
    constexpr std::int32_t kLongestInline = 12;
    const auto length = value<std::int32_t>(4 * i);
    if (length <= kLongestInline)
      return std::string_view(static_cast<const char*>(array_.buffers[1]) + (4 * i + 1) * sizeof length,
                              length);
    const void* buffer = array_.buffers[2 + value<std::int32_t>(4 * i + 2)];
    return std::string_view(static_cast<const char*>(buffer) + value<std::int32_t>(4 * i + 3), length);
  }

  /// "d:PRECISION,SCALE[,BITS]". It is read from its digits, so that 1.10 is the double that a CSV file
  /// gives.
  Cell decimal(std::int64_t i) {
    const std::vector<std::string_view> parts = text::split(format_.substr(2), ',');
    const std::int64_t words = parts.size() > 2 ? std::atoi(std::string(parts[2]).c_str()) / 64 : 2;
    const std::int64_t digits = words == 0 ? value<std::int32_t>(i) : value<std::int64_t>(i * words);
    for (std::int64_t word = 1; word < words; ++word) {
      if (value<std::int64_t>(i * words + word) != (digits < 0 ? -1 : 0))
        return long_decimal(i, words, parts[1]);
    }
    const std::string spelled = fmt::format("{}e{}", digits, -std::atoi(std::string(parts[1]).c_str()));
    double number = NAN;
    std::from_chars(spelled.data(), spelled.data() + spelled.size(), number);
    return number;
  }

  /// With more digits than a double keeps.
  Cell long_decimal(std::int64_t i, std::int64_t words, std::string_view scale) const {
    long double number = value<std::int64_t>((i + 1) * words - 1);
    for (std::int64_t word = words - 2; word >= 0; --word)
      number = number * 0x1p64L + static_cast<long double>(value<std::uint64_t>(i * words + word));
    return static_cast<double>(number / std::pow(10.0L, std::atoi(std::string(scale).c_str())));
  }

  /// The digits after the second, by the format's third letter.
  int decimals() const { return 3 * static_cast<int>(std::string_view("smun").find(format_[2])); }
  std::int64_t ticks_per_second() const { return std::llround(std::pow(10, decimals())); }

  std::string clock_time(std::int64_t ticks) const {
    const std::int64_t seconds = ticks / ticks_per_second();
    const std::int64_t rest = ticks % ticks_per_second();
    return fmt::format("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                       rest == 0 ? "" : fmt::format(".{:0{}}", rest, decimals()));
  }

  /// A column with a zone counts in UTC.
  std::string moment(std::int64_t ticks) const {
    const std::int64_t per_day = 86'400 * ticks_per_second();
    const std::int64_t day = ticks / per_day - (ticks % per_day < 0 ? 1 : 0);
    return fmt::format("{} {}{}", iso_date(static_cast<double>(day)), clock_time(ticks - day * per_day),
                       format_.ends_with(':') ? "" : "Z");
  }

  const ArrowArray& array_;
  std::string_view format_;
  std::unique_ptr<ArrayReader> values_;  ///< If the array holds their numbers.
  std::string made_;
};

/// In the narrowest form that holds every cell exactly.
TableColumn table_column_of(const Column& column) {
  constexpr std::int64_t kLargestExact = std::int64_t{1} << 53;
  bool is_whole = column.type() == Type::kInteger;
  bool fits_double = is_whole || column.type() == Type::kNumber;
  for (std::size_t row = 0; column.type() == Type::kInteger && row < column.size(); ++row) {
    const Cell cell = column[row];
    const auto* whole = std::get_if<std::int64_t>(&cell);
    is_whole = is_whole && whole != nullptr;
    fits_double = fits_double && (whole == nullptr || std::abs(*whole) <= kLargestExact);
  }
  const auto all = [&]<class Cells>(Cells cells, auto convert) {
    cells.reserve(column.size());
    for (std::size_t row = 0; row < column.size(); ++row) cells.push_back(convert(column[row]));
    return TableColumn{column.name, std::move(cells)};
  };
  if (is_whole) return all(Integers(), [](const Cell& cell) { return std::get<std::int64_t>(cell); });
  if (fits_double) return {column.name, column.as_numbers()};
  return all(Texts(), [](const Cell& cell) {
    std::string spelled;
    spell(cell, spelled);
    return spelled;
  });
}

}  // namespace

std::vector<TableColumn> import_stream(ArrowArrayStream& stream, const std::string& name) {
  const auto check = [&](int status) {
    if (status == 0) return;
    const char* reason = stream.get_last_error(&stream);
    throw InputError(
        fmt::format("cannot read {}: {}", name, reason != nullptr ? reason : std::strerror(status)));
  };
  Owned<ArrowSchema> schema;
  check(stream.get_schema(&stream, &schema));
  if (std::string_view(schema.format) != "+s") throw InputError(name + " is one column, and not a table");
  Table table;
  for (std::int64_t i = 0; i < schema.n_children; ++i)
    table.emplace_back(schema.children[i]->name != nullptr ? schema.children[i]->name : "");
  while (true) {
    Owned<ArrowArray> batch;
    check(stream.get_next(&stream, &batch));
    if (batch.release == nullptr) break;
    for (std::size_t i = 0; i < table.size(); ++i) {
      ArrayReader reader(*schema.children[i], *batch.children[i]);
      for (std::int64_t row = 0; row < batch.length; ++row) table[i].add(reader.at(batch.offset + row));
    }
  }
  std::vector<TableColumn> columns;
  for (Column& column : table) columns.push_back(table_column_of(std::exchange(column, Column(""))));
  return columns;
}

}  // namespace restock::table
