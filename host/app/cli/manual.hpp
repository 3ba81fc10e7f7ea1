// The man page and shell completion, from the commands' definitions.
#pragma once

#include "commands/command.hpp"

namespace restock::cli {

/// Everything that the program offers: `sweep::all_commands`, and `manual`.
const std::vector<commands::Command>& program_commands();

}  // namespace restock::cli
