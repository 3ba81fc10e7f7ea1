#include "names/spelling.hpp"

#include <algorithm>

#include "restock/text.hpp"

namespace restock::commands {
namespace {

constexpr char kTokenEdge = '\x1E';
constexpr char kBeforeValue = '\x1F';

std::string spelled_token(std::string_view token, Spelling spelling) {
  const std::size_t mark = token.find(kBeforeValue);
  const std::string name(token.substr(0, mark));
  const std::string value(mark == std::string_view::npos ? "" : token.substr(mark + 1));
  if (spelling == Spelling::kFlags) return "--" + name + (value.empty() ? "" : ' ' + value);
  if (mark == std::string_view::npos) return with_underscores(name);
  const bool is_literal = text::to_number(value).has_value();
  return with_underscores(name) + '=' + (value.empty() ? "True" : is_literal ? value : '\'' + value + '\'');
}

}  // namespace

std::string with_underscores(std::string name) {
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

std::string spelled(std::string_view message, Spelling spelling) {
  std::string result;
  while (true) {
    const std::size_t start = message.find(kTokenEdge);
    const std::size_t end = start == std::string_view::npos ? start : message.find(kTokenEdge, start + 1);
    if (end == std::string_view::npos) return result.append(message);
    result += message.substr(0, start);
    result += spelled_token(message.substr(start + 1, end - start - 1), spelling);
    message.remove_prefix(end + 1);
  }
}

}  // namespace restock::commands
