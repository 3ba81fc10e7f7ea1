// The engine's answers under the names that results have, in JSON and in tables alike.
#pragma once

#include "commands/case_steps.hpp"

namespace restock::commands {

table::Table solution_columns(Answers answers, const std::vector<double>& fixed_costs);
table::Table evaluation_columns(Answers answers, const std::vector<double>& fixed_costs);

/// Adds `method` and `tolerance_met`.
void add_method_columns(const Answers& answers, table::Table& columns);

void narrow_solve(const Texts& columns, Query& query);

}  // namespace restock::commands
