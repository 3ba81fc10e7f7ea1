#include "report/canvas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/markup.hpp"

namespace restock::plot {
namespace {

constexpr std::string_view kGrid = "#e4e4e4";

double tick_step(const Scale& scale) {
  const double rough = (scale.high - scale.low) / 7;
  const double power = std::pow(10.0, std::floor(std::log10(rough)));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * power >= rough) return factor * power;
  }
  return 10 * power;
}

}  // namespace

std::vector<double> Scale::ticks() const {
  const double step = tick_step(*this);
  std::vector<double> values;
  for (int i = 0; i < 12; ++i) {
    const double value = (std::ceil(low / step) + i) * step;
    if (value <= high) values.push_back(value + 0.0);
  }
  return values;
}

std::string Scale::label(double tick) const {
  const int decimals = -static_cast<int>(std::floor(std::log10(tick_step(*this)) + 1e-9));
  if (decimals > 5 || decimals < -5) return fmt::format("{:.7g}", tick);
  return fmt::format("{:.{}f}", tick, std::max(0, decimals));
}

void Extent::add(double value) {
  if (!std::isfinite(value)) return;
  const bool first = low_ > high_;
  low_ = first ? value : std::min(low_, value);
  high_ = first ? value : std::max(high_, value);
}

Scale Extent::scale(double from, double to, double margin) const {
  if (low_ > high_) return {0, 1, from, to};
  const double size = std::max(std::abs(low_), std::abs(high_));
  const double room = high_ - low_ > 1e-9 * size ? margin * (high_ - low_) : (size > 0 ? 0.05 * size : 1.0);
  return {low_ - room, high_ + room, from, to};
}

void Canvas::text(double x, double y, std::string_view content, std::string_view anchor,
                  std::string_view style) {
  add(fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}{}>{}</text>)", x, y, anchor,
                  style.empty() ? "" : " ", style, plot::escape_markup(content)));
}

void Canvas::line(double x1, double y1, double x2, double y2, std::string_view colour) {
  add(fmt::format(R"(<line x1="{:.1f}" y1="{:.1f}" x2="{:.1f}" y2="{:.1f}" stroke="{}"/>)", x1, y1, x2, y2,
                  colour));
}

void Canvas::box(double x, double y, double width, double height, std::string_view colour) {
  add(fmt::format(R"(<rect x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}" fill="{}"/>)", x, y, width,
                  height, colour));
}

void Canvas::titles(const Frame& frame, std::string_view title, std::string_view x_label,
                    std::string_view y_label) {
  text(kChartWidth / 2, 22, shortened(title, 64), "middle", R"(font-size="14" font-weight="bold")");
  text((frame.left + frame.right) / 2, frame.bottom + 36, shortened(x_label, 70), "middle");
  text(-(frame.top + frame.bottom) / 2, 16, shortened(y_label, 48), "middle", R"x(transform="rotate(-90)")x");
}

void Canvas::x_axis(const Frame& frame, const Scale& scale) {
  for (const double tick : scale.ticks()) {
    line(scale(tick), frame.top, scale(tick), frame.bottom, kGrid);
    text(scale(tick), frame.bottom + 16, scale.label(tick), "middle");
  }
  line(frame.left, frame.bottom, frame.right, frame.bottom, "#444");
}

void Canvas::y_axis(const Frame& frame, const Scale& scale) {
  for (const double tick : scale.ticks()) {
    line(frame.left, scale(tick), frame.right, scale(tick), kGrid);
    text(frame.left - 6, scale(tick) + 4, scale.label(tick), "end");
  }
  line(frame.left, frame.top, frame.left, frame.bottom, "#444");
}

void Canvas::legend(std::string_view label, std::string_view colour) {
  const std::string shown = shortened(label, 40);
  const double width = 30 + 6.6 * static_cast<double>(shown.size());
  if (legend_x_ + width > kChartWidth) {
    legend_x_ = Frame().left;
    legend_y_ += 14;
  }
  box(legend_x_, legend_y_ - 9, 10, 10, colour);
  text(legend_x_ + 14, legend_y_, shown, "start");
  legend_x_ += width;
}

std::string_view series_colour(std::size_t index) {
  constexpr std::array<std::string_view, 8> kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                     "#e69f00", "#56b4e9", "#000000", "#999999"};
  return kColours[index % kColours.size()];
}

std::string shortened(std::string_view text, std::size_t characters) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text[i] & 0xC0) != 0x80 && characters-- == 0) return std::string(text.substr(0, i)) + "…";
  }
  return std::string(text);
}

std::vector<std::string> labels_of(const std::vector<double>& values) {
  std::vector<std::string> labels;
  labels.reserve(values.size());
  for (const double value : values) labels.push_back(fmt::format("{:.4g}", value));
  return labels;
}

std::string render(const std::vector<Chart>& charts) {
  const std::size_t columns = std::min<std::size_t>(charts.size(), 2);
  const std::size_t rows = (charts.size() + 1) / 2;
  std::string svg =
      fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
                  R"(font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222">)"
                  "\n"
                  R"(<rect width="{0}" height="{1}" fill="#fff"/>)"
                  "\n",
                  kChartWidth * static_cast<double>(columns), kChartHeight * static_cast<double>(rows));
  for (std::size_t i = 0; i < charts.size(); ++i) {
    Canvas canvas;
    std::visit([&](const auto& chart) { draw(canvas, chart); }, charts[i]);
    const std::size_t row = i / 2;
    svg +=
        fmt::format("<g transform=\"translate({} {})\">\n{}</g>\n", kChartWidth * static_cast<double>(i % 2),
                    kChartHeight * static_cast<double>(row), canvas.svg());
  }
  return svg + "</svg>\n";
}

}  // namespace restock::plot
