// The library's remedies, as the program's flags.
#pragma once

#include <functional>

#include "commands/arguments.hpp"
#include "restock/tables.hpp"

namespace restock::commands {

/// The message, and then what would help, as in "...; use --method split or --method lattice".
std::string with_remedies(const std::string& message, const Remedies& remedies);

/// Adds the warnings, each with its remedies.
void add_warnings(Texts& warnings, const Notes& notes);

/// Runs `step`. An error from it is thrown on with its remedies in its message, as far as `parameters` offers
/// them.
void explain_errors(const Parameters& parameters, const std::function<void()>& step);

/// The finished message of an error that was kept.
std::string explained(const std::exception_ptr& failure, const Parameters& parameters, Spelling spelling);

}  // namespace restock::commands
