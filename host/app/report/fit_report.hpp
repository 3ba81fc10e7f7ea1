// A fitted log in a planner's words.
#pragma once

#include "report/layout.hpp"
#include "restock/logs.hpp"

namespace restock::commands {

std::string span_text(double first_day, std::int64_t days);

/// A line for one site, and a table for several.
std::string fitted_text(const std::vector<Fit>& fits);

plot::LineChart dispersion_chart(const Fit& fit);

}  // namespace restock::commands
