#include "io/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/remedies.hpp"
#include "io/cell_words.hpp"
#include "io/number_text.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock::io {
namespace {

constexpr int kRowsSearchedForHeader = 100;

/// The delimiter that a first line such as "sep=;" declares.
std::optional<char> declared_delimiter(const TextSource& source) {
  std::string head(16, '\0');
  head.resize(source.bytes().read_at(0, head.data(), head.size()));
  const std::size_t at = lower(head).find("sep=");
  if (at == std::string::npos || !name_key(head.substr(0, at)).empty() || at + 5 > head.size())
    return std::nullopt;
  const char delimiter = head[at + 4];
  return std::string_view(",;\t|:").find(delimiter) == std::string_view::npos ? std::nullopt
                                                                              : std::optional(delimiter);
}

/// A header may add a unit in brackets: "Rate (per day)".
std::string key_without_unit(std::string_view name) {
  return name_key(name.substr(0, name.find_first_of("([")));
}

/// The expected names that a row holds; with none of those, its filled cells.
using HeaderScore = std::pair<std::size_t, std::size_t>;

HeaderScore score_as_header(const std::vector<std::string_view>& fields, const std::set<std::string>& keys) {
  std::set<std::string> found;
  std::size_t filled = 0;
  for (const std::string_view field : fields) {
    filled += trim(field).empty() ? 0 : 1;
    for (const std::string& key : {name_key(field), key_without_unit(field)}) {
      if (keys.contains(key)) found.insert(key);
    }
  }
  // One column may have no name, as pandas's row numbers have none.
  if (filled >= 2 && filled + 1 == fields.size()) ++filled;
  return {found.size(), found.empty() ? filled : 0};
}

}  // namespace

Table::Table(const Source& source, const TableFormat& format, const std::vector<std::string>& expected)
    : source_(std::make_shared<TextSource>(source, format)),
      format_(format),
      records_(*source_, ','),
      columns_(source.columns) {
  if (columns_) {
    take_header_from_columns();
  } else {
    find_header(expected);
  }
  skip_to_first_row();
  for (const std::string& column : header_) keys_.push_back({name_key(column), key_without_unit(column)});
  decimal_marks_->scanned.resize(header_.size());
}

void Table::number_columns() {
  header_line_ = 0;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    header_[column] = fmt::format("column {}", column + 1);
    keys_[column] = {name_key(header_[column]), std::to_string(column + 1)};
  }
  skip_to_first_row();
}

void Table::skip_to_first_row() {
  rows_read_ = 0;
  if (columns_) return;
  records_ = RecordReader(*source_, delimiter_);
  while (records_.line() < header_line_) records_.next();
}

void Table::find_header(const std::vector<std::string>& expected) {
  std::set<std::string> keys;
  for (const std::string& column : expected) keys.insert(name_key(column));
  const std::optional<char> declared = source_->is_sheet() ? std::nullopt : declared_delimiter(*source_);
  const std::string delimiters = declared ? std::string(1, *declared) : source_->is_sheet() ? "," : ",;\t|";
  HeaderScore best{0, 0};
  std::string first_fault;
  for (const char delimiter : delimiters) {
    RecordReader records(*source_, delimiter);
    try {
      for (int row = 0; row < kRowsSearchedForHeader && best.first < keys.size() && records.next(); ++row) {
        const HeaderScore score = score_as_header(records.fields(), keys);
        if ((row == 0 && declared) || score <= best) continue;
        best = score;
        take_header(records, delimiter);
      }
    } catch (const InputError& error) {
      // Usually the wrong delimiter; a real fault comes again when rows are read.
      if (first_fault.empty()) first_fault = error.what();
    }
  }
  if (best.first == 0 && header_.size() < 2 && !first_fault.empty()) throw InputError(first_fault);
  if (header_.empty())
    throw InputError(name() + ", line 1: the file is empty; it needs a header row and data rows",
                     other_readings());
}

