#include "io/workbook.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "core/remedies.hpp"
#include "io/number_text.hpp"
#include "io/record_reader.hpp"
#include "io/text.hpp"
#include "io/zip_archive.hpp"

namespace restock::io {
namespace {

// Real sheets unpack to at most about thirty times their size.
constexpr std::uint64_t kMostUnpackingRatio = 200;
constexpr std::uint64_t kAlwaysUnpacked = 32 << 20;
constexpr std::uint64_t kMostSheetBytes = std::uint64_t{4} << 30;
constexpr std::uint64_t kMostHeldBytes = 256 << 20;  // Of the parts that stay in memory.
constexpr std::size_t kMostSheetRows = 1 << 20;
constexpr std::size_t kMostSheetColumns = 1 << 14;

std::size_t index_in(std::string_view digits) {
  std::size_t value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

struct Sheet {
  std::string name;
  std::string part;
  bool is_hidden;
};

/// Numbers that a cell's format shows as something else.
enum class Shown : char { kNumber, kDate, kTime };

Shown shown_by(std::size_t format, const std::map<std::size_t, std::string>& codes) {
  const auto code = codes.find(format);
  if (code == codes.end()) {
    if ((format >= 18 && format <= 21) || (format >= 45 && format <= 47)) return Shown::kTime;
    return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) || (format >= 50 && format <= 58)
               ? Shown::kDate
               : Shown::kNumber;
  }
  std::string letters;
  const std::string& text = code->second;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"' || text[i] == '[') {
      i = std::min(text.find(text[i] == '"' ? '"' : ']', i + 1), text.size());
    } else if (text[i] == '\\' || text[i] == '_' || text[i] == '*') {
      ++i;
    } else {
      letters += lower(text[i]);
    }
  }
  if (letters.find_first_of("yd") != std::string::npos) return Shown::kDate;
  return letters.find_first_of("hs") != std::string::npos ? Shown::kTime : Shown::kNumber;
}

class Workbook {
 public:
  Workbook(const Bytes& bytes, const std::string& name)
      : name_(name),
        archive_(bytes, name),
        most_bytes_(std::clamp(kMostUnpackingRatio * bytes.size(), kAlwaysUnpacked, kMostSheetBytes)) {
    read_sheets();
    read_strings();
    read_styles();
  }

  const Sheet& choose(const std::string& wanted, Notes& notes) const {
    std::vector<std::string> visible;
    const Sheet* first = nullptr;
    for (const Sheet& sheet : sheets_) {
      if (!wanted.empty() && lower(sheet.name) == lower(wanted)) return sheet;
      if (sheet.is_hidden) continue;
      if (first == nullptr) first = &sheet;
      visible.push_back(excerpt(sheet.name));
    }
    if (first == nullptr) throw InputError(name_ + " has no visible sheet");
    if (!wanted.empty()) {
      const std::size_t number = std::all_of(wanted.begin(), wanted.end(), is_digit) ? index_in(wanted) : 0;
      if (number >= 1 && number <= sheets_.size()) return sheets_[number - 1];
      throw InputError(
          fmt::format("{} has no sheet {}; it has {}", name_, excerpt(wanted), fmt::join(visible, ", ")),
          {remedy::check(Setting::kSheet)});
    }
    if (visible.size() > 1) {
      notes.warnings.push_back(
          fmt::format("{} has the sheets {}, and only the first was read", name_, fmt::join(visible, ", ")));
      notes.remedies[notes.warnings.back()] = {remedy::give(Setting::kSheet)};
    }
    return *first;
  }

  Bytes as_csv(const Sheet& sheet) {
    XmlEvents events;
    events.open = [&](std::string_view element, const Attributes& attributes) {
      if (element == "row") start_row(attributes["r"]);
      if (element == "c") start_cell(attributes);
      note_text_element(element, true);
    };
    events.text = [&](std::string_view text) { add_text(text, value_); };
    events.close = [&](std::string_view element) {
      if (element == "c") end_cell();
      note_text_element(element, false);
    };
    if (!archive_.parse(sheet.part, most_bytes_, events))
      throw InputError(name_ + " is a damaged workbook: a sheet is missing");
    csv_.append(pending_);
    return std::move(csv_);
  }

 private:
  bool parse_held(const std::string& part, const XmlEvents& events) {
    return archive_.parse(part, std::min(most_bytes_, kMostHeldBytes), events);
  }

  void read_sheets() {
    std::map<std::string, std::string, std::less<>> parts;
    parse_held("xl/_rels/workbook.xml.rels", {[&](std::string_view, const Attributes& attributes) {
                 const std::string target(attributes["Target"]);
                 parts[std::string(attributes["Id"])] =
                     target.starts_with('/') ? target.substr(1) : "xl/" + target;
               }});
    const bool is_workbook =
        parse_held("xl/workbook.xml", {[&](std::string_view element, const Attributes& attributes) {
                     if (element == "workbookPr")
                       counts_from_1904_ = attributes["date1904"] == "1" || attributes["date1904"] == "true";
                     const auto part = parts.find(attributes["id"]);
                     if (element != "sheet" || part == parts.end()) return;
                     sheets_.push_back({std::string(attributes["name"]), part->second,
                                        !attributes["state"].empty() && attributes["state"] != "visible"});
                   }});
    if (!is_workbook)
      throw InputError(name_ +
                       " is an archive, or a workbook other than .xlsx; save the sheet as .xlsx or CSV");
  }

