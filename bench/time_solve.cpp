// Prints the best time of a library call that solves a table, and its cost. bench/against_release.py builds
// it against each release, so it keeps to the interface that they share.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>

#include "restock/read.hpp"
#include "restock/solve.hpp"

int main(int count, char** arguments) {
  constexpr int kCalls = 30;
  if (count < 2) return 2;
  const restock::Site site{restock::read_items(arguments[1]), 200, 0.5};
  const restock::Context context{.backend = restock::Backend::kCpu, .threads = 2};
  double least = HUGE_VAL;
  double cost = 0;
  for (int call = 0; call < kCalls; ++call) {
    const auto start = std::chrono::steady_clock::now();
    cost = restock::solve(site, {}, context).optimal.cost.cost_rate;
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::printf("%.9f %.17g\n", least, cost);
}
