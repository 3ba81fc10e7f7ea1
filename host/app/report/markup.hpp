#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace restock::plot {

/// Of the UTF-8 character beyond ASCII that starts the text; 0 if it is malformed, or XML forbids it.
inline std::size_t xml_character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  unsigned code = lead & (0x7FU >> length);
  for (const char c : text.substr(1, length - 1)) {
    if ((c & 0xC0) != 0x80) return 0;
    code = code << 6 | (c & 0x3F);
  }
  const bool is_shortest = length == 2 || code >= (length == 3 ? 0x800 : 0x10000);
  const bool is_forbidden =
      (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return is_shortest && !is_forbidden ? length : 0;
}

/// For XML and HTML, in text and in attributes.
inline std::string escape_markup(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (static_cast<unsigned char>(c) >= 0x80) {
      const std::size_t length = xml_character_length(text.substr(i));
      result += length > 0 ? text.substr(i, length) : "\uFFFD";
      if (length > 0) i += length - 1;
    } else if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      result += fmt::format("&#{};", static_cast<int>(c));
    } else if (static_cast<unsigned char>(c) < ' ') {
      result += ' ';  // XML has no way to hold most control characters.
    } else {
      result += c;
    }
  }
  return result;
}

}  // namespace restock::plot
