// The rules by which the readers treat UTF-8 text, for programs that take names or write tables of their own.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "restock/export.hpp"

namespace restock::text {

/// Drops spaces at both ends, including no-break and zero-width ones. The result points into `text`.
RESTOCK_API std::string_view trim(std::string_view text);

/// With the ASCII letters in lower case.
RESTOCK_API std::string lower(std::string_view text);

/// The trimmed parts between separators, of which there is at least one. They point into `text`.
RESTOCK_API std::vector<std::string_view> split(std::string_view text, char separator);

/// Unicode's composed form (NFC), in which names are compared. A text that is not UTF-8 stays as it is.
RESTOCK_API std::string composed(std::string_view text);

/// A name as columns are compared: "Stockout Cost", "stockout_cost" and "STOCKOUT-COST" all give
/// "stockoutcost".
RESTOCK_API std::string name_key(std::string_view name);

/// Quoted and cut short, with control characters made visible, for a message.
RESTOCK_API std::string excerpt(std::string_view text);

/// The known word with the fewest edits from `word`; empty if none is known.
RESTOCK_API std::string nearest(std::string_view word, const std::vector<std::string>& known);

/// One CSV field. A name that a spreadsheet would run as a formula gets an apostrophe, which the readers
/// remove.
RESTOCK_API std::string csv_field(std::string_view text);

/// The finite number in a cell that has a decimal point, such as "1,250.5" or "$6"; nothing if there is none.
RESTOCK_API std::optional<double> to_number(std::string_view text);

/// To three digits, such as "1.25 GB".
RESTOCK_API std::string format_bytes(double bytes);

}  // namespace restock::text

namespace restock {

/// The date that holds this many days since 1970, as 2022-01-31.
RESTOCK_API std::string iso_date(double day);

}  // namespace restock
