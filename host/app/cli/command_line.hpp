#pragma once

#include "commands/command.hpp"

namespace restock::cli {

struct Invocation {
  const commands::Command* command;
  commands::Arguments arguments;
};

/// Nothing if the line asked only for help or the version, which has then been printed.
std::optional<Invocation> parse_command_line(const std::vector<commands::Command>& commands, int argc,
                                             const char* const* argv);

}  // namespace restock::cli
