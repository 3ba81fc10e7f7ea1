// The tables that have a row for each period.
#include <fmt/core.h>

#include <cmath>
#include <map>

#include "core/remedies.hpp"
#include "io/cell_words.hpp"
#include "io/date_column.hpp"
#include "io/number_text.hpp"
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
auto read_periods(io::Table& table, Notes* notes, ReadRow read_row) {
  Notes own;
  constexpr int kMostPeriods = 1'000'000;
  const std::optional<std::size_t> column = table.find("period");
  std::map<int, decltype(read_row())> by_period;
  while (table.next()) {
    if (table.skip_total_row(notes != nullptr ? *notes : own)) continue;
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

/// The rows of each period of a history, which may be numbered or dated.
class PeriodCount {
 public:
  explicit PeriodCount(const io::Table& table) {
    const std::vector<std::string>& header = table.header();
    std::vector<std::size_t> columns;
    for (const char* words : {"*date* datum", "period t day", "year", "month week"}) {
      for (std::size_t column = 0;
           column < header.size() && (columns.empty() || io::Words(header[columns[0]]).has("year")) &&
           columns.size() < 2;
           ++column) {
        if (io::Words(header[column]).has(words) && !io::Words(header[column]).has("demand"))
          columns.push_back(column);
      }
    }
    if (columns.empty()) return;
    column_ = columns.front();
    io::Table first = table.restarted();
    constexpr double kLargestPeriodNumber = 30'000;  // Above it, a number is a spreadsheet's day.
    const bool is_numbered =
        columns.size() == 1 && first.next() &&
        io::read_number(first.cell(*column_)).with_point.value_or(HUGE_VAL) < kLargestPeriodNumber;
    if (!is_numbered) dates_.emplace(table, columns);
  }

  void add(const io::Table& table) {
    if (!column_) return;
    if (!dates_) {
      const double number = io::read_number(table.cell(*column_)).with_point.value_or(0.5);
      if (number == std::floor(number) && std::abs(number) < 1e9) ++periods_[static_cast<int>(number)].rows;
    } else if (const std::optional<io::Moment> moment = dates_->read_if_sound(table)) {
      Entry& entry = periods_[static_cast<int>(std::floor(moment->time))];
      entry = {entry.rows + 1, moment->days};
    }
  }

  void add_notes_to(const std::string& file, double total, double rows, Notes& notes) const {
    std::vector<int> starts;
    for (const auto& [start, entry] : periods_) starts.push_back(start);
    const io::Spacing spacing(starts, dates_ ? Totals::kAuto : Totals::kDay);
    const auto name = [&](int start) { return dates_ ? iso_date(start) : std::to_string(start); };
    std::optional<int> expected;
    std::optional<int> first_missing;
    std::optional<int> first_repeated;
    double missing = 0;
    for (const auto& [start, entry] : periods_) {
      const io::Period period = entry.days > 0 ? io::Period{start, entry.days} : spacing.period_of(start);
      if (expected && period.first_day > *expected) {
        if (!first_missing) first_missing = expected;
        missing += std::round(1.0 * (period.first_day - *expected) / period.days);
      }
      if (entry.rows > 1 && !first_repeated) first_repeated = start;
      expected = period.first_day + period.days;
    }
    const auto listed = static_cast<double>(periods_.size());
    if (first_missing) {
      notes.warnings.push_back(
          fmt::format("{} has no period {}, and lacks {} in all. The rate is the mean of its {} rows; if the "
                      "missing periods had no demand, it is {:.4g}",
                      file, name(*first_missing), missing, rows, total / (listed + missing)));
    }
    if (first_repeated) {
      notes.warnings.push_back(
          fmt::format("{} lists period {} more than once. The rate is the mean of its {} rows; if a period's "
                      "rows add up, it is {:.4g}",
                      file, name(*first_repeated), rows, total / listed));
    }
  }

 private:
  struct Entry {
    int rows = 0;
    int days = 0;
  };

  std::optional<std::size_t> column_;
  std::optional<io::DateColumn> dates_;
  std::map<int, Entry> periods_;
};

}  // namespace

std::vector<Observation> read_game_history(const Source& source, const TableFormat& format, Notes* notes) {
  io::Table table(source, format, {"period", "demand", "major_cost", "minor_cost"});
  const std::size_t demand = table.require("demand");
  const std::size_t major = table.require("major_cost");
  const std::size_t minor = table.require("minor_cost");
  table.declare_numbers({demand, major, minor});
  table.add_notes_to(notes);
  return read_periods(table, notes, [&] {
    return Observation{table.amount(demand), table.amount(major), table.amount(minor)};
  });
}

double read_mean_demand(const Source& source, const TableFormat& format, Notes* notes) {
  io::Table table(source, format, {"demand"});
  const bool is_bare_column =
      table.header().size() == 1 && io::read_number(table.header().front()).with_point;
  if (is_bare_column) table.number_columns();
  const std::size_t column = is_bare_column ? 0 : table.require("demand");
  Notes own;
  PeriodCount count(table);
  double total = 0;
  double periods = 0;
  while (table.next()) {
    if (table.skip_total_row(own)) continue;
    if (table.is_blank(column)) {
      own.warnings.push_back(fmt::format("{}, line {}: this period has no demand figure, and was left out",
                                         table.name(), table.line()));
      continue;
    }
    const double demand = table.amount(column);
    if (column > 0 && table.is_blank(0) && periods >= 2 && demand == total) {
      own.warnings.push_back(
          fmt::format("{}, line {}: this row is the sum of those above it, and was left out", table.name(),
                      table.line()));
      continue;
    }
    count.add(table);
    total += demand;
    ++periods;
  }
  if (periods == 0) refuse_no_periods(table);
  count.add_notes_to(table.name(), total, periods, own);
  table.add_notes_to(&own);
  if (notes != nullptr) notes->add(own);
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
  return read_periods(table, notes, [&] {
    return ForecastPeriod{table.amount(rate), holding ? table.amount(*holding) : *holding_cost,
                          shortage ? table.amount(*shortage) : *shortage_cost};
  });
}

}  // namespace restock
