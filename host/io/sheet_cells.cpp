#include "io/sheet_cells.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "io/cell_words.hpp"
#include "io/number_text.hpp"
#include "io/record_reader.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"

namespace restock::io {
namespace {

constexpr std::size_t kMostSheetRows = 1 << 20;
constexpr std::size_t kMostSheetColumns = 1 << 14;

/// The row and the column, each from 1, or 0 if it is not given.
using Address = std::pair<std::size_t, std::size_t>;
/// The last row of each merged cell that has several.
using Merges = std::map<Address, std::size_t>;

Address address_of(std::string_view name) {
  constexpr std::size_t kMostLetters = 3;
  std::size_t column = 0;
  std::size_t at = 0;
  for (; at < std::min(name.size(), kMostLetters) && is_letter(name[at]); ++at)
    column = 26 * column + (lower(name[at]) - 'a' + 1);
  return {index_in(name.substr(at)), column};
}

/// Control characters are written as _x000D_, and become spaces. So is an underscore that would start that.
std::string unescaped(std::string_view text) {
  constexpr std::size_t kLength = 7;
  std::string plain;
  for (std::size_t at = text.find("_x00"); at != text.npos && at + kLength <= text.size();
       at = text.find("_x00")) {
    unsigned code = 0;
    const char* const last = text.data() + at + kLength - 1;
    const bool is_escape =
        std::from_chars(last - 2, last, code, 16).ptr == last && *last == '_' && code < 0x80;
    plain += text.substr(0, at);
    plain += !is_escape ? '_' : code < ' ' ? ' ' : static_cast<char>(code);
    text.remove_prefix(at + (is_escape ? kLength : 1));
  }
  return plain.append(text);
}

class SheetWriter {
 public:
  SheetWriter(const Book& book, Merges merges) : book_(book), merges_(std::move(merges)) {}

  Bytes write(const ZipArchive& archive, const std::string& part) {
    const XmlEvents events{
        [&](std::string_view element, const Attributes& attributes) { open(element, attributes); },
        [&](std::string_view text) { add_text(text); }, [&](std::string_view element) { close(element); }};
    if (!parse_part(archive, part, book_.most_bytes, events)) fail("a sheet is missing");
    csv_.append(pending_);
    return std::move(csv_);
  }

  const Merges& merges() const { return merges_; }
  /// The first plain number that stands in several rows.
  const std::optional<Address>& repeated_number() const { return repeated_number_; }

 private:
  struct Cell {
    std::string type;
    Shown shown = Shown::kNumber;
    bool has_formula = false;
    bool has_value = false;
    bool in_value = false;
    std::string value;
    std::string string;
  };
  struct Held {
    std::size_t last_row;
    std::string text;
  };

  [[noreturn]] void fail(const char* fault) const {
    throw InputError(book_.name + " is a damaged workbook: " + fault);
  }

  void open(std::string_view element, const Attributes& attributes) {
    if (element == "row") start_row(attributes["r"]);
    if (element == "c") start_cell(attributes);
    if (element == "f") cell_.has_formula = true;
    if (element == "v") cell_.has_value = cell_.in_value = true;
    if (element == "mergeCell") note_merge(attributes["ref"]);
    place_.note(element, true);
  }

  void add_text(std::string_view text) {
    if (cell_.in_value) cell_.value += text;
    if (place_.is_in_text()) cell_.string += text;
    if (std::max(cell_.value.size(), cell_.string.size()) > kLongestRow)
      throw LimitError(fmt::format("{} has a cell longer than {} bytes, the limit", book_.name, kLongestRow));
  }

  void close(std::string_view element) {
    if (element == "v") cell_.in_value = false;
    if (element == "c") end_cell();
    if (element == "row") put_held_before(kMostSheetColumns + 1);
    place_.note(element, false);
  }

  void note_merge(std::string_view range) {
    const Address first = address_of(range);
    const Address last = address_of(range.substr(range.find(':') + 1));
    if (last.first > first.first) merges_.emplace(first, last.first);
  }

  void start_row(std::string_view number) {
    const std::size_t row = number.empty() ? row_ + 1 : index_in(number);
    if (row <= row_ || row > kMostSheetRows) fail("its rows are out of order");
    pending_.append(row - std::max<std::size_t>(row_, 1), '\n');
    row_ = row;
    column_ = 0;
    written_ = 0;
    std::erase_if(held_, [&](const auto& held) { return held.second.last_row < row; });
  }

