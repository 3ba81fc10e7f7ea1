// Modules hold what needs a large library that not every machine has: MPI, and Apache Arrow.
#pragma once

#include <string>

namespace restock::table {

/// Looks beside the program, and in the installed library's own folder. Null if the module is not there, or
/// does not load; in the second case `failure` says why. `flags` are those of dlopen.
void* load_module(const std::string& file, int flags, std::string& failure);

}  // namespace restock::table
