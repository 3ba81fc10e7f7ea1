#include "demand/size_weights.hpp"

#include <algorithm>
#include <array>

namespace restock::demand {

SizeWeights::SizeWeights(const std::vector<double>& weights) {
  constexpr std::size_t kSparseShare = 8;
  for (std::size_t size = 1; size < weights.size(); ++size) {
    if (weights[size] == 0) continue;
    sizes_.push_back(static_cast<int>(size));
    weights_.push_back(weights[size]);
  }
  if (kSparseShare * sizes_.size() >= weights.size()) reversed_.assign(weights.rbegin(), weights.rend() - 1);
}

double SizeWeights::convolve(const double* values, int n) const {
  double sum = 0;
  if (reversed_.empty()) {
    for (std::size_t i = 0; i < sizes_.size() && sizes_[i] <= n; ++i)
      sum += weights_[i] * values[n - sizes_[i]];
    return sum;
  }
  const int count = std::min(n, static_cast<int>(reversed_.size()));
  const double* weight = reversed_.data() + reversed_.size() - count;
  const double* value = values + n - count;
  // Separate sums keep the adders busy, in an order that is the same on every machine.
  constexpr int kSums = 8;
  int i = 0;
  if (count >= 2 * kSums) {
    std::array<double, kSums> sums{};
    for (; i + kSums <= count; i += kSums) {
      for (int k = 0; k < kSums; ++k) sums[k] += weight[i + k] * value[i + k];
    }
    for (const double part : sums) sum += part;
  }
  for (; i < count; ++i) sum += weight[i] * value[i];
  return sum;
}

}  // namespace restock::demand
