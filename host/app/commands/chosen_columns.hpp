// A choice of a result's columns. A name such as "optimal" stands for all of that group's, and no names for
// all.
#pragma once

#include "commands/arguments.hpp"
#include "table/table.hpp"

namespace restock::commands {

/// Comes before the name of a result that an input has too.
inline constexpr std::string_view kResultPrefix = "result.";

/// Whether any of the group's columns, or the column of that name, is chosen.
bool needs_group(const Texts& chosen, std::string_view group);

/// Throws, naming the nearest, for a name that stands for none of the known columns.
void require_known_columns(const Texts& chosen, const table::Table& known);

/// In the order of the choice. A name that stands for nothing here gives nothing.
table::Table chosen_columns(const Texts& chosen, table::Table columns);

}  // namespace restock::commands
