// Small operations on UTF-8 text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace restock::io {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// Drops spaces at both ends, including no-break and zero-width ones.
std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);

/// "Stockout Cost", "stockout_cost" and "STOCKOUT-COST" all give "stockoutcost".
std::string name_key(std::string_view name);

/// Quoted and cut short, with control characters made visible, for a message.
std::string excerpt(std::string_view text);

/// The known word with the fewest edits from `word`.
std::string nearest(std::string_view word, const std::vector<std::string>& known);

/// For XML and HTML, in text and in attributes.
std::string escape_markup(std::string_view text);

/// One CSV field. A name that a spreadsheet would run as a formula gets an apostrophe, which `unguard`
/// removes.
std::string csv_text(std::string_view text);
std::string_view unguard(std::string_view text);

}  // namespace restock::io
