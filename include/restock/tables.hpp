// Tables as people and spreadsheets write them. Every reader finds the encoding, the delimiter, the header
// and the decimal mark by itself, and finds columns by name, whatever their order, letter case and
// punctuation. What it cannot read for certain is an `InputError` that names the file, the line and the
// column.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock {

/// A column that is already in memory. NaN and empty texts are blank cells.
struct TableColumn {
  std::string name;
  std::variant<std::vector<double>, std::vector<std::int64_t>, std::vector<std::string>> cells;
};

/// Where a table comes from: a file, a text, or columns.
struct Source {
  Source() = default;
  Source(const char* path) : name(path) {}
  Source(const std::filesystem::path& path) : name(path) {}
  Source(std::string path, std::optional<std::string> text = {}, std::string start = {})
      : name(std::move(path)), content(std::move(text)), folder(std::move(start)) {}

  std::string name;  ///< A path, or "-" for standard input; for a table in memory, only a label.
  std::optional<std::string> content;  ///< The file's bytes.
  std::string folder;                  ///< Where a relative path starts, if not in the working folder.
  /// Columns of equal length, in place of a file. In messages their names are line 1.
  std::shared_ptr<const std::vector<TableColumn>> columns;
  /// Asked many times a second while a pipe is read. False ends the reading with `Cancelled`.
  std::function<bool()> keep_reading;
};

enum class DecimalMark { kAuto, kPoint, kComma };
enum class DateOrder { kAuto, kDayFirst, kMonthFirst, kYearFirst };

/// What a file cannot always say about itself.
struct TableFormat {
  std::string encoding;  ///< As iconv names it. Empty: UTF-8, UTF-16, UTF-32 or Windows-1252, detected.
  DecimalMark decimal = DecimalMark::kAuto;
  DateOrder date_order = DateOrder::kAuto;
  std::string sheet;  ///< Of a workbook: its name, or its number from 1. Empty: the first that is visible.
};

/// What the user should know about how a table was read. Readers add to it.
struct Notes {
  std::vector<std::string> warnings;
  WarningRemedies remedies;

  void add(const Notes& more) {
    warnings.insert(warnings.end(), more.warnings.begin(), more.warnings.end());
    remedies.insert(more.remedies.begin(), more.remedies.end());
  }
};

/// Gives `header` the column names, and then `row` the cells of each row, as many as there are names. The
/// header is the early row that has the column `known_column`. The cells are valid only during the call.
RESTOCK_API void scan_table(const Source& source, const std::string& known_column,
                            const std::function<void(const std::vector<std::string>&)>& header,
                            const std::function<void(const std::vector<std::string_view>&)>& row,
                            const TableFormat& format = {});

/// A whole table. The header is the early row that has the most of the `known` names. The columns that
/// `numeric` names hold doubles, with NaN for a blank, and the others hold texts.
RESTOCK_API std::vector<TableColumn> read_columns(const Source& source, const std::vector<std::string>& known,
                                                  const std::vector<std::string>& numeric,
                                                  const TableFormat& format = {}, Notes* notes = nullptr);

/// A whole text as UTF-8, whatever encoding it came in. Throws `LimitError` if it has over `most_bytes`.
RESTOCK_API std::string read_text(const Source& source, std::uint64_t most_bytes);

/// The days from 1 January 1970 to a date with no time of day, in any spelling that a log may have. Nothing
/// if it is no such date, or if it is like 01/02/22 and no order is given.
RESTOCK_API std::optional<double> parse_date(std::string_view text, DateOrder order = DateOrder::kAuto);

/// The same with or without a time of day, which counts as a fraction. It is on the text's own clock.
RESTOCK_API std::optional<double> parse_moment(std::string_view text, DateOrder order = DateOrder::kAuto);

/// How far the zone of such a text is ahead of UTC, in days. Nothing if it has none.
RESTOCK_API std::optional<double> parse_utc_offset(std::string_view text);

}  // namespace restock
