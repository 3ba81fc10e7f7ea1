// A message that names a parameter holds it as a token. Each front end spells the tokens in its own way, and
// leaves every other word, and the user's own text, as it is.
#pragma once

#include <string>
#include <string_view>
#include <vector>

// Tokens within a string literal. Their marks are ASCII's separators of records and units, which an excerpt
// of the user's text shows as escapes.
#define RESTOCK_FLAG(name) "\x1E" name "\x1E"
#define RESTOCK_FLAG_IS(name, value) RESTOCK_FLAG(name "\x1F" value)
#define RESTOCK_SWITCH(name) RESTOCK_FLAG_IS(name, "")

namespace restock::commands {

using Texts = std::vector<std::string>;

enum class Spelling {
  kFlags,     ///< --method split
  kKeywords,  ///< method='split'
};

inline std::string flag(const std::string& name) { return '\x1E' + name + '\x1E'; }

/// With a value that it should have. A parameter that takes none has an empty one.
inline std::string flag_is(const std::string& name, const std::string& value) {
  return flag(name + '\x1F' + value);
}

/// "fixed-cost" as a JSON field or a Python keyword.
std::string with_underscores(std::string name);

std::string spelled(std::string_view message, Spelling spelling);

}  // namespace restock::commands
