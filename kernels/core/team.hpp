// A team is the threads that work on one site: a warp on the GPU, and a single thread on the CPU. Code that
// is written for a team runs on both. All members take the same branches, and share only the loops that they
// hand to it.
//
//     Team::each(count, step)    calls step(i) for each i below count; afterwards all see what it wrote
//     Team::sum(count, term)     gives every member the sum of term(i), in an order fixed by the count
//     Team::total(value, join)   gives every member the join of all members' values
//
// A `Block` is several teams that work on one job.
#pragma once

#include <cmath>

#include "core/host_device.hpp"

#ifdef __CUDACC__
#include <cub/warp/warp_reduce.cuh>
#define RESTOCK_TEAM __device__
#define RESTOCK_TEAM_SIDE on_device
#else
#define RESTOCK_TEAM
#define RESTOCK_TEAM_SIDE on_host
#endif

// The two compilers make different code of the same text, so each gets its own namespace.
namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// Several sums that a team takes at once.
template <int kCount>
struct Numbers {
  double at[kCount];

  RESTOCK_TEAM friend Numbers operator+(Numbers a, const Numbers& b) {
    for (int i = 0; i < kCount; ++i) a.at[i] += b.at[i];
    return a;
  }
  RESTOCK_TEAM friend Numbers operator*(Numbers a, const Numbers& b) {
    for (int i = 0; i < kCount; ++i) a.at[i] *= b.at[i];
    return a;
  }
};

struct Plus {
  template <class T>
  RESTOCK_TEAM T operator()(const T& a, const T& b) const {
    return a + b;
  }
};

struct Least {
  RESTOCK_TEAM double operator()(double a, double b) const { return smaller(a, b); }
};

struct Times {
  template <class T>
  RESTOCK_TEAM T operator()(const T& a, const T& b) const {
    return a * b;
  }
};

/// A team of one. On the GPU, a member is that for a step which it has to itself.
class Solo {
 public:
  static constexpr int kSize = 1;

  RESTOCK_TEAM static int rank() { return 0; }

  template <class Step>
  RESTOCK_TEAM static void each(int count, Step step) {
    for (int i = 0; i < count; ++i) step(i);
  }

  template <class Step>
  RESTOCK_TEAM static void each_team(int count, Step step) {
    each(count, step);
  }

  template <class T, class Join>
  RESTOCK_TEAM static T total(T value, Join /*join*/) {
    return value;
  }

  template <class Term>
  RESTOCK_TEAM static auto sum(int count, Term term) {
    decltype(term(0)) sum{};
    for (int i = 0; i < count; ++i) sum = sum + term(i);
    return sum;
  }
};

#ifdef __CUDACC__

class Team {
 public:
  static constexpr int kSize = 32;

  __device__ static int rank() { return static_cast<int>(threadIdx.x) % kSize; }

  template <class Step>
  __device__ static void each(int count, Step step) {
    __syncwarp();  // Nobody still reads what the steps will overwrite.
    for (int i = rank(); i < count; i += kSize) step(i);
    __syncwarp();
  }

  template <class T, class Join>
  __device__ static T total(T value, Join join) {
    constexpr unsigned kAllLanes = ~0U;
    using Reduce = cub::WarpReduce<T>;
    __shared__ typename Reduce::TempStorage storage;  // A whole warp only shuffles, so teams can share it.
    __syncwarp();
    return cub::ShuffleIndex<kSize>(Reduce(storage).Reduce(value, join), 0, kAllLanes);
  }

  template <class Term>
  __device__ static auto sum(int count, Term term) {
    decltype(term(0)) own{};
    for (int i = rank(); i < count; i += kSize) own = own + term(i);
    return total(own, Plus());
  }
};

class Block {
 public:
  static constexpr int kTeams = 4;
  static constexpr int kSize = kTeams * Team::kSize;

  __device__ static int rank() { return static_cast<int>(threadIdx.x); }

  /// Afterwards all see what it wrote. Unlike a team's, it does not wait for those who still read.
  template <class Step>
  __device__ static void each(int count, Step step) {
    for (int i = rank(); i < count; i += kSize) step(i);
    __syncthreads();
  }

  /// The same, with a whole team for each step.
  template <class Step>
  __device__ static void each_team(int count, Step step) {
    for (int i = rank() / Team::kSize; i < count; i += kTeams) step(i);
    __syncthreads();
  }
};

#else

using Team = Solo;
using Block = Solo;

#endif

/// The least term(i) for i below `count`, for every member of a `Team` or for a `Solo`.
template <class Crew, class Term>
RESTOCK_TEAM double least_of(int count, Term term) {
  double least = HUGE_VAL;
  for (int i = Crew::rank(); i < count; i += Crew::kSize) least = smaller<double>(least, term(i));
  return Crew::total(least, Least());
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
