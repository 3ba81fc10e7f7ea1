#pragma once

#include "commands/command.hpp"

namespace restock::sweep {

/// The computing commands, then `sweep` and `merge`.
const std::vector<commands::Command>& all_commands();

}  // namespace restock::sweep
