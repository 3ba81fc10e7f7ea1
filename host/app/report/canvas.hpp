// One chart's SVG, and the pieces that all kinds of chart use.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "report/plot.hpp"

namespace restock::plot {

inline constexpr double kChartWidth = 560;
inline constexpr double kChartHeight = 420;

/// Maps values from `low` to `high` onto pixels from `from` to `to`.
struct Scale {
  double low;
  double high;
  double from;
  double to;

  double operator()(double value) const { return from + (value - low) / (high - low) * (to - from); }

  /// Round values within the range.
  std::vector<double> ticks() const;
  std::string label(double tick) const;
};

/// The range of the finite values that it is shown.
class Extent {
 public:
  void add(double value);
  /// Widened by `margin` of its length at each end; never empty.
  Scale scale(double from, double to, double margin) const;

 private:
  double low_ = 1;
  double high_ = 0;
};

struct Frame {
  double left = 68;
  double top = 38;
  double right = kChartWidth - 20;
  double bottom = kChartHeight - 92;
};

class Canvas {
 public:
  void add(std::string_view element) { svg_.append(element) += '\n'; }
  void text(double x, double y, std::string_view content, std::string_view anchor,
            std::string_view style = "");
  void line(double x1, double y1, double x2, double y2, std::string_view colour);
  void box(double x, double y, double width, double height, std::string_view colour);

  void titles(const Frame& frame, std::string_view title, std::string_view x_label, std::string_view y_label);
  void x_axis(const Frame& frame, const Scale& scale);
  void y_axis(const Frame& frame, const Scale& scale);
  /// Adds an entry below the chart.
  void legend(std::string_view label, std::string_view colour);

  const std::string& svg() const { return svg_; }

 private:
  std::string svg_;
  double legend_x_ = Frame().left;
  double legend_y_ = kChartHeight - 32;
};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
std::string_view series_colour(std::size_t index);

/// Cut to about `characters`.
std::string shortened(std::string_view text, std::size_t characters);

void draw(Canvas& canvas, const LineChart& chart);
void draw(Canvas& canvas, const Heatmap& chart);
void draw(Canvas& canvas, const BarChart& chart);

}  // namespace restock::plot
