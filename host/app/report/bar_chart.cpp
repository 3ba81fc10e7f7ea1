#include <algorithm>
#include <numeric>

#include "report/canvas.hpp"

namespace restock::plot {

void draw(Canvas& canvas, const BarChart& chart) {
  const Frame frame{.left = 178};
  Extent extent;
  extent.add(0);
  for (const BarChart::Bar& bar : chart.bars)
    extent.add(1.03 * std::accumulate(bar.parts.begin(), bar.parts.end(), 0.0));
  const Scale x = extent.scale(frame.left, frame.right, 0);
  canvas.x_axis(frame, x);
  canvas.titles(frame, chart.title, chart.x_label, "");
  const double pitch =
      (frame.bottom - frame.top) / static_cast<double>(std::max<std::size_t>(chart.bars.size(), 1));
  const double height = std::min(0.7 * pitch, 40.0);
  double middle = frame.top + pitch / 2;
  for (const BarChart::Bar& bar : chart.bars) {
    canvas.text(frame.left - 6, middle + 4, shortened(bar.label, 26), "end");
    double total = 0;
    for (std::size_t part = 0; part < bar.parts.size(); ++part) {
      canvas.box(x(total), middle - height / 2, x(total + bar.parts[part]) - x(total), height,
                 series_colour(part));
      total += bar.parts[part];
    }
    middle += pitch;
  }
  for (std::size_t part = 0; part < chart.part_labels.size(); ++part)
    canvas.legend(chart.part_labels[part], series_colour(part));
}

}  // namespace restock::plot
