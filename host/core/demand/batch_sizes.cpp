#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "demand/demand_law.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock::demand {
namespace {

std::vector<double> normalised(std::vector<double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  while (weights.back() == 0) weights.pop_back();
  return weights;
}

std::vector<double> listed_sizes(const std::vector<BatchSize>& sizes) {
  std::vector<double> law;
  double total = 0;
  for (const BatchSize& size : sizes) {
    runtime::require_between("a batch size", size.units, 0, kLargestBatch);
    runtime::require_between("a batch size's probability", size.probability, 0, 1);
    if (law.size() <= static_cast<std::size_t>(size.units)) law.resize(size.units + 1, 0.0);
    if (law[size.units] > 0) throw InputError(fmt::format("batch size {} is listed twice", size.units));
    law[size.units] = size.probability;
    total += size.probability;
  }
  if (std::abs(total - 1) > 1e-6) {
    throw InputError(fmt::format("the batch sizes' probabilities sum to {:.9g}; they must sum to 1", total));
  }
  law = normalised(std::move(law));
  if (law.size() < 2) throw InputError("every batch has size 0; give the item a rate of 0 instead");
  return law;
}

/// One plus a negative binomial, by the ratio p(k+1)/p(k) = (a + q·k)/(k + 1); q = 0 is its Poisson limit.
std::vector<double> shifted_negative_binomial(double mean, double variance) {
  const double extra = mean - 1;
  const double q = std::max(0.0, 1 - extra / variance);
  const double a = extra * (1 - q);
  constexpr std::size_t kUsualSizes = 64;
  std::vector<double> law;
  law.reserve(kUsualSizes);
  law = {0.0, 1.0};
  double total = 1;
  for (int k = 0; k < extra || law.back() * (k + 1) > 1e-17 * (1 - q) * total; ++k) {
    if (k + 2 > kLargestBatch) {
      throw LimitError(
          fmt::format("batch_mean and batch_cv2 give batches of over {} units, the limit", kLargestBatch));
    }
    law.push_back(law.back() * (a + q * k) / (k + 1));
    total += law.back();
    if (total > 1e200) {
      for (double& weight : law) weight /= total;
      total = 1;
    }
  }
  return normalised(std::move(law));
}

}  // namespace

std::vector<double> batch_probabilities(const Batches& batches) {
  if (!batches.sizes.empty()) return listed_sizes(batches.sizes);
  runtime::require_between("batch_mean", batches.mean, 1, kLargestBatch);
  runtime::require_amount("batch_cv2", batches.cv2);
  const double variance = batches.cv2 * batches.mean * batches.mean;
  if (variance == 0 && batches.mean == std::floor(batches.mean)) {
    return listed_sizes({{static_cast<int>(batches.mean), 1.0}});
  }
  if (batches.mean == 1) throw InputError("batch_mean 1 means single units, so batch_cv2 must be 0");
  if (variance < (batches.mean - 1) * (1 - 1e-9)) {
    throw InputError(
        fmt::format("batch_cv2 must be at least {:.6g} for batch_mean {} (one plus a negative binomial); "
                    "list batch_sizes instead",
                    (batches.mean - 1) / (batches.mean * batches.mean), batches.mean));
  }
  return shifted_negative_binomial(batches.mean, variance);
}

}  // namespace restock::demand
