#pragma once

#include <optional>

#include "report/plot.hpp"

namespace restock::sweep {

struct ChartRequest {
  std::optional<std::string> column;  ///< By default the first cost rate.
  std::optional<std::string> x;       ///< By default the first keys that vary.
  std::optional<std::string> y;
  bool lines = false;  ///< A line for each y, instead of a heatmap.
};

/// One column of results.csv against one or two others. Rows that share those are averaged.
plot::Chart results_chart(const std::string& results, const std::vector<std::string>& varying,
                          const ChartRequest& request);

}  // namespace restock::sweep
