#include "io/model_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace restock::io {
namespace {

struct ModelColumns {
  std::string_view names;
  std::vector<TableKind> readers;
  const char* users;
  double neutral = 0;
};

bool has_effect(const Table& table, std::size_t column, double neutral) {
  for (Table scan = table.restarted(); scan.next_unchecked();) {
    const NumberReadings readings = read_number(scan.cell(column));
    if (!scan.is_blank(column) && readings.with_point != neutral && readings.with_comma != neutral)
      return true;
  }
  return false;
}

}  // namespace

Notes unused_model_columns(const Table& table, TableKind kind) {
  using enum TableKind;
  static const std::vector<ModelColumns> kColumns{
      {"slots stockout_cost", {kSite, kFleet}, "the commands for vending sites"},
      {"pack", {kSite, kFleet}, "decide and dispatch", 1},
      {"min_slots max_slots", {kSite, kFleet}, "allocate"},
      {"fixed_cost longest_cycle", {kFleet}, "a vending table with a site column"},
      {"lead_time",
       {kFleet, kJoint, kCanOrder, kPeriodic},
       "a table with a site column, and for joint, can-order and periodic"},
      {"holding shortage penalty minor_cost fill_rate sigma",
       {kJoint, kCanOrder, kPeriodic},
       "joint, can-order or periodic"},
      {"order_up_to can_order must_order", {kJoint, kCanOrder}, "joint and can-order"},
      {"variance unit_cost base_level", {kJoint}, "joint"}};
  Notes notes;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    const std::string key = name_key(table.header()[column]);
    for (const ModelColumns& known : kColumns) {
      const auto is_it = [&](std::string_view name) { return name_key(name) == key; };
      if (std::ranges::count(known.readers, kind) > 0 ||
          std::ranges::none_of(split(known.names, ' '), is_it) || !has_effect(table, column, known.neutral))
        continue;
      notes.warnings.push_back(fmt::format("the column {} was not used; it is for {}",
                                           excerpt(table.header()[column]), known.users));
    }
  }
  return notes;
}

}  // namespace restock::io
