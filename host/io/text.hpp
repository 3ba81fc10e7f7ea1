// What the readers need of text, beyond the public rules.
#pragma once

#include "restock/text.hpp"

namespace restock::io {

using text::excerpt;
using text::lower;
using text::name_key;
using text::split;
using text::trim;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// Removes the apostrophe that `text::csv_field` puts before a formula.
std::string_view unguard(std::string_view text);

}  // namespace restock::io
