#pragma once

#include <vector>

namespace restock {

struct BatchSize {
  int units = 1;
  double probability = 1;
};

/// How many units a customer takes. The default is one each, which is Poisson demand.
struct Batches {
  std::vector<BatchSize> sizes;  ///< If not empty, the law itself.
  double mean = 1;               ///< Otherwise one plus a negative binomial, with this mean
  double cv2 = 0;                ///< and this variance / mean².
};

}  // namespace restock
