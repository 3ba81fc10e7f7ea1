// The one reader of tables: it finds the delimiter and the header, and reads cells with errors that locate
// them.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "core/executor.hpp"
#include "io/date_text.hpp"
#include "io/number_text.hpp"
#include "io/record_reader.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"

namespace restock::io {

/// The fault of one cell.
class CellError : public InputError {
 public:
  CellError(const std::string& row, const std::string& cell, Remedies remedies)
      : InputError(row + cell, std::move(remedies)), row_length_(row.size()) {}

  /// The message from the column on.
  const char* within_row() const { return what() + row_length_; }

 private:
  std::size_t row_length_;
};

/// Which decimal marks some unambiguous cells use.
struct MarksSeen {
  bool point = false;
  bool comma = false;

  void add(const NumberReadings& readings) {
    point = point || (readings.with_point && !readings.with_comma);
    comma = comma || (readings.with_comma && !readings.with_point);
  }
};

class Table {
 public:
  /// The header is the early row that holds most of `expected`; rows above it are titles.
  Table(const Source& source, const TableFormat& format, const std::vector<std::string>& expected);

  const std::string& name() const { return source_->name(); }
  const TableFormat& format() const { return format_; }
  const std::vector<std::string>& header() const { return header_; }

  std::string header_text() const;  ///< For a message.
  /// What may be wrong, other than its name, if a column is not there.
  Remedies other_readings() const;
  /// A column's name, or its place such as "#3" if it has none of its own.
  std::string label(std::size_t column) const;

  /// For a table that has no header: every row is data, and the columns are "column 1" and so on.
  void number_columns();

  /// Columns are found whatever their letter case, spaces and punctuation.
  std::optional<std::size_t> find(std::string_view column) const;
  /// It also takes a place.
  std::size_t require(std::string_view column) const;

  /// Says that these columns hold numbers, so that one's decimal mark can settle another's.
  void declare_numbers(const std::vector<std::optional<std::size_t>>& columns);

  /// Lets the first rows settle the decimal mark, if they agree, which saves a scan of the whole table. The
  /// caller must read every number, and start again without this if a copy then doubts the mark.
  void assume_decimal_mark();
  bool doubts_assumed_mark() const {
    return (assumed_mark_ == DecimalMark::kPoint && marks_seen_.comma) ||
           (assumed_mark_ == DecimalMark::kComma && marks_seen_.point);
  }

  /// Moves to the next row that holds anything. False at the end.
  bool next();
  /// The same, but a row may have more cells than the header.
  bool next_unchecked();
  void require_no_more_cells() const;
  /// Where `next` goes on.
  Place place() const { return columns_ ? place_of_row(rows_read_) : records_.place(); }
  /// The starts of lines from there on, about so many bytes apart. One may be inside quotes.
  std::vector<Place> stretches(std::uint64_t apart, const kernels::Executor& executor) const;
  /// The same, without counting the lines.
  std::vector<std::uint64_t> stretch_offsets(std::uint64_t apart) const;
  void go_to(Place place);
  std::uint64_t line() const { return columns_ ? rows_read_ + 1 : records_.line(); }
  double share_read() const;

  /// The same table from its first row, with its own position.
  Table restarted() const;

  std::string_view cell(std::size_t column) const {
    if (columns_) return cell_in_columns(column);
    return column < records_.fields().size() ? trim(records_.fields()[column]) : std::string_view();
  }
  std::string_view text(std::size_t column) const;  ///< As `cell`, less the guard against formulas.
  std::string joined(const std::vector<std::size_t>& columns) const;  ///< Their texts, with slashes between.
  bool is_blank(std::size_t column) const;  ///< Empty, or a placeholder such as NULL.
  void require_calculated(std::size_t column) const;
  bool is_total_row() const;  ///< Its first text is such as "Total".
  /// Whether it is one; the notes then say that it was left out.
  bool skip_total_row(Notes& notes) const;
  double number(std::size_t column);
  double amount(std::size_t column);  ///< Not negative.
  int whole(std::size_t column, int least, int most);

  [[noreturn]] void fail(std::size_t column, std::string_view problem, Remedies remedies = {}) const;
  CellError fault_at(std::uint64_t line, std::size_t column, std::string_view problem,
                     Remedies remedies = {}) const;

  /// Runs `step`, and gives any `InputError` from it this row and column.
  void at_column(std::size_t column, const std::function<void()>& step) const;

  /// Adds what the user should know about how the file was read, if `notes` is not null.
  void add_notes_to(Notes* notes) const;

 private:
  static Place place_of_row(std::size_t row) { return {row, row + 2}; }  ///< The names are line 1.
  void find_header(const std::vector<std::string>& expected);
  void take_header(const RecordReader& records, char delimiter);
  void take_header_from_columns();
  void skip_to_first_row();
  bool next_in_columns();
  std::string_view cell_in_columns(std::size_t column) const;
  /// The cell of a column of numbers in memory; nothing for any other column.
  std::optional<double> number_in_columns(std::size_t column) const;
  DecimalMark settle_decimal_mark(std::size_t column);
  /// `kAuto` if the table does not show it.
  DecimalMark scan_for_decimal_mark(std::size_t column) const;

  std::shared_ptr<const TextSource> source_;
  TableFormat format_;
  char delimiter_ = ',';
  std::uint64_t header_line_ = 0;
  std::vector<std::string> header_;
  /// Each column's name as it is compared: whole, and less its unit.
  std::vector<std::array<std::string, 2>> keys_;
  RecordReader records_;
  std::vector<std::size_t> number_columns_;
  /// By column. A scan reads the whole table, so its copies share what it found.
  struct DecimalMarks {
    std::mutex mutex;
    std::vector<std::optional<DecimalMark>> scanned;
  };
  std::shared_ptr<DecimalMarks> decimal_marks_ = std::make_shared<DecimalMarks>();
  DecimalMark assumed_mark_ = DecimalMark::kAuto;
  MarksSeen marks_seen_;  ///< In the numbers that this copy has read.

  // For a table of columns in memory, which stand in for the records.
  std::shared_ptr<const std::vector<TableColumn>> columns_;
  std::size_t row_count_ = 0;
  std::size_t rows_read_ = 0;
  mutable std::vector<std::string> spelled_numbers_;  ///< By column, for those that are asked for as text.
};

}  // namespace restock::io
