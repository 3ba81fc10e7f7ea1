#include "sweep/results_chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "restock/error.hpp"
#include "restock/tables.hpp"
#include "restock/text.hpp"
#include "table/parquet.hpp"

namespace restock::sweep {
namespace {

constexpr std::size_t kMostPoints = 250'000;
constexpr std::size_t kMostLines = 12;

/// Numbers sort as numbers, and before names.
using Key = std::pair<double, std::string>;

Key key_of(std::string_view cell) {
  const std::optional<double> number = text::to_number(cell);
  return number ? Key{*number, ""} : Key{HUGE_VAL, cell};
}

std::string label_of(const Key& key) {
  return std::isinf(key.first) ? key.second : fmt::format("{:.4g}", key.first);
}

using Header = std::vector<std::string>;

std::size_t column_named(const Header& header, const std::string& name) {
  const auto found = std::find(header.begin(), header.end(), name);
  if (found != header.end()) return found - header.begin();
  throw InputError(fmt::format("the results have no column {}; the nearest is '{}'", text::excerpt(name),
                               text::nearest(name, header)));
}

std::string usual_column(const Header& header) {
  for (const std::string_view ending : {"cost_rate", "total_cost", ".per", ".ratio"}) {
    for (const std::string& name : header) {
      if (name.ends_with(ending)) return name;
    }
  }
  throw InputError("name the result to draw with " RESTOCK_FLAG("plot-column"));
}

struct Grid {
  std::string column;
  std::map<Key, std::size_t> xs;
  std::map<Key, std::size_t> ys;
  std::map<std::pair<Key, Key>, std::pair<double, double>> sums;  ///< By y and x: the total and the count.
  bool averaged = false;

  double at(const Key& x, const Key& y) const {
    const auto found = sums.find({y, x});
    return found == sums.end() ? NAN : found->second.first / found->second.second;
  }
};

double cell_value(std::string_view cell, const std::string& column) {
  if (cell == "true" || cell == "false") return cell == "true" ? 1 : 0;
  if (const std::optional<double> number = text::to_number(cell)) return *number;
  throw InputError(
      fmt::format("the column '{}' cannot be drawn: {} is not a finite number", column, text::excerpt(cell)));
}

Grid read_grid(const std::string& results, const std::string& x, const std::optional<std::string>& y,
               const std::optional<std::string>& column) {
  Grid grid;
  std::size_t x_at = 0;
  std::size_t y_at = 0;
  std::size_t value_at = 0;
  const auto take_header = [&](const Header& header) {
    grid.column = column ? *column : usual_column(header);
    x_at = column_named(header, x);
    if (y) y_at = column_named(header, *y);
    value_at = column_named(header, grid.column);
  };
  const auto take_row = [&](const std::vector<std::string_view>& cells) {
    const Key across = key_of(cells[x_at]);
    const Key up = y ? key_of(cells[y_at]) : Key{};
    ++grid.xs[across];
    ++grid.ys[up];
    if (grid.xs.size() * grid.ys.size() > kMostPoints) {
      throw LimitError(fmt::format("the plot would have over {} points; choose coarser " RESTOCK_FLAG(
                                       "plot-x") " and " RESTOCK_FLAG("plot-y"),
                                   kMostPoints));
    }
    if (cells[value_at].empty()) return;
    auto& [total, count] = grid.sums[{up, across}];
    total += cell_value(cells[value_at], grid.column);
    ++count;
    if (count > 1) grid.averaged = true;
  };
  scan_table(table::with_parquet_read(results), "scenario", take_header, take_row);
  return grid;
}

}  // namespace

plot::Chart results_chart(const std::string& results, const std::vector<std::string>& varying,
                          const ChartRequest& request) {
  // Keys after `draw` are random: they make a scatter, never a second axis.
  const auto draw = std::find(varying.begin(), varying.end(), "draw");
  std::string x = "scenario";
  if (!varying.empty()) x = draw == varying.begin() ? varying.back() : varying.front();
  x = request.x.value_or(x);
  std::optional<std::string> y = request.y;
  const auto other = std::find_if(varying.begin(), draw, [&](const std::string& key) { return key != x; });
  if (!y && other != draw) y = *other;

  const Grid grid = read_grid(results, x, y, request.column);
  const std::string value = (grid.averaged ? "mean " : "") + grid.column;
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
    throw InputError(fmt::format(
        "lines need numbers on " RESTOCK_FLAG("plot-x") ", and at most {} values on " RESTOCK_FLAG("plot-y"),
        kMostLines));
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
