// One sheet of an Excel workbook (.xlsx), as CSV.
#pragma once

#include "io/text_source.hpp"

namespace restock::io {

struct SheetText {
  Bytes csv;         ///< Lines are the sheet's rows, and cells that are formatted as dates are in ISO 8601.
  std::string name;  ///< For messages. Where the workbook has other sheets, it names them.
  bool has_others = false;
};

/// `sheet` is a name, or a number from 1; if it is empty, the first visible sheet is taken.
SheetText read_sheet(const Bytes& workbook, const std::string& name, const std::string& sheet, Notes& notes);

}  // namespace restock::io
