#include "python/keywords.hpp"

#include <algorithm>

namespace restock::python {
namespace {

std::string_view leading_word(std::string_view text) {
  return text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-"));
}

/// The value that `word` gives the parameter, as Python writes it; nothing if it is only the next word.
std::optional<std::string> literal(const commands::Parameter& parameter, std::string_view word) {
  const bool is_choice =
      std::find(parameter.choices.begin(), parameter.choices.end(), word) != parameter.choices.end();
  if (is_choice || word == "auto") return "'" + std::string(word) + "'";
  if (word == "0") return "0";
  return std::nullopt;
}

}  // namespace

std::string with_keywords(std::string_view message, const commands::Parameters& parameters) {
  std::string result;
  while (true) {
    const std::size_t dashes = message.find("--");
    result += message.substr(0, dashes);
    if (dashes == std::string_view::npos) return result;
    const std::string_view name = leading_word(message.substr(dashes + 2));
    message.remove_prefix(dashes + 2 + name.size());
    const auto parameter = std::find_if(parameters.begin(), parameters.end(),
                                        [&](const auto& known) { return known.name == name; });
    if (parameter == parameters.end()) {
      result += "--" + std::string(name);
      continue;
    }
    result += commands::with_underscores(parameter->name);
    if (parameter->type == commands::Parameter::Type::kFlag) {
      result += "=True";
    } else if (message.starts_with(' ')) {
      const std::string_view word = leading_word(message.substr(1));
      if (const std::optional<std::string> value = literal(*parameter, word)) {
        result += '=' + *value;
        message.remove_prefix(1 + word.size());
      }
    }
  }
}

}  // namespace restock::python
