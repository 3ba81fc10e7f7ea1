#pragma once

#include "commands/command.hpp"

namespace restock::sweep {

/// The computing commands, then `sweep`, `merge` and `info`.
const std::vector<commands::Command>& all_commands();

}  // namespace restock::sweep
