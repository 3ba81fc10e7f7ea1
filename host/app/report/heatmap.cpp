#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/canvas.hpp"

namespace restock::plot {
namespace {

/// The viridis palette of van der Walt and Smith: lightness rises evenly with the value.
std::string viridis(double share) {
  constexpr std::array<int, 9> kAnchors{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                        0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
  const double position = std::clamp(share, 0.0, 1.0) * (kAnchors.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(position), kAnchors.size() - 2);
  std::string colour = "#";
  for (const int shift : {16, 8, 0}) {
    const double level = std::lerp(kAnchors[below] >> shift & 255, kAnchors[below + 1] >> shift & 255,
                                   position - static_cast<double>(below));
    colour += fmt::format("{:02x}", std::lround(level));
  }
  return colour;
}

/// Labels every cell if there is room, and otherwise every 2nd, 5th, 10th and so on.
std::vector<std::size_t> labelled_cells(const std::vector<std::string>& labels, std::size_t most) {
  std::size_t step = 1;
  for (int i = 0; labels.size() > most * step; ++i) step = i % 3 == 1 ? step / 2 * 5 : step * 2;
  std::vector<std::size_t> cells;
  for (std::size_t i = labels.front() == "1" ? step - 1 : 0; i < labels.size(); i += step) cells.push_back(i);
  return cells;
}

void colour_bar(Canvas& canvas, const Frame& frame, const Extent& extent, std::string_view label) {
  constexpr int kSlices = 64;
  const double height = (frame.bottom - frame.top) / kSlices;
  for (int i = 0; i < kSlices; ++i) {
    canvas.box(frame.right + 12, frame.bottom - (i + 1) * height, 14, height + (i > 0 ? 0.6 : 0),
               viridis((i + 0.5) / kSlices));
  }
  const Scale scale = extent.scale(frame.bottom, frame.top, 0);
  for (const double tick : scale.ticks()) {
    canvas.line(frame.right + 26, scale(tick), frame.right + 29, scale(tick), "#444");
    canvas.text(frame.right + 32, scale(tick) + 4, scale.label(tick), "start");
  }
  canvas.text(-(frame.top + frame.bottom) / 2, kChartWidth - 8, shortened(label, 52), "middle",
              R"x(transform="rotate(-90)")x");
}

}  // namespace

void draw(Canvas& canvas, const Heatmap& chart) {
  const bool continuous = chart.categories.empty();
  Frame frame;
  if (continuous) frame = {.right = kChartWidth - 96, .bottom = kChartHeight - 52};
  Extent extent;
  for (const double value : chart.values) extent.add(value);
  const Scale share = extent.scale(0, 1, 0);
  const double width = (frame.right - frame.left) / static_cast<double>(chart.columns.size());
  const double height = (frame.bottom - frame.top) / static_cast<double>(chart.rows.size());
  const double gap = !continuous && std::min(width, height) > 8 ? 1.5 : 0.0;
  const auto left = [&](std::size_t column) { return frame.left + static_cast<double>(column) * width; };
  const auto top = [&](std::size_t row) { return frame.bottom - static_cast<double>(row + 1) * height; };

  canvas.add(R"(<g shape-rendering="crispEdges">)");
  for (std::size_t i = 0; i < chart.values.size(); ++i) {
    const double value = chart.values[i];
    const std::string colour = !std::isfinite(value) ? "#dddddd"
                               : continuous          ? viridis(share(value))
                                            : std::string(series_colour(static_cast<std::size_t>(value)));
    canvas.box(left(i % chart.columns.size()), top(i / chart.columns.size()), width - gap + 0.02,
               height - gap + 0.02, colour);
  }
  canvas.add("</g>");
  for (const std::size_t i : labelled_cells(chart.columns, 10)) {
    canvas.text(left(i) + width / 2, frame.bottom + 16, shortened(chart.columns[i], 10), "middle");
  }
  for (const std::size_t i : labelled_cells(chart.rows, 14)) {
    canvas.text(frame.left - 6, top(i) + height / 2 + 4, shortened(chart.rows[i], 7), "end");
  }
  canvas.titles(frame, chart.title, chart.x_label, chart.y_label);
  if (continuous) colour_bar(canvas, frame, extent, chart.value_label);
  for (std::size_t i = 0; i < chart.categories.size(); ++i)
    canvas.legend(chart.categories[i], series_colour(i));
}

}  // namespace restock::plot
