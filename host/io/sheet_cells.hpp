// A workbook's sheet, cell by cell into CSV.
#pragma once

#include "io/xml_part.hpp"

namespace restock::io {

/// Numbers that a cell's format shows as something else.
enum class Shown : char { kNumber, kDate, kTime };

/// What a workbook's sheets share.
struct Book {
  std::string name;
  std::uint64_t most_bytes;
  std::string strings;
  std::vector<std::uint32_t> string_ends;
  std::vector<Shown> styles;
  bool counts_from_1904 = false;
  bool awaits_calculation = false;  ///< Its producer says so, and writes 0 for each formula's result.
};

/// Whether the parser is in a string's own text. The phonetic guide to a Japanese one is no part of it.
class StringPlace {
 public:
  void note(std::string_view element, bool opens) {
    if (element == "rPh") in_guide_ = opens;
    if (element == "t") in_text_ = opens && !in_guide_;
  }
  bool is_in_text() const { return in_text_; }

 private:
  bool in_text_ = false;
  bool in_guide_ = false;
};

/// 0 for a text that is no number.
std::size_t index_in(std::string_view digits);

/// A cell that is merged over several rows stands in each.
Bytes sheet_as_csv(const ZipArchive& archive, const std::string& part, const Book& book, Notes& notes);

}  // namespace restock::io