  void start_cell(const Attributes& attributes) {
    const std::size_t given = address_of(attributes["r"]).second;
    const std::size_t column = given == 0 ? column_ + 1 : given;
    if (column <= column_ || column > kMostSheetColumns) fail("its cells are out of order");
    column_ = column;
    const std::size_t style = index_in(attributes["s"]);
    cell_ = {std::string(attributes["t"]),
             style < book_.styles.size() ? book_.styles[style] : Shown::kNumber};
  }

  void end_cell() {
    const std::string text = cell_text();
    if (text.empty() || column_ <= written_) return;
    put_held_before(column_);
    put(column_, text);
    const auto merge = merges_.find({row_, column_});
    if (merge == merges_.end()) return;
    held_[column_] = {merge->second, text};
    if (is_number() && cell_.shown == Shown::kNumber && !repeated_number_) repeated_number_ = merge->first;
  }

  bool is_number() const { return cell_.type.empty() || cell_.type == "n"; }

  std::string cell_text() const {
    if (!cell_.string.empty()) return unescaped(cell_.string);
    const bool is_empty_text = cell_.type == "str" && cell_.has_value;
    const bool has_no_result =
        cell_.value.empty() ? !is_empty_text : book_.awaits_calculation && cell_.value == "0";
    if (cell_.has_formula && has_no_result) return std::string(kUncalculated);
    if (cell_.value.empty()) return "";
    if (cell_.type == "s") return unescaped(shared_string(index_in(cell_.value)));
    if (cell_.type == "b") return cell_.value == "1" ? "TRUE" : "FALSE";
    return is_number() ? number_text() : unescaped(cell_.value);
  }

  std::string_view shared_string(std::size_t index) const {
    if (index >= book_.string_ends.size()) fail("a text is missing");
    const std::size_t start = index == 0 ? 0 : book_.string_ends[index - 1];
    return std::string_view(book_.strings).substr(start, book_.string_ends[index] - start);
  }

  std::string number_text() const {
    constexpr double kLastDay = 2958465;  // Of the year 9999.
    const NumberReadings readings = read_number(cell_.value);
    const double value = readings.with_point.value_or(-1);
    if (cell_.shown == Shown::kNumber || value < 0 || value > kLastDay)
      return readings.ambiguous() ? cell_.value + '0' : cell_.value;
    const auto seconds = static_cast<std::int64_t>(std::round(value * 86400));
    std::string clock =
        fmt::format("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    if (value < 1) return clock;
    const std::int64_t day = seconds / 86400 - (book_.counts_from_1904 ? 24107 : 25569);
    return iso_date(static_cast<double>(day)) + (seconds % 86400 == 0 ? "" : ' ' + clock);
  }

  void put_held_before(std::size_t column) {
    for (auto held = held_.upper_bound(written_); held != held_.end() && held->first < column; ++held)
      put(held->first, held->second.text);
  }

  /// A line end in a cell becomes a space, so that lines stay rows.
  void put(std::size_t column, std::string_view text) {
    pending_.append(column - std::max<std::size_t>(written_, 1), ',');
    written_ = column;
    pending_ += '"';
    for (const char c : text) pending_.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    pending_ += '"';
    if (pending_.size() < kLongestRow) return;
    csv_.append(pending_);
    pending_.clear();
    if (csv_.size() > book_.most_bytes)
      throw LimitError(book_.name +
                       " unpacks to more than the limit for a workbook of its size; save the sheet as CSV");
  }

  const Book& book_;
  Merges merges_;
  std::map<std::size_t, Held> held_;  ///< The merged cells that reach this row, by column.
  std::optional<Address> repeated_number_;
  StringPlace place_;
  Cell cell_;
  Bytes csv_;
  std::string pending_;
  std::size_t row_ = 0;
  std::size_t column_ = 0;
  std::size_t written_ = 0;  ///< The last column of this row that is in the CSV.
};

}  // namespace

std::size_t index_in(std::string_view digits) {
  std::size_t value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

// A sheet lists its merged cells after its rows, so one that has any is read twice.
Bytes sheet_as_csv(const ZipArchive& archive, const std::string& part, const Book& book, Notes& notes) {
  SheetWriter plain(book, {});
  Bytes csv = plain.write(archive, part);
  if (plain.merges().empty()) return csv;
  SheetWriter merged(book, plain.merges());
  csv = merged.write(archive, part);
  if (const std::optional<Address>& cell = merged.repeated_number()) {
    notes.warnings.push_back(
        fmt::format("{}, line {}, column {}: a number is merged over several rows, and counts in each; "
                    "if it is their total, undo the merge",
                    book.name, cell->first, cell->second));
  }
  return csv;
}

}  // namespace restock::io
