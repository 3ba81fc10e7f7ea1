// What the readers need of text, beyond the public rules.
#pragma once

#include "restock/text.hpp"

namespace restock::io {

using text::composed;
using text::excerpt;
using text::lower;
using text::name_key;
using text::split;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// Printable ASCII that is no space.
inline bool is_plain(char c) { return c > ' ' && c < 0x7F; }

/// `text::trim`, with no call for the usual cell.
inline std::string_view trim(std::string_view cell) {
  return cell.empty() || (is_plain(cell.front()) && is_plain(cell.back())) ? cell : text::trim(cell);
}

/// Removes the apostrophe that `text::csv_field` puts before a formula.
std::string_view unguard(std::string_view text);

}  // namespace restock::io
