#pragma once

namespace restock {

/// A simulated figure, with its standard error and a 95% interval.
struct Estimate {
  double value = 0;
  double std_error = 0;
  double lower = 0;
  double upper = 0;
};

}  // namespace restock
