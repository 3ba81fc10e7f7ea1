// The tables that have a row for each period.
#include <fmt/core.h>

#include <map>

#include "core/remedies.hpp"
#include "io/table.hpp"
#include "restock/read.hpp"

namespace restock {
namespace {

[[noreturn]] void refuse_no_periods(const io::Table& table) {
  throw InputError(table.name() + " is empty: it has a header but no periods");
}

/// What `read_row` gives for each row: in the order of a `period` column, which may have no gaps, or else of
/// the file.
template <class ReadRow>
auto read_periods(io::Table& table, ReadRow read_row) {
  constexpr int kMostPeriods = 1'000'000;
  const std::optional<std::size_t> column = table.find("period");
  std::map<int, decltype(read_row())> by_period;
  while (table.next()) {
    if (by_period.size() == kMostPeriods) table.fail(0, "there are more than 1000000 periods, the limit");
    const int period = column ? table.whole(*column, 0, 1'000'000'000) : static_cast<int>(by_period.size());
    if (!by_period.emplace(period, read_row()).second) table.fail(*column, "this period is listed twice");
  }
  if (by_period.empty()) refuse_no_periods(table);
  std::vector<decltype(read_row())> rows;
  for (auto& [period, row] : by_period) {
    const int expected = by_period.begin()->first + static_cast<int>(rows.size());
    if (period != expected) throw InputError(table.name() + " has no period " + std::to_string(expected));
    rows.push_back(std::move(row));
  }
  return rows;
}

std::optional<std::size_t> cost_column(const io::Table& table, const char* name,
                                       std::optional<double> fallback, Setting setting) {
  const std::optional<std::size_t> column = table.find(name);
  if (!column && !fallback) {
    throw InputError(
        fmt::format("{0} has no column named '{1}', so a {1} cost is required", table.name(), name),
        {remedy::give(setting)});
  }
  return column;
}

}  // namespace

std::vector<Observation> read_game_history(const Source& source, const TableFormat& format, Notes* notes) {
  io::Table table(source, format, {"period", "demand", "major_cost", "minor_cost"});
  const std::size_t demand = table.require("demand");
  const std::size_t major = table.require("major_cost");
  const std::size_t minor = table.require("minor_cost");
  table.declare_numbers({demand, major, minor});
  table.add_notes_to(notes);
  return read_periods(table, [&] {
    return Observation{table.amount(demand), table.amount(major), table.amount(minor)};
  });
}

double read_mean_demand(const Source& source, const TableFormat& format, Notes* notes) {
  io::Table table(source, format, {"demand"});
  const std::size_t column = table.require("demand");
  double total = 0;
  double periods = 0;
  while (table.next()) {
    total += table.amount(column);
    ++periods;
  }
  if (periods == 0) refuse_no_periods(table);
  table.add_notes_to(notes);
  return total / periods;
}

std::vector<ForecastPeriod> read_forecast(const Source& source, std::optional<double> holding_cost,
                                          std::optional<double> shortage_cost, const TableFormat& format,
                                          Notes* notes) {
  io::Table table(source, format, {"period", "rate", "holding", "shortage"});
  const std::size_t rate = table.require("rate");
  const auto holding = cost_column(table, "holding", holding_cost, Setting::kHoldingCost);
  const auto shortage = cost_column(table, "shortage", shortage_cost, Setting::kShortageCost);
  table.declare_numbers({rate, holding, shortage});
  table.add_notes_to(notes);
  return read_periods(table, [&] {
    return ForecastPeriod{table.amount(rate), holding ? table.amount(*holding) : *holding_cost,
                          shortage ? table.amount(*shortage) : *shortage_cost};
  });
}

}  // namespace restock
