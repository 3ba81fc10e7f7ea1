// Sums whose every term needs one Poisson tail. The CPU works those out a vector at a time.
#pragma once

#include "core/poisson.hpp"
#include "core/team.hpp"

namespace restock::kernels {

/// The arguments of `poisson_tail`. As they start, they stand for a tail that is not needed.
struct TailAt {
  double level = 0;
  double mean = 0;
};

/// Some tails' arguments, and the room for their results.
struct alignas(64) TailColumns {
  static constexpr int kSize = 48;

  double level[kSize];
  double mean[kSize];
  double at_least[kSize];
  double mass[kSize];
};

void fill_poisson_tails(TailColumns& tails, int count);

inline namespace RESTOCK_TEAM_SIDE {

/// Calls `step(i, tail)` for each i below `count`, with the tail at `ask(i)`. It is one thread's work.
template <class Ask, class Step>
RESTOCK_TEAM void each_tail(int count, Ask ask, Step step) {
#ifndef __CUDACC__
  constexpr int kLeastForVectors = 2;
  if (count >= kLeastForVectors) {
    TailColumns tails;
    for (int first = 0; first < count; first += TailColumns::kSize) {
      const int size = smaller(TailColumns::kSize, count - first);
      for (int i = 0; i < size; ++i) {
        const TailAt at = ask(first + i);
        tails.level[i] = at.level;
        tails.mean[i] = at.mean;
      }
      fill_poisson_tails(tails, size);
      for (int i = 0; i < size; ++i) step(first + i, PoissonTail{tails.at_least[i], tails.mass[i]});
    }
    return;
  }
#endif
  for (int i = 0; i < count; ++i) {
    const TailAt at = ask(i);
    step(i, poisson_tail(at.level, at.mean));
  }
}

/// `Crew::sum` of `term(i, tail)`.
template <class Crew, class Ask, class Term>
RESTOCK_TEAM auto sum_over_tails(int count, Ask ask, Term term) {
  decltype(term(0, PoissonTail{})) sum{};
  const auto index = [](int own) { return Crew::rank() + own * Crew::kSize; };
  each_tail((count - Crew::rank() + Crew::kSize - 1) / Crew::kSize, [&](int own) { return ask(index(own)); },
            [&](int own, PoissonTail tail) { sum = sum + term(index(own), tail); });
  return Crew::total(sum, Plus());
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
