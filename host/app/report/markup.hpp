#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace restock::plot {

/// For XML and HTML, in text and in attributes.
inline std::string escape_markup(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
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
