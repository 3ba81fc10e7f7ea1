#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/canvas.hpp"

namespace restock::plot {
namespace {

using Style = Series::Style;

std::string path_of(const Series& series, const Scale& x, const Scale& y) {
  std::string path;
  bool drawing = false;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    const bool shown = std::isfinite(series.y[i]);
    if (shown && drawing && series.style == Style::kSteps) path += fmt::format("H{:.1f}", x(series.x[i]));
    // Far enough outside the frame to be clipped, and near enough for any renderer.
    if (shown)
      path +=
          fmt::format("{}{:.1f} {:.1f}", drawing ? 'L' : 'M', x(series.x[i]), std::max(y(series.y[i]), -1e5));
    drawing = shown;
  }
  for (std::size_t i = series.y_top.size(); i-- > 0;) {
    path += fmt::format("L{:.1f} {:.1f}", x(series.x[i]), y(series.y_top[i]));
  }
  return path;
}

void draw_series(Canvas& canvas, const Series& series, const Scale& x, const Scale& y,
                 std::string_view colour) {
  if (series.style == Style::kBand) {
    return canvas.add(
        fmt::format(R"(<path d="{}Z" fill="{}" fill-opacity="0.25"/>)", path_of(series, x, y), colour));
  }
  if (series.style != Style::kPoints && series.x.size() > 1) {
    return canvas.add(fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="1.8"{}/>)",
                                  path_of(series, x, y), colour,
                                  series.style == Style::kDashed ? R"( stroke-dasharray="6 4")" : ""));
  }
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    if (!std::isfinite(series.y[i])) continue;
    canvas.add(
        fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}" stroke="#fff" stroke-width="0.6"/>)",
                    x(series.x[i]), y(series.y[i]), series.x.size() > 20 ? 2.5 : 5.0, colour));
  }
}

}  // namespace

void draw(Canvas& canvas, const LineChart& chart) {
  Extent across;
  Extent up;
  for (const Series& series : chart.series) {
    for (const double value : series.x) across.add(value);
    for (const double value : series.y) up.add(std::min(value, chart.y_limit.value_or(value)));
    for (const double value : series.y_top) up.add(value);
  }
  const Frame frame;
  const Scale x = across.scale(frame.left, frame.right, 0.02);
  const Scale y = up.scale(frame.bottom, frame.top, 0.05);
  canvas.x_axis(frame, x);
  canvas.y_axis(frame, y);
  canvas.titles(frame, chart.title, chart.x_label, chart.y_label);
  // A nested viewport clips without an id, so several charts can share a page.
  canvas.add(fmt::format(R"(<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">)",
                         frame.left, frame.top, frame.right - frame.left, frame.bottom - frame.top));
  for (std::size_t i = 0; i < chart.series.size(); ++i)
    draw_series(canvas, chart.series[i], x, y, series_colour(i));
  canvas.add("</svg>");
  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    if (!chart.series[i].label.empty()) canvas.legend(chart.series[i].label, series_colour(i));
  }
}

}  // namespace restock::plot