void Table::take_header(const RecordReader& records, char delimiter) {
  delimiter_ = delimiter;
  header_line_ = records.line();
  header_.clear();
  for (const std::string_view field : records.fields()) header_.emplace_back(trim(field));
}

Remedies Table::other_readings() const {
  if (source_->has_other_sheets()) return {remedy::give(Setting::kSheet)};
  return source_->has_guessed_encoding() ? Remedies{remedy::give(Setting::kEncoding)} : Remedies();
}

std::string Table::label(std::size_t column) const {
  const auto is_twin = [&](const auto& key) { return key[0] == keys_[column][0]; };
  const bool is_own = !keys_[column][0].empty() && std::ranges::count_if(keys_, is_twin) == 1;
  return is_own ? header_[column] : fmt::format("#{}", column + 1);
}

std::optional<std::size_t> Table::find(std::string_view column) const {
  const std::string key = name_key(column);
  for (const int without_unit : {0, 1}) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < header_.size(); ++i) {
      if (key.empty() || keys_[i][without_unit] != key) continue;
      if (found) {
        throw InputError(
            fmt::format("{}, line {}: columns {} and {} are both named '{}'; remove or rename one", name(),
                        header_line_, *found + 1, i + 1, column));
      }
      found = i;
    }
    if (found) return found;
  }
  return std::nullopt;
}

std::string Table::header_text() const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min<std::size_t>(header_.size(), 30); ++i)
    names.push_back(excerpt(header_[i].empty() ? label(i) : header_[i]));
  return fmt::format("{}", fmt::join(names, ", "));
}

std::size_t Table::require(std::string_view column) const {
  const bool is_name = std::ranges::find(header_, column) != header_.end();
  const double place =
      column.starts_with('#') && !is_name ? read_number(column.substr(1)).with_point.value_or(0) : 0;
  if (place >= 1 && place <= static_cast<double>(header_.size()) && place == std::floor(place))
    return static_cast<std::size_t>(place) - 1;
  if (const auto found = find(column)) return *found;
  throw InputError(fmt::format("{}, line {}: there is no column named '{}'; the header has {}", name(),
                               header_line_, column, header_text()),
                   other_readings());
}

void Table::declare_numbers(const std::vector<std::optional<std::size_t>>& columns) {
  for (const auto& column : columns) {
    if (column) number_columns_.push_back(*column);
  }
}

void Table::assume_decimal_mark() {
  constexpr int kRowsScanned = 200;
  if (columns_ || format_.decimal != DecimalMark::kAuto) return;
  MarksSeen seen;
  Table scan = *this;
  for (int row = 0; row < kRowsScanned && scan.next_unchecked(); ++row) {
    for (const std::size_t column : number_columns_) seen.add(read_number(scan.cell(column)));
  }
  if (seen.point != seen.comma) assumed_mark_ = seen.point ? DecimalMark::kPoint : DecimalMark::kComma;
}

bool Table::next() {
  if (!next_unchecked()) return false;
  require_no_more_cells();
  return true;
}

void Table::require_no_more_cells() const {
  if (columns_) return;
  for (std::size_t column = header_.size(); column < records_.fields().size(); ++column) {
    if (cell(column).empty()) continue;
    fail(column,
         fmt::format("the row has more cells than the header's {}; put quotes around cells that hold {}",
                     header_.size(), excerpt(std::string(1, delimiter_))));
  }
}

void Table::go_to(Place place) {
  if (columns_) {
    rows_read_ = place.offset;
  } else {
    records_.go_to(place);
  }
}

bool Table::next_unchecked() {
  if (columns_) return next_in_columns();
  while (records_.next()) {
    const auto& fields = records_.fields();
    // As most rows do, it starts with a number where the header does not.
    if (!fields[0].empty() && is_digit(fields[0][0]) && fields[0][0] != header_[0][0]) return true;
    if (std::all_of(fields.begin(), fields.end(), [](std::string_view field) {
          return trim(field).empty() || is_placeholder(trim(field));
        }))
      continue;
    // Exports that were joined end to end repeat their header.
    if (std::equal(fields.begin(), fields.end(), header_.begin(), header_.end(),
                   [](std::string_view field, const std::string& column) { return trim(field) == column; })) {
      continue;
    }
    return true;
  }
  return false;
}

