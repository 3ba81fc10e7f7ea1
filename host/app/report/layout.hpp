// Results as a person reads them, in a terminal or on a page.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "report/plot.hpp"

namespace restock::commands {

/// About `digits` significant digits, with no exponent for everyday sizes. Nothing is shown as a dash.
std::string figure(std::optional<double> value, int digits = 6);
std::string percent(double share, int decimals = 1);

/// The same for a value that is only known to lie between bounds: the last digit is off by 1 at most. If not
/// even one digit is known, these give the bounds.
std::string known_figure(double value, double lower, double upper, int digits = 6);
std::string known_percent(double share, double lower, double upper, int decimals = 1);

/// A sampled value, with no digit much finer than `step`.
std::string rounded_figure(double value, double step);

/// Words for times and rates: "6.7 days" and "a day", or "6.7 time units" and "per unit of time".
std::string duration(const std::string& number, bool in_days = false);
const char* per_time(bool in_days);

inline constexpr auto kWeekdayNames = std::to_array<std::string_view>(
    {"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"});

/// Days since 1970, as "Monday 2024-04-01".
std::string day_text(double day);

/// "1 item", "2 items".
std::string counted(double count, const std::string& noun);

/// The indices of the `count` largest values; equal ones keep their order.
std::vector<std::size_t> largest_first(const std::vector<double>& values, std::size_t count);

/// A path's last part, for a heading.
std::string file_title(const std::string& path);

struct TextTable {
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows;

  /// The first column is aligned left and the others right. Rows past `most_rows` are counted, not shown.
  std::string text(std::size_t most_rows = 1000) const;
  std::string html() const;

  /// Drops the columns that have only dashes.
  TextTable without_blank_columns() const;
};

/// The title, and the values at an even choice of the rows and columns.
std::string heatmap_text(const plot::Heatmap& chart);

}  // namespace restock::commands
