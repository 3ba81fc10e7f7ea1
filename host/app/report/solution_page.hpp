#pragma once

#include "restock/solve.hpp"

namespace restock::commands {

/// The HTML for `solve --report`.
std::string solution_page(const std::string& name, const Site& site, const Solution& solution,
                          const std::vector<std::string>& warnings, const Context& context);

}  // namespace restock::commands