double Table::share_read() const {
  if (columns_) return static_cast<double>(rows_read_) / static_cast<double>(row_count_);
  return static_cast<double>(records_.offset()) / static_cast<double>(source_->bytes().size());
}

Table Table::restarted() const {
  Table copy = *this;
  copy.skip_to_first_row();
  return copy;
}

std::string_view Table::text(std::size_t column) const {
  if (columns_) return cell(column);
  const std::string_view content = cell(column);
  if (content.starts_with('=')) require_calculated(column);
  return content.starts_with('\'') ? unguard(content) : content;
}

void Table::require_calculated(std::size_t column) const {
  if (cell(column) == kUncalculated)
    fail(column,
         "its formula was never calculated; open the workbook in a spreadsheet program, calculate it and "
         "save it");
}

std::string Table::joined(const std::vector<std::size_t>& columns) const {
  std::string name;
  for (const std::size_t column : columns) {
    if (!name.empty()) name += '/';
    name += text(column);
  }
  return name;
}

bool Table::is_blank(std::size_t column) const {
  if (columns_) {
    if (const auto value = number_in_columns(column)) return std::isnan(*value);
  }
  const std::string_view content = cell(column);
  return content.empty() || (!is_digit(content.front()) && is_placeholder(content));
}

bool Table::is_total_row() const {
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (!cell(column).empty()) return is_total_label(cell(column));
  }
  return false;
}

bool Table::skip_total_row(Notes& notes) const {
  if (!is_total_row()) return false;
  notes.warnings.push_back(fmt::format("{}, line {}: this row is a total, and was left out", name(), line()));
  return true;
}

double Table::number(std::size_t column) {
  if (columns_) {
    if (const auto value = number_in_columns(column); value && std::isfinite(*value)) return *value;
  }
  const std::string_view content = cell(column);
  if (content.size() == 1 && is_digit(content.front())) return content.front() - '0';  // Most quantities.
  if (content.empty()) fail(column, "the number is missing; fill it in");
  const NumberReadings readings = read_number(content);
  DecimalMark mark = format_.decimal;
  if (mark == DecimalMark::kAuto) {
    marks_seen_.add(readings);
    mark = readings.ambiguous()  ? settle_decimal_mark(column)
           : readings.with_point ? DecimalMark::kPoint
                                 : DecimalMark::kComma;
  }
  const std::optional<double> value = mark == DecimalMark::kPoint ? readings.with_point : readings.with_comma;
  if (value) return *value;
  require_calculated(column);
  if (!readings.with_point && !readings.with_comma)
    fail(column, excerpt(content) + " is not a finite number");
  fail(column, excerpt(content) + " does not fit the decimal mark that was given",
       {remedy::check(Setting::kDecimalMark)});
}

DecimalMark Table::scan_for_decimal_mark(std::size_t column) const {
  MarksSeen own;
  MarksSeen others;
  bool has_comma = false;
  for (Table scan = restarted(); scan.next_unchecked();) {
    own.add(read_number(scan.cell(column)));
    has_comma = has_comma || scan.cell(column).find(',') != std::string_view::npos;
    if (own.point || own.comma) continue;
    for (const std::size_t other : number_columns_) others.add(read_number(scan.cell(other)));
  }
  const MarksSeen seen = own.point || own.comma ? own : others;
  if (seen.point != seen.comma) return seen.point ? DecimalMark::kPoint : DecimalMark::kComma;
  // Programs that separate cells with commas write decimal points.
  return !seen.comma && !has_comma && delimiter_ == ',' ? DecimalMark::kPoint : DecimalMark::kAuto;
}