  /// The phonetic guide to a Japanese text is no part of it.
  void note_text_element(std::string_view element, bool opens) {
    if (element == "rPh") in_guide_ = opens;
    if (element == "v" || element == "t") in_text_ = opens && !in_guide_;
  }

  void add_text(std::string_view text, std::string& target) const {
    if (!in_text_) return;
    target += text;
    if (&target == &value_ && value_.size() > kLongestRow)
      throw LimitError(fmt::format("{} has a cell longer than {} bytes, the limit", name_, kLongestRow));
  }

  void read_strings() {
    XmlEvents events;
    events.open = [&](std::string_view element, const Attributes&) { note_text_element(element, true); };
    events.text = [&](std::string_view text) { add_text(text, strings_); };
    events.close = [&](std::string_view element) {
      if (element == "si") string_ends_.push_back(static_cast<std::uint32_t>(strings_.size()));
      note_text_element(element, false);
    };
    parse_held("xl/sharedStrings.xml", events);
  }

  void read_styles() {
    std::map<std::size_t, std::string> codes;
    bool in_cell_styles = false;
    XmlEvents events;
    events.open = [&](std::string_view element, const Attributes& attributes) {
      if (element == "numFmt") codes.emplace(index_in(attributes["numFmtId"]), attributes["formatCode"]);
      if (element == "cellXfs") in_cell_styles = true;
      if (element == "xf" && in_cell_styles)
        styles_.push_back(shown_by(index_in(attributes["numFmtId"]), codes));
    };
    events.close = [&](std::string_view element) { in_cell_styles = in_cell_styles && element != "cellXfs"; };
    parse_held("xl/styles.xml", events);
  }

  void start_row(std::string_view number) {
    const std::size_t row = number.empty() ? row_ + 1 : index_in(number);
    if (row <= row_ || row > kMostSheetRows)
      throw InputError(name_ + " is a damaged workbook: its rows are out of order");
    pending_.append(row - std::max<std::size_t>(row_, 1), '\n');
    row_ = row;
    column_ = 0;
    commas_ = 0;
  }

  void start_cell(const Attributes& attributes) {
    std::size_t column = 0;
    for (const char c : attributes["r"].substr(0, 3))
      column = is_letter(c) ? 26 * column + (lower(c) - 'a' + 1) : column;
    if (column == 0) column = column_ + 1;
    if (column <= column_ || column > kMostSheetColumns)
      throw InputError(name_ + " is a damaged workbook: its cells are out of order");
    column_ = column;
    type_ = attributes["t"];
    const std::size_t style = index_in(attributes["s"]);
    shown_ = style < styles_.size() ? styles_[style] : Shown::kNumber;
    value_.clear();
  }

  void end_cell() {
    if (value_.empty() || column_ == 0) return;
    pending_.append(column_ - 1 - commas_, ',');
    commas_ = column_ - 1;
    if (type_ == "s") {
      add_quoted(shared_string(index_in(value_)));
    } else if (type_ == "b") {
      pending_ += value_ == "1" ? "TRUE" : "FALSE";
    } else if (type_.empty() || type_ == "n") {
      add_quoted(number_text());
    } else {
      add_quoted(value_);
    }
    if (pending_.size() < kLongestRow) return;
    csv_.append(pending_);
    pending_.clear();
    if (csv_.size() > most_bytes_)
      throw LimitError(name_ +
                       " unpacks to more than the limit for a workbook of its size; save the sheet as CSV");
  }

  std::string_view shared_string(std::size_t index) const {
    if (index >= string_ends_.size()) throw InputError(name_ + " is a damaged workbook: a text is missing");
    const std::size_t start = index == 0 ? 0 : string_ends_[index - 1];
    return std::string_view(strings_).substr(start, string_ends_[index] - start);
  }

  std::string number_text() const {
    constexpr double kLastDay = 2958465;  // Of the year 9999.
    const NumberReadings readings = read_number(value_);
    const double value = readings.with_point.value_or(-1);
    if (shown_ == Shown::kNumber || value < 0 || value > kLastDay)
      return readings.ambiguous() ? value_ + '0' : value_;
    const auto seconds = static_cast<std::int64_t>(std::round(value * 86400));
    std::string clock =
        fmt::format("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    if (value < 1) return clock;
    const std::int64_t day = seconds / 86400 - (counts_from_1904_ ? 24107 : 25569);
    return iso_date(static_cast<double>(day)) + (seconds % 86400 == 0 ? "" : ' ' + clock);
  }

  /// A line end in a cell becomes a space, so that lines stay rows.
  void add_quoted(std::string_view text) {
    pending_ += '"';
    for (const char c : text) pending_.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    pending_ += '"';
  }

  std::string name_;
  ZipArchive archive_;
  std::uint64_t most_bytes_;
  std::vector<Sheet> sheets_;
  bool counts_from_1904_ = false;
  std::string strings_;
  std::vector<std::uint32_t> string_ends_;
  std::vector<Shown> styles_;
  bool in_text_ = false;
  bool in_guide_ = false;

  // The sheet at hand.
  Bytes csv_;
  std::string pending_;
  std::size_t row_ = 0;
  std::size_t column_ = 0;
  std::size_t commas_ = 0;
  std::string type_;
  Shown shown_ = Shown::kNumber;
  std::string value_;
};

}  // namespace

Bytes workbook_as_csv(const Bytes& workbook, const std::string& name, const std::string& sheet,
                      Notes& notes) {
  Workbook book(workbook, name);
  return book.as_csv(book.choose(sheet, notes));
}

}  // namespace restock::io
