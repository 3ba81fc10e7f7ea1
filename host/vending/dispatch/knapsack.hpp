// The choice of the greatest sum of prizes within several limits.
#pragma once

#include <vector>

namespace restock::vending {

inline constexpr std::size_t kMostKnapsackSteps = 2'000'000;

struct KnapsackLimit {
  double room;
  std::vector<double> uses;  ///< For each prize.
};

struct KnapsackChoice {
  std::vector<bool> is_taken;
  double prize = 0;
  double most_prize = 0;  ///< Equal to `prize` if the search finished.
};

/// Branch and bound, with a limit on its steps. Prizes that are not positive are never taken.
KnapsackChoice fill_knapsack(const std::vector<double>& prizes, const std::vector<KnapsackLimit>& limits,
                             std::size_t most_steps = kMostKnapsackSteps);

}  // namespace restock::vending
