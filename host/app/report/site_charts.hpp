#pragma once

#include "report/plot.hpp"
#include "restock/solve.hpp"

namespace restock::commands {

/// Cost against threshold and against cycle length; for two items, also the trigger set.
/// `marked` is one more policy to show.
std::vector<plot::Chart> site_charts(const Site& site, const Solution& solution, const Context& context,
                                     const Evaluation* marked = nullptr);

}  // namespace restock::commands
