// Long runs of items that share an order. Each item's position is a row of a table, which gives its risk; an
// order is placed once the risks' sum passes a threshold. A run is pure integer work: it counts its steps,
// its orders, and how often it finds each item in each row. Costs are those counts times the caller's tables.
//
// A step is either a period, in which every item has a demand, or one customer. Customers come as a Poisson
// stream, so the rows in which an item's own customers find it are a fair sample of its rows over time.
#pragma once

#include <vector>

#include "core/executor.hpp"
#include "core/samplers.hpp"

namespace restock::kernels {

/// Risks are scaled so that the threshold is about this, and no row adds more than twice as much.
inline constexpr std::uint32_t kRiskScale = 1U << 28;

/// Where each table starts among a job's words.
struct JointTables {
  // By item. Its rows are the depths below its order-up-to level, and demand beyond the last stops there.
  std::uint32_t first_row;   ///< With one more entry, for the end.
  std::uint32_t join_row;    ///< From here on the item is part of any order. The rows before have no risk.
  std::uint32_t start_row;   ///< Where a restart puts it.
  std::uint32_t minor_cost;  ///< Their sum is below 2³².

  std::uint32_t risk;  ///< By row, in two's complement.

  /// In periods: by item, where the alias table of its demand starts, with one more entry; and by item its
  /// least demand. Otherwise: one alias table, and by outcome the customer's item and units.
  std::uint32_t aliases;
  std::uint32_t items_of_outcomes;
  std::uint32_t units;
};

struct JointRules {
  JointTables at;
  std::uint32_t items;
  std::uint32_t rows;
  bool in_periods;
  std::uint32_t outcome_mask;  ///< For customers.

  std::uint32_t full_risk;  ///< With every item in its first row. It is high enough that no sum is negative.
  std::uint32_t threshold;

  /// A run that starts again with chance 1 − γ at each step spends its time as the discount γ weighs it. A
  /// period restarts if a word is below `restart_words`, and so does a customer who takes no units.
  std::uint32_t restart_words;
  std::uint32_t start_risk;
  std::uint32_t start_minor_cost;

  /// The count begins at the first order from step `warm_up`, and ends at the first from `warm_up + length`.
  /// So it takes whole cycles. It waits at most `patience` steps for either. With no warm-up it begins at
  /// once. Both ends must be the same kind of event, or the count is biased: orders, or else restarts.
  bool ends_at_restarts;
  std::uint32_t warm_up;
  std::uint32_t length;
  std::uint32_t patience;
  Stream stream;

  RESTOCK_HOST_DEVICE std::uint32_t last_step() const { return warm_up + length + patience; }
  RESTOCK_HOST_DEVICE std::uint32_t words_per_step() const {
    return in_periods ? items + (restart_words > 0 ? 1 : 0) : 1;
  }
};

/// A run's memory is these words, then each item's row, the step of each item's last customer, and each row's
/// visits. The runs of a tile are interleaved.
enum RunWord : std::uint32_t {
  kPhase,
  kRisk,
  kWaitingMinorCost,
  kLastOrder,
  kLastRestart,
  kSteps,
  kOrders,
  kMinorCostLow,
  kMinorCostHigh,
  kSpare,
  kRunWords
};
enum RunPhase : std::uint32_t { kWarmingUp, kCounting, kFinished };

RESTOCK_HOST_DEVICE inline std::uint32_t first_visit_word(const JointRules& rules) {
  return kRunWords + 2 * rules.items;
}

/// For memory that is zero. Each item starts at a random depth at which it joins no order, so that runs do
/// not all see the same part of a slow item's cycle.
RESTOCK_HOST_DEVICE inline void start_run(const JointRules& rules, const std::uint32_t* words,
                                          std::uint64_t run, std::uint32_t* memory, std::uint32_t stride) {
  memory[kPhase * stride] = rules.warm_up > 0 ? kWarmingUp : kCounting;
  memory[kRisk * stride] = rules.full_risk;
  for (std::uint32_t item = 0; item < rules.items; ++item) {
    const std::uint32_t first = words[rules.at.first_row + item];
    const std::uint32_t depths = words[rules.at.join_row + item] - first;
    memory[(kRunWords + item) * stride] =
        first + (depths > 1 ? rules.stream.draw(Purpose::kTime, run, item).word[0] % depths : 0);
  }
}

struct RunTotals {
  double steps;
  double orders;
  double minor_costs;
};

RESTOCK_HOST_DEVICE inline RunTotals totals_of_run(const std::uint32_t* memory, std::uint32_t stride) {
  return {1.0 * memory[kSteps * stride], 1.0 * memory[kOrders * stride],
          memory[kMinorCostLow * stride] + 0x1p32 * memory[kMinorCostHigh * stride]};
}

struct JointJob {
  JointRules rules{};
  std::vector<std::uint32_t> words;  ///< They end with a vector's worth that nothing uses.
  std::vector<double> values;        ///< Any number of tables by row, for each run's own sums.

  std::size_t tables() const { return values.size() / rules.rows; }
};

struct JointCounts {
  std::vector<RunTotals> runs;
  std::vector<std::uint64_t> visits;  ///< By row, over all the runs.
  std::vector<double> sums;           ///< Of visits times values; by table, item and run.
};

JointCounts run_joint_cpu(const JointJob& job, std::uint64_t first_run, std::size_t runs,
                          const Executor& executor);
JointCounts run_joint_cuda(const JointJob& job, std::uint64_t first_run, std::size_t runs,
                           const Executor& executor);

inline JointCounts run_joint(const JointJob& job, std::uint64_t first_run, std::size_t runs,
                             const Executor& executor) {
  if constexpr (kWithCuda) {
    if (executor.device) return run_joint_cuda(job, first_run, runs, executor);
  }
  return run_joint_cpu(job, first_run, runs, executor);
}

}  // namespace restock::kernels
