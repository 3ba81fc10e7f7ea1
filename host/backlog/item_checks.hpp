// What the joint, can-order and periodic models all ask of an item.
#pragma once

#include <optional>
#include <string_view>

namespace restock::backlog {

struct ItemNumbers {
  double rate = 0;
  double holding_cost = 0;
  double shortage_cost = 0;
  double penalty = 0;
  double fixed_cost = 0;
  double minor_cost = 0;
  std::optional<double> fill_rate;
  std::optional<double> service_level;
};

/// Throws `InputError` unless all are amounts. An item with demand also needs a holding cost, and targets
/// that finite stock can meet.
void check_numbers(const ItemNumbers& item);

/// Throws if nothing weighs against running short. `remedy` says what the model could take for that.
void require_reason_to_order(const ItemNumbers& item, std::string_view remedy);

void check_lead_time(double lead_time);

}  // namespace restock::backlog
