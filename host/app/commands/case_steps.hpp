// A command that is one case of the library's engine, in steps, so that many can be answered at once.
#pragma once

#include "commands/arguments.hpp"
#include "restock/cases.hpp"
#include "table/table.hpp"

namespace restock::commands {

struct CaseSteps {
  /// Nothing if these arguments ask for something else, such as a simulation.
  std::optional<SolveOptions> (*options)(const Arguments&) = nullptr;
  /// The command's result, with a row for each answer and its case's visit cost.
  table::Table (*tabulate)(Answers, const std::vector<double>& fixed_costs) = nullptr;
  /// Leaves out of the query what none of these columns needs.
  void (*narrow)(const Texts& columns, Query&) = nullptr;
  /// For a command that reads no item table.
  Site (*draw_site)(const Arguments&, const Context&) = nullptr;
};

}  // namespace restock::commands
