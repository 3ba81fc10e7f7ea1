#include "backlog/item_checks.hpp"

#include <fmt/core.h>

#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock::backlog {

void check_numbers(const ItemNumbers& item) {
  runtime::require_amount("the rate", item.rate);
  runtime::require_amount("the holding cost", item.holding_cost);
  runtime::require_amount("the shortage cost", item.shortage_cost);
  runtime::require_amount("the penalty", item.penalty);
  runtime::require_amount("the fixed cost", item.fixed_cost);
  runtime::require_amount("the minor cost", item.minor_cost);
  if (item.rate == 0) return;
  runtime::require_positive("the holding cost", item.holding_cost);
  if (item.fill_rate) runtime::require_service_target("fill rate", *item.fill_rate);
  if (item.service_level) runtime::require_service_target("service level", *item.service_level);
}

void require_reason_to_order(const ItemNumbers& item, std::string_view remedy) {
  if (item.shortage_cost > 0 || item.penalty > 0 || item.fill_rate || item.service_level) return;
  throw InputError(fmt::format("running short costs nothing, so it is best never to order; give {}", remedy));
}

void check_lead_time(double lead_time) { runtime::require_amount("the lead time", lead_time); }

}  // namespace restock::backlog
