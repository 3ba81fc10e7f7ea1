#include "report/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/markup.hpp"
#include "restock/tables.hpp"

namespace restock::commands {
namespace {

std::size_t characters(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

std::string figure(std::optional<double> value, int digits) {
  if (!value || !std::isfinite(*value)) return "-";
  const double size = std::abs(*value);
  if (size >= std::pow(10.0, digits) - 0.5 && size < 1e12) return fmt::format("{:.0f}", *value);
  return fmt::format("{:.{}g}", *value, digits);
}

std::string percent(double share, int decimals) {
  if (!std::isfinite(share)) return "-";
  const bool rounds_to_zero = std::abs(100 * share) < 0.5 * std::pow(10.0, -decimals);
  return fmt::format("{:.{}f}%", rounds_to_zero ? 0.0 : 100 * share, decimals);
}

std::string known_figure(double value, double lower, double upper, int digits) {
  const double error = std::max(value - lower, upper - value);
  if (!(error > 0) || value == 0 || !std::isfinite(value)) return figure(value, digits);
  const double last_place = std::ceil(std::log10(error));
  const double known = std::floor(std::log10(std::abs(value))) - last_place + 1;
  if (known >= digits && last_place <= 0) return figure(value, digits);
  if (known < 1)
    return std::isfinite(upper) ? figure(lower, 2) + " to " + figure(upper, 2)
                                : figure(lower, 2) + " or more";
  // Zeros before the point would pass for known digits, and those after it are known.
  const int shown = static_cast<int>(std::min<double>(known, digits));
  if (last_place > 0 && std::abs(value) < 1e9) {
    const double step = std::pow(10.0, last_place);
    return fmt::format("about {:.0f}", step * std::round(value / step));
  }
  if (last_place > 0 || std::abs(value) < 1e-4) return fmt::format("{:.{}e}", value, shown - 1);
  return fmt::format("{:.{}f}", value, static_cast<int>(-last_place));
}

std::string rounded_figure(double value, double step) {
  if (!(step > 0) || value == 0) return figure(value);
  const double digits = std::floor(std::log10(std::abs(value))) - std::floor(std::log10(step)) + 1;
  return figure(value, static_cast<int>(std::clamp(digits, 1.0, 6.0)));
}

std::string known_percent(double share, double lower, double upper, int decimals) {
  const double error = 100 * std::max(share - lower, upper - share);
  if (!(error > 0) || !std::isfinite(share)) return percent(share, decimals);
  const double known = std::floor(-std::log10(error));
  if (known < 0) return percent(lower, 0) + " to " + percent(upper, 0);
  return percent(share, static_cast<int>(std::min<double>(known, decimals)));
}

std::string duration(const std::string& number, bool in_days) {
  return number + (in_days ? " day" : " time unit") + (number == "1" ? "" : "s");
}

const char* per_time(bool in_days) { return in_days ? "a day" : "per unit of time"; }

std::string day_text(double day) {
  constexpr int kWeekdayOfDayZero = 3;
  const auto weekday =
      static_cast<std::size_t>(std::fmod(std::fmod(std::floor(day) + kWeekdayOfDayZero, 7) + 7, 7));
  return fmt::format("{} {}", kWeekdayNames[weekday], iso_date(day));
}

std::string counted(double count, const std::string& noun) {
  return fmt::format("{} {}{}", figure(count, 12), noun, count == 1 ? "" : "s");
}

std::vector<std::size_t> largest_first(const std::vector<double>& values, std::size_t count) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return values[a] > values[b]; });
  order.resize(std::min(count, order.size()));
  return order;
}

std::string file_title(const std::string& path) {
  return path == "-" ? "standard input" : path.substr(path.rfind('/') + 1);
}

std::string TextTable::text(std::size_t most_rows) const {
  std::vector<const std::vector<std::string>*> shown{&header};
  for (std::size_t i = 0; i < std::min(rows.size(), most_rows); ++i) shown.push_back(&rows[i]);
  std::vector<std::size_t> widths(header.size(), 0);
  for (const auto* row : shown) {
    for (std::size_t i = 0; i < row->size(); ++i) widths[i] = std::max(widths[i], characters((*row)[i]));
  }
  std::string text;
  for (const auto* row : shown) {
    for (std::size_t i = 0; i < row->size(); ++i) {
      std::string cell = (*row)[i];
      std::replace_if(
          cell.begin(), cell.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
      cell.insert(i == 0 ? cell.size() : 0, widths[i] - characters(cell), ' ');
      text += "  " + cell;
    }
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  if (rows.size() > most_rows)
    text += fmt::format("  ... and {} more (--json lists all)\n", rows.size() - most_rows);
  return text;
}

TextTable TextTable::without_blank_columns() const {
  TextTable table = *this;
  for (std::size_t column = header.size(); !rows.empty() && column-- > 1;) {
    if (!std::all_of(rows.begin(), rows.end(), [&](const auto& row) { return row[column] == "-"; })) continue;
    table.header.erase(table.header.begin() + column);
    for (std::vector<std::string>& row : table.rows) row.erase(row.begin() + column);
  }
  return table;
}

std::string TextTable::html() const {
  const auto row_html = [](const std::vector<std::string>& row, const char* tag) {
    std::string line = "<tr>";
    for (const std::string& cell : row) line += fmt::format("<{0}>{1}</{0}>", tag, plot::escape_markup(cell));
    return line + "</tr>\n";
  };
  std::string page = "<table>\n" + row_html(header, "th");
  for (const auto& row : rows) page += row_html(row, "td");
  return page + "</table>\n";
}

std::string heatmap_text(const plot::Heatmap& chart) {
  const auto chosen = [](std::size_t count) {
    const std::size_t shown = std::min<std::size_t>(count, 10);
    std::vector<std::size_t> indices{0};
    for (std::size_t i = 1; i < shown; ++i) indices.push_back(i * (count - 1) / (shown - 1));
    return indices;
  };
  TextTable table{{""}};
  for (const std::size_t column : chosen(chart.columns.size())) table.header.push_back(chart.columns[column]);
  for (const std::size_t row : chosen(chart.rows.size())) {
    table.rows.push_back({chart.rows[row]});
    for (const std::size_t column : chosen(chart.columns.size()))
      table.rows.back().push_back(figure(chart.values[row * chart.columns.size() + column], 4));
  }
  const bool whole = table.rows.size() * (table.header.size() - 1) == chart.values.size();
  const bool has_gaps =
      std::any_of(chart.values.begin(), chart.values.end(), [](double value) { return std::isnan(value); });
  return fmt::format(
      "{}, by {} (down) and {} (across):\n\n{}\nBelow 1, the first of the two is cheaper.{}\n{}", chart.title,
      chart.y_label, chart.x_label, table.text(),
      has_gaps ? " A dash means that the second costs nothing." : "",
      whole ? ""
            : fmt::format("These are some of {} cells; --out FILE.csv writes them all, and "
                          "--plot FILE.svg draws them.\n",
                          chart.values.size()));
}

}  // namespace restock::commands
