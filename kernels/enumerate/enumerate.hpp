// Lists every state whose rise is at most a cap, ranks them by rise, and sums their visit probabilities.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/executor.hpp"
#include "core/host_device.hpp"

namespace restock::kernels {

/// One item's rows in the tables, and its bit field in a state's code. The first item has the highest bits.
struct Ladder {
  std::uint32_t first = 0;
  std::uint32_t rungs = 0;
  std::uint32_t shift = 0;
  std::uint32_t mask = 0;
};

/// Read as a little-endian 128-bit integer, a state sorts by rise and then by code.
struct alignas(16) State {
  std::uint64_t code;
  double rise;
};

/// Σρ and Σρ·rise over a set of states.
struct alignas(16) VisitSums {
  double visits;
  double rises;

  RESTOCK_HOST_DEVICE friend VisitSums operator+(VisitSums a, VisitSums b) {
    return {a.visits + b.visits, a.rises + b.rises};
  }
};

struct ContinueSet {
  VisitSums sums;
  std::uint64_t states;

  RESTOCK_HOST_DEVICE friend ContinueSet operator+(ContinueSet a, ContinueSet b) {
    return {a.sums + b.sums, a.states + b.states};
  }
};

struct Visit {
  double probability;
  std::uint32_t demands;
};

/// The steps that both back ends share. Rises are only ever added, so both keep the same states.
struct StateView {
  const Ladder* ladders;
  int items;
  const double* rise;
  const double* log_weight;
  const double* log_factorial;
  double cap;

  /// How many rungs of `item` keep a state of the earlier items within the cap.
  RESTOCK_HOST_DEVICE std::uint32_t child_count(int item, double parent_rise) const {
    const double* rung_rise = rise + ladders[item].first;
    const double limit = cap;
    return count_leading(ladders[item].rungs,
                         [=](std::uint32_t k) { return parent_rise + rung_rise[k] <= limit; });
  }

  RESTOCK_HOST_DEVICE State child(int item, State parent, std::uint32_t rung) const {
    const Ladder ladder = ladders[item];
    return {parent.code | std::uint64_t{rung} << ladder.shift, parent.rise + rise[ladder.first + rung]};
  }

  RESTOCK_HOST_DEVICE std::uint32_t rung(int item, std::uint64_t code) const {
    return static_cast<std::uint32_t>(code >> ladders[item].shift) & ladders[item].mask;
  }

  /// ρ = n! Π p^k / k! (eq. 12).
  RESTOCK_HOST_DEVICE Visit visit(std::uint64_t code) const {
    std::uint32_t demands = 0;
    double log_probability = 0;
    for (int item = 0; item < items; ++item) {
      const std::uint32_t k = rung(item, code);
      demands += k;
      log_probability += log_weight[ladders[item].first + k];
    }
    return {exp(log_probability + log_factorial[demands]), demands};
  }
};

struct StateSpace {
  std::vector<Ladder> ladders;
  std::vector<double> rise;           ///< By rung: 0 on each item's first, and never falling.
  std::vector<double> log_weight;     ///< By rung: log(p^k / k!), with p the item's share of the demand.
  std::vector<double> log_factorial;  ///< Up to the most demands that a state can have.
  double cap = 0;
  /// An upper bound on the states within the cap, which sizes a GPU's buffers.
  double most_states = HUGE_VAL;

  StateView view() const {
    return {ladders.data(),       static_cast<int>(ladders.size()),
            rise.data(),          log_weight.data(),
            log_factorial.data(), cap};
  }
};

class ContinueSets {
 public:
  virtual ~ContinueSets() = default;
  /// The states whose rise is at most `threshold`, which must not exceed the cap.
  virtual ContinueSet up_to(double threshold) = 0;
};

class RankedStates : public ContinueSets {
 public:
  virtual std::size_t size() const = 0;
  virtual std::vector<State> states(std::size_t first, std::size_t count) const = 0;
};

/// Peak memory for each state: the last list and its parents, or on a GPU the sort's two copies.
inline constexpr double kCpuBytesPerState = 33;
inline constexpr double kCudaBytesPerState = 42;

std::unique_ptr<RankedStates> enumerate_cpu(const StateSpace& space, const Executor& executor);
std::unique_ptr<RankedStates> enumerate_cuda(const StateSpace& space, const Executor& executor);

inline std::unique_ptr<RankedStates> enumerate(const StateSpace& space, const Executor& executor) {
  if constexpr (kWithCuda) {
    if (executor.device) return enumerate_cuda(space, executor);
  }
  return enumerate_cpu(space, executor);
}

}  // namespace restock::kernels
