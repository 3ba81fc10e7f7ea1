// Charts as self-contained SVG. A value that is not finite leaves a gap.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace restock::plot {

struct Series {
  enum class Style { kLine, kDashed, kSteps, kPoints, kBand };

  std::string label;  ///< Empty: not in the legend.
  Style style = Style::kLine;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> y_top;  ///< The upper edge of a band.
};

struct LineChart {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  std::optional<double> y_limit;  ///< Values above it are cut off.
};

struct Heatmap {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::string value_label;
  std::vector<std::string> columns;     ///< Labels, from the left.
  std::vector<std::string> rows;        ///< Labels, from the bottom.
  std::vector<double> values;           ///< Row by row.
  std::vector<std::string> categories;  ///< If given, the values are indices into these.
};

struct BarChart {
  struct Bar {
    std::string label;
    std::vector<double> parts;
  };

  std::string title;
  std::string x_label;
  std::vector<std::string> part_labels;
  std::vector<Bar> bars;
};

using Chart = std::variant<LineChart, Heatmap, BarChart>;

/// Two charts to a row.
std::string render(const std::vector<Chart>& charts);

/// Numbers as a heatmap's labels.
std::vector<std::string> labels_of(const std::vector<double>& values);

}  // namespace restock::plot
