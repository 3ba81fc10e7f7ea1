#pragma once

#include <map>

#include "io/table.hpp"
#include "restock/error.hpp"

namespace restock::io {

/// What `read_row` gives for each row: in the order of a `period` column, which may have no gaps, or else of
/// the file.
template <class ReadRow>
auto read_periods(Table& table, ReadRow read_row) {
  constexpr int kMostPeriods = 1'000'000;
  const std::optional<std::size_t> column = table.find("period");
  std::map<int, decltype(read_row())> by_period;
  while (table.next()) {
    if (by_period.size() == kMostPeriods) table.fail(0, "there are more than 1000000 periods, the limit");
    const int period = column ? table.whole(*column, 0, 1'000'000'000) : static_cast<int>(by_period.size());
    if (!by_period.emplace(period, read_row()).second) table.fail(*column, "this period is listed twice");
  }
  if (by_period.empty()) throw InputError(table.name() + " is empty: it has a header but no periods");
  std::vector<decltype(read_row())> rows;
  for (auto& [period, row] : by_period) {
    const int expected = by_period.begin()->first + static_cast<int>(rows.size());
    if (period != expected) throw InputError(table.name() + " has no period " + std::to_string(expected));
    rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace restock::io
