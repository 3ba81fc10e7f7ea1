// The item table of `can-order` and `periodic`.
#pragma once

#include "io/table.hpp"
#include "restock/can_order.hpp"

namespace restock::io {

struct FamilyRow {
  CanOrderItem item;  ///< Without its two setup costs.
  std::optional<double> minor_cost;
  std::optional<double> sigma;
};

/// A row with no `lead_time` cell takes `lead_time`, if that is given.
std::vector<FamilyRow> read_family_table(const Source& source, const TableFormat& format,
                                         std::optional<double> lead_time, std::vector<std::string>& notes);

}  // namespace restock::io