DecimalMark Table::settle_decimal_mark(std::size_t column) {
  if (assumed_mark_ != DecimalMark::kAuto) return assumed_mark_;
  const std::lock_guard lock(decimal_marks_->mutex);
  std::optional<DecimalMark>& mark = decimal_marks_->scanned[column];
  if (!mark) mark = scan_for_decimal_mark(column);
  if (*mark != DecimalMark::kAuto) return *mark;
  const NumberReadings readings = read_number(cell(column));
  fail(column,
       fmt::format("{} may be {} or {}", excerpt(cell(column)), *readings.with_point, *readings.with_comma),
       {remedy::use(Setting::kDecimalMark, "point"), remedy::use(Setting::kDecimalMark, "comma")});
}

double Table::amount(std::size_t column) {
  const double value = number(column);
  if (value != 0 && !(value > 1e-9 && value < 1e9))
    at_column(column, [&] { runtime::require_amount("it", value); });
  return value;
}

int Table::whole(std::size_t column, int least, int most) {
  const double value = number(column);
  if (value != std::floor(value)) fail(column, excerpt(cell(column)) + " is not a whole number");
  if (value < 0 && least >= 0) fail(column, fmt::format("it must not be negative, but is {}", value));
  if (value < least || value > most) {
    fail(column, fmt::format("{} is outside the limits, {} to {}", excerpt(cell(column)), least, most));
  }
  return static_cast<int>(value);
}

void Table::fail(std::size_t column, std::string_view problem, Remedies remedies) const {
  throw fault_at(line(), column, problem, std::move(remedies));
}

CellError Table::fault_at(std::uint64_t line, std::size_t column, std::string_view problem,
                          Remedies remedies) const {
  const std::string label = column < header_.size() ? fmt::format(" ({})", header_[column]) : "";
  return {fmt::format("{}, line {}, ", name(), line),
          fmt::format("column {}{}: {}", column + 1, label, problem), std::move(remedies)};
}

void Table::at_column(std::size_t column, const std::function<void()>& step) const {
  try {
    step();
  } catch (const InputError& error) {
    fail(column, error.what(), error.remedies());
  }
}

void Table::add_notes_to(Notes* notes) const {
  if (notes != nullptr) notes->add(source_->notes());
}

}  // namespace restock::io

void restock::scan_table(const Source& source, const std::string& known_column,
                         const std::function<void(const std::vector<std::string>&)>& header,
                         const std::function<void(const std::vector<std::string_view>&)>& row,
                         const TableFormat& format) {
  io::Table table(source, format, {known_column});
  header(table.header());
  std::vector<std::string_view> cells(table.header().size());
  while (table.next()) {
    for (std::size_t column = 0; column < cells.size(); ++column) cells[column] = table.text(column);
    row(cells);
  }
}

std::vector<restock::TableColumn> restock::read_columns(const Source& source,
                                                        const std::vector<std::string>& known,
                                                        const std::vector<std::string>& numeric,
                                                        const TableFormat& format, Notes* notes) {
  using Numbers = std::vector<double>;
  using Texts = std::vector<std::string>;
  io::Table table(source, format, known);
  table.add_notes_to(notes);
  std::vector<TableColumn> columns;
  for (const std::string& name : table.header()) columns.push_back({name, Texts()});
  for (const std::string& name : numeric) {
    const std::optional<std::size_t> column = table.find(name);
    table.declare_numbers({column});
    if (column) columns[*column].cells = Numbers();
  }
  while (table.next()) {
    for (std::size_t column = 0; column < columns.size(); ++column) {
      if (auto* numbers = std::get_if<Numbers>(&columns[column].cells)) {
        numbers->push_back(table.is_blank(column) ? NAN : table.number(column));
      } else {
        std::get<Texts>(columns[column].cells).emplace_back(table.text(column));
      }
    }
  }
  return columns;
}
