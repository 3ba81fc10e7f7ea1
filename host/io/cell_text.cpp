// The public rules of text that only tables need.
#include "io/number_text.hpp"
#include "io/text.hpp"

namespace restock::text {
namespace {

bool starts_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of('\'');
  return first != text.npos && std::string_view("=+-@\t\r").find(text[first]) != text.npos;
}

}  // namespace

std::optional<double> to_number(std::string_view text) { return io::read_number(text).with_point; }

std::string csv_field(std::string_view text) {
  std::string field = (starts_formula(text) ? "'" : "") + std::string(text);
  if (field.find_first_of(",;\t|\"\r\n") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char c : field) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace restock::text

std::string_view restock::io::unguard(std::string_view text) {
  return text.starts_with('\'') && text::starts_formula(text) ? text.substr(1) : text;
}
