// Characters, whatever the locale.
#pragma once

namespace restock::text {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// Printable ASCII that is no space.
inline bool is_plain(char c) { return c > ' ' && c < 0x7F; }

}  // namespace restock::text
