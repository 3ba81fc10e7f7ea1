// The inner sum of every recursion over batch sizes.
#pragma once

#include <vector>

namespace restock::demand {

/// A weight for each size from 1. A law of a few large sizes is summed over those alone, and any other as a
/// plain dot product.
class SizeWeights {
 public:
  /// By size, from 0, whose weight is ignored.
  explicit SizeWeights(const std::vector<double>& weights);

  /// Those with a weight, rising.
  const std::vector<int>& sizes() const { return sizes_; }

  /// Σ weight(k)·values[n − k], over k from 1 to n.
  double convolve(const double* values, int n) const;

 private:
  std::vector<int> sizes_;
  std::vector<double> weights_;   ///< For those sizes.
  std::vector<double> reversed_;  ///< From the largest size down to 1, if most have a weight.
};

}  // namespace restock::demand
