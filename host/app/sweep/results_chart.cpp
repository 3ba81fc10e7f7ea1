#include "sweep/results_chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/number_text.hpp"
#include "io/table.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"

namespace restock::sweep {
namespace {

constexpr std::size_t kMostPoints = 250'000;
constexpr std::size_t kMostLines = 12;

/// Numbers sort as numbers, and before names.
using Key = std::pair<double, std::string>;

Key key_of(std::string_view cell) {
  const std::optional<double> number = io::read_number(cell).with_point;
  return number ? Key{*number, ""} : Key{HUGE_VAL, cell};
}

std::string label_of(const Key& key) {
  return std::isinf(key.first) ? key.second : fmt::format("{:.4g}", key.first);
}

std::size_t column_named(const io::Table& table, const std::string& name) {
  const auto found = std::find(table.header().begin(), table.header().end(), name);
  if (found != table.header().end()) return found - table.header().begin();
  throw InputError(fmt::format("the results have no column {}; the nearest is '{}'", io::excerpt(name),
                               io::nearest(name, table.header())));
}

std::string usual_column(const io::Table& table) {
  for (const std::string_view ending : {"cost_rate", "total_cost", ".per", ".ratio"}) {
    for (const std::string& name : table.header()) {
      if (name.ends_with(ending)) return name;
    }
  }
  throw InputError("name the result to draw with --plot-column");
}

struct Grid {
  std::map<Key, std::size_t> xs;
  std::map<Key, std::size_t> ys;
  std::map<std::pair<Key, Key>, std::pair<double, double>> sums;  ///< By y and x: the total and the count.
  bool averaged = false;

  double at(const Key& x, const Key& y) const {
    const auto found = sums.find({y, x});
    return found == sums.end() ? NAN : found->second.first / found->second.second;
  }
};

Grid read_grid(io::Table& table, std::size_t x, std::optional<std::size_t> y, std::size_t column) {
  Grid grid;
  while (table.next()) {
    const Key across = key_of(table.text(x));
    const Key up = y ? key_of(table.text(*y)) : Key{};
    ++grid.xs[across], ++grid.ys[up];
    if (grid.xs.size() * grid.ys.size() > kMostPoints) {
      throw LimitError(fmt::format("the plot would have over {} points; choose coarser --plot-x and --plot-y",
                                   kMostPoints));
    }
    const std::string_view cell = table.cell(column);
    if (cell.empty()) continue;
    auto& [total, count] = grid.sums[{up, across}];
    total += cell == "true" ? 1 : cell == "false" ? 0 : table.number(column);
    grid.averaged = ++count > 1 || grid.averaged;
  }
  return grid;
}

}  // namespace

plot::Chart results_chart(const std::string& results, const std::vector<std::string>& varying,
                          const ChartRequest& request) {
  io::Table table({results}, {.decimal = io::DecimalMark::kPoint}, {"scenario"});
  // Keys after `draw` are random: they make a scatter, never a second axis.
  const auto draw = std::find(varying.begin(), varying.end(), "draw");
  const std::string x = request.x.value_or(varying.empty()           ? "scenario"
                                           : draw == varying.begin() ? varying.back()
                                                                     : varying.front());
  std::optional<std::string> y = request.y;
  if (const auto other =
          std::find_if(varying.begin(), draw, [&](const std::string& key) { return key != x; });
      !y && other != draw)
    y = *other;
  const std::string column = request.column ? *request.column : usual_column(table);
  const Grid grid =
      read_grid(table, column_named(table, x), y ? std::optional(column_named(table, *y)) : std::nullopt,
                column_named(table, column));
  const std::string value = (grid.averaged ? "mean " : "") + column;
  const std::string title = value + " by " + x + (y ? " and " + *y : "");

  const bool named_x = std::isinf(grid.xs.rbegin()->first.first);
  if (y ? !request.lines : named_x) {
    plot::Heatmap chart{title, x, y.value_or(""), value};
    for (const auto& across : grid.xs) chart.columns.push_back(label_of(across.first));
    for (const auto& up : grid.ys) {
      chart.rows.push_back(y ? label_of(up.first) : "");
      for (const auto& across : grid.xs) chart.values.push_back(grid.at(across.first, up.first));
    }
    return chart;
  }
  if (named_x || grid.ys.size() > kMostLines)
    throw InputError(
        fmt::format("lines need numbers on --plot-x, and at most {} values on --plot-y", kMostLines));
  const bool random_x = draw != varying.end() && std::find(draw, varying.end(), x) != varying.end();
  plot::LineChart chart{title, x, value};
  for (const auto& up : grid.ys) {
    plot::Series series{y ? *y + " " + label_of(up.first) : "",
                        random_x ? plot::Series::Style::kPoints : plot::Series::Style::kLine};
    for (const auto& across : grid.xs) {
      series.x.push_back(across.first.first);
      series.y.push_back(grid.at(across.first, up.first));
    }
    chart.series.push_back(std::move(series));
  }
  return chart;
}

}  // namespace restock::sweep
