// One sheet of an Excel workbook (.xlsx), as CSV.
#pragma once

#include "io/text_source.hpp"

namespace restock::io {

/// `sheet` is a name, or a number from 1; if it is empty, the first visible sheet is taken. Lines are the
/// sheet's rows, and cells that are formatted as dates come out in ISO 8601.
Bytes workbook_as_csv(const Bytes& workbook, const std::string& name, const std::string& sheet, Notes& notes);

}  // namespace restock::io
