// What the readers need of text, beyond the public rules.
#pragma once

#include "restock/text.hpp"
#include "text/ascii.hpp"

namespace restock::io {

using text::composed;
using text::excerpt;
using text::is_digit;
using text::is_letter;
using text::is_plain;
using text::lower;
using text::name_key;
using text::split;

/// `text::trim`, with no call for the usual cell.
inline std::string_view trim(std::string_view cell) {
  return cell.empty() || (is_plain(cell.front()) && is_plain(cell.back())) ? cell : text::trim(cell);
}

/// Removes the apostrophe that `text::csv_field` puts before a formula.
std::string_view unguard(std::string_view text);

}  // namespace restock::io
