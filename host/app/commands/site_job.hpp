// A command that is one call of `solve` or `evaluate`, in steps, so that a sweep can make that call for many
// scenarios at once.
#pragma once

#include "commands/arguments.hpp"
#include "commands/fields.hpp"
#include "restock/solve.hpp"

namespace restock::commands {

struct SiteJob {
  Site site;
  SolveOptions options;
  std::optional<Policy> policy;  ///< To evaluate; with none, the site is solved.
  Texts warnings;
};

struct SiteSteps {
  /// Nothing if these arguments ask for something else, such as a simulation.
  std::optional<SiteJob> (*prepare)(const Arguments&, const Context&) = nullptr;
  void (*write_solution)(const Site&, const Solution&, Fields&) = nullptr;
  void (*write_evaluation)(const Evaluation&, Fields&) = nullptr;
};

}  // namespace restock::commands
