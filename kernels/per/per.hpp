// Many order plans against one baseline, on the same demand paths.
// A path's cost is h·over + c·under, with over = Σ w_t (y_t − D_t)⁺ and under = Σ w_t (D_t − y_t)⁺ for the
// supply y and the cumulative demand D. So the sums of these and of their products serve every (h, c).
#pragma once

#include <vector>

#include "core/executor.hpp"
#include "core/expect.hpp"
#include "core/samplers.hpp"
#include "per/plans.hpp"

namespace restock::kernels {

struct Imbalance {
  double over;
  double under;
};

/// The sums kept for each plan; "base" is the baseline on the same path.
enum Moment {
  kOver,
  kUnder,
  kOverOver,
  kOverUnder,
  kUnderUnder,
  kOverBaseOver,
  kOverBaseUnder,
  kUnderBaseOver,
  kUnderBaseUnder,
  kMoments
};

/// For numbers or for vectors of them. `add(moment, a, b)` adds a·b to that sum.
/// It must be inlined: a vector cannot pass through a function that is compiled for another instruction set.
template <class Number, class Add>
RESTOCK_HOST_DEVICE inline __attribute__((always_inline)) void add_moments(Number one, Number over,
                                                                           Number under, Number base_over,
                                                                           Number base_under, Add add) {
  add(kOver, over, one);
  add(kUnder, under, one);
  add(kOverOver, over, over);
  add(kOverUnder, over, under);
  add(kUnderUnder, under, under);
  add(kOverBaseOver, over, base_over);
  add(kOverBaseUnder, over, base_under);
  add(kUnderBaseOver, under, base_over);
  add(kUnderBaseUnder, under, base_under);
}

/// Plans are stored in tiles of this many, period by period. The last tile is padded.
inline constexpr std::size_t kPlanTile = 8;

RESTOCK_HOST_DEVICE inline std::size_t plan_index(std::size_t plan, std::size_t period, std::size_t periods) {
  return (plan / kPlanTile * periods + period) * kPlanTile + plan % kPlanTile;
}

struct PathRules {
  std::size_t periods;
  const double* weights;
  double least_demand;  ///< What outcome 0 of the demand table stands for.
  std::size_t delay;    ///< Periods from a reaction to its arrival; at least 1.
  double initial_stock;

  /// Turns a period-by-period path of outcomes into weighted cumulative demand, in place, and returns the
  /// baseline's imbalance. `net` is scratch of the same shape.
  RESTOCK_HOST_DEVICE Imbalance trace(double* path, double* net, std::size_t stride, const double* supply,
                                      Reaction reaction) const {
    Imbalance baseline{0, 0};
    double demand = 0;
    double arrived = 0;
    for (std::size_t t = 0; t < periods; ++t) {
      if (reaction.quantity > 0 && t + 1 >= delay) {
        const double seen = t + 1 == delay ? initial_stock : net[(t - delay) * stride];
        arrived += seen < reaction.below ? reaction.quantity : 0.0;
      }
      demand += least_demand + path[t * stride];
      const double stock = net[t * stride] = supply[t] + arrived - demand;
      baseline.over += weights[t] * larger(stock, 0.0);
      baseline.under += weights[t] * larger(-stock, 0.0);
      path[t * stride] = weights[t] * demand;
    }
    return baseline;
  }
};

/// Consecutive replications that share their plans.
struct PathGroup {
  double estimated_rate;
  std::uint64_t first_replication;
  std::size_t count;
};

struct PlanJob {
  Stream stream;
  AliasTable demand;
  double least_demand = 0;
  std::vector<double> weights;
  PlanRules plan_rules;
  std::vector<double> ratios;  ///< One for each plan, rising.

  std::size_t padded_plans() const { return divide_up(ratios.size(), kPlanTile) * kPlanTile; }
  PathRules rules(const double* weights_copy) const {
    return {weights.size(), weights_copy, least_demand,
            static_cast<std::size_t>(larger(plan_rules.lead_time, 1)), plan_rules.stock};
  }
};

std::vector<double> sum_plans_cpu(const PlanJob& job, const std::vector<PathGroup>& groups,
                                  const Executor& executor);
std::vector<double> sum_plans_cuda(const PlanJob& job, const std::vector<PathGroup>& groups,
                                   const Executor& executor);

/// `kMoments` rows of `padded_plans() + 1` sums. The last column treats the baseline as a plan.
inline std::vector<double> sum_plans(const PlanJob& job, const std::vector<PathGroup>& groups,
                                     const Executor& executor) {
  if constexpr (kWithCuda) {
    if (executor.device) return sum_plans_cuda(job, groups, executor);
  }
  return sum_plans_cpu(job, groups, executor);
}

/// Adds to `counts` how often each outcome comes up in these draws. Draw i is word i % 4 of replication i /
/// 4, and `first` is a multiple of 4.
void count_outcomes_cpu(const Stream& stream, const AliasTable& law, std::uint64_t first, std::size_t draws,
                        std::vector<std::uint64_t>& counts, const Executor& executor);
void count_outcomes_cuda(const Stream& stream, const AliasTable& law, std::uint64_t first, std::size_t draws,
                         std::vector<std::uint64_t>& counts, const Executor& executor);

inline void count_outcomes(const Stream& stream, const AliasTable& law, std::uint64_t first,
                           std::size_t draws, std::vector<std::uint64_t>& counts, const Executor& executor) {
  RESTOCK_EXPECT(first % 4 == 0);
  if constexpr (kWithCuda) {
    if (executor.device) return count_outcomes_cuda(stream, law, first, draws, counts, executor);
  }
  count_outcomes_cpu(stream, law, first, draws, counts, executor);
}

}  // namespace restock::kernels
