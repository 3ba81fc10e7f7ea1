// A fleet's log as one log for each site, in memory.
#pragma once

#include "restock/logs.hpp"

namespace restock::vending {

struct SiteLog {
  std::string name;
  SalesLog log;
};

/// The sites that have a sale, in order of name. Throws `LimitError` if the sales exceed the budget.
std::vector<SiteLog> split_by_site(const SalesLog& log, const Context& context);

}  // namespace restock::vending
