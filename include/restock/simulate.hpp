// Vending policies by replication. A replication is one cycle, from a full site to the next refill.
#pragma once

#include "restock/estimate.hpp"
#include "restock/solve.hpp"

namespace restock {

enum class Estimator {
  kPlain,  ///< Draws every demand and the time, and counts the units lost. It assumes no theorem.
  /// Draws only who comes next, and adds up ĝ (Theorem 3). It has less variance, and no fill rates.
  kConditional,
};

struct SimulateOptions {
  Estimator estimator = Estimator::kPlain;
  /// By default 100,000. With `precision`, the most to run; by default there is then no limit.
  std::optional<std::uint64_t> replications;
  /// Run until each policy's standard error is at most this share of its cost, and its rare losses have come
  /// often enough to trust that.
  std::optional<double> precision;
};

/// The precision at which a 95% interval, a little under four standard errors wide, meets this tolerance.
inline double precision_for_tolerance(double tolerance) { return tolerance / 4; }

struct PolicyEstimate {
  Policy policy;  ///< With its numbers worked out, as in `Evaluation`.
  Estimate cost_rate;
  double cycle_length = 0;
  double visit_cost_rate = 0;
  double stockout_cost_rate = 0;
  std::uint64_t events = 0;  ///< Customers simulated.
  /// Plain estimator only: the share of each item's units that was served; none if none was demanded.
  std::vector<std::optional<double>> fill_rates;
};

/// Policy `first` against policy `second`, on the same customers.
struct Comparison {
  std::size_t first = 0;
  std::size_t second = 0;
  Estimate difference;
  std::optional<Estimate> ratio;  ///< None if the second costs nothing.
};

struct Simulation {
  std::uint64_t replications = 0;
  std::vector<PolicyEstimate> policies;
  std::vector<Comparison> comparisons;  ///< Every pair.
  bool precision_met = true;
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
  /// False if some loss is too rare and too costly for so few cycles. A warning then names its item.
  bool intervals_hold = true;
};

/// Estimates the cost of 1 to 16 policies on the same customers. The context's seed and stream fix the
/// result, whatever the threads. Throws `InputError` for a policy that never calls a visit: its cycle would
/// not end.
RESTOCK_API Simulation simulate(const Site& site, const std::vector<Policy>& policies,
                                const SimulateOptions& options = {}, const Context& context = {});

/// `solve`, with α* and the rules' costs estimated by replication. `lower` and `upper` are 95% intervals.
/// A site on which visits always or never pay gets its exact answer.
RESTOCK_API Solution solve_by_simulation(const Site& site,
                                         const SimulateOptions& options = {Estimator::kConditional},
                                         const Context& context = {});

struct SiteAxis {
  enum class Parameter { kFixedCost, kLeadTime, kDemandScale, kStockoutScale };

  Parameter parameter = Parameter::kFixedCost;
  std::vector<double> values;
};

struct CostMapOptions {
  Policy policy{Policy::Kind::kOptimal};
  Policy baseline{Policy::Kind::kOptimalCycle};
  SolveOptions exact;
  std::optional<SimulateOptions> simulated;  ///< If given, the costs are simulated.
};

struct CostMapCell {
  double x = 0;
  double y = 0;
  double policy_cost = 0;
  double baseline_cost = 0;
  std::optional<double> ratio;
  std::optional<double> std_error;
  bool feasible = true;  ///< False if either policy is a cycle shorter than the lead time.
};

struct CostMap {
  std::vector<CostMapCell> cells;  ///< Row by row: x runs fastest.
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
};

/// One policy's cost over another's, as two parameters of the site vary. The axes must differ, and make 1 to
/// 1,000,000 cells. If any cell's input is bad, the first such cell's `InputError` is thrown.
RESTOCK_API CostMap map_cost_ratio(const Site& site, const SiteAxis& x, const SiteAxis& y,
                                   const CostMapOptions& options = {}, const Context& context = {});

}  // namespace restock
