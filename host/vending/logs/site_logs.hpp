// A fleet's log as one log for each site, in memory.
#pragma once

#include <cmath>

#include "restock/logs.hpp"

namespace restock::vending {

struct SiteLog {
  std::string name;
  SalesLog log;
};

/// The sites that have a sale, in order of name. Throws `LimitError` if the sales exceed the budget.
std::vector<SiteLog> split_by_site(const SalesLog& log, const Context& context, double until = HUGE_VAL);

/// `for_each_scenario`, whose errors name their site.
void for_each_site(const std::vector<SiteLog>& logs, const Context& context,
                   const std::function<void(std::size_t, const Context&)>& step);

}  // namespace restock::vending
