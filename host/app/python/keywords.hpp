#pragma once

#include "commands/arguments.hpp"

namespace restock::python {

/// A message with the command's flags as Python's keywords: "use --method split" becomes "use
/// method='split'".
std::string with_keywords(std::string_view message, const commands::Parameters& parameters);

}  // namespace restock::python
