// Order plans under Poisson demand with backlog, after Petersen and Walther, "Sequential Decision-Making for
// Inventory Control using Bayesian Decision Theory". The defaults are their example.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "restock/context.hpp"

namespace restock {

enum class Baseline {
  /// The rounded rate arrives every period, once the initial stock should have run out (Figure 2).
  kConstant,
  kMean,  ///< Supply follows the expected demand, plus `reserve` (appendix B.2).
  /// Order the rounded rate whenever the stock is below the rate (Definition 1). Simulation only.
  kReactive,
};

enum class PerMethod {
  kSimulate,
  kExact,        ///< Poisson loss functions, mixed over the history.
  kApproximate,  ///< Eq. 12, which ignores everything but h and c.
};

struct PerStudy {
  std::vector<double> holding_costs;   ///< h
  std::vector<double> shortage_costs;  ///< c
  double rate = 3;                     ///< λ, per period
  int stock = 37;                      ///< N₀
  int lead_time = 6;                   ///< L: the first period in which an order can arrive
  int horizon = 52;
  int history = 248;  ///< The periods from which the plans estimate the rate; 0 if they know it.
  double discount = 1;
  Baseline baseline = Baseline::kConstant;
  double reserve = 0;  ///< R
  PerMethod method = PerMethod::kSimulate;
  std::uint64_t replications = 5000;
};

struct PerCell {
  double holding_cost = 0;
  double shortage_cost = 0;
  std::optional<double> per;        ///< The quantile plan's mean cost over the baseline's; none if that is 0.
  std::optional<double> std_error;  ///< Simulation only.
  std::optional<double> plan_cost;
  std::optional<double> baseline_cost;
};

struct PerMap {
  std::vector<PerCell> cells;  ///< The shortage cost runs fastest.
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
};

/// The ratio for each pair of a holding and a shortage cost. Simulated cells all see the same demand. Throws
/// `InputError` for a cost that is not positive, or a baseline that the method cannot price, and `LimitError`
/// for a grid that is too large for the method or the memory budget.
RESTOCK_API PerMap policy_efficiency(const PerStudy& study, const Context& context = {});

struct ForecastPeriod {
  double rate = 0;
  double holding_cost = 0;
  double shortage_cost = 0;
};

struct PlanInputs {
  std::vector<ForecastPeriod> periods;  ///< From period 1.
  int stock = 0;
  int lead_time = 0;
  double discount = 1;
};

struct PlannedPeriod {
  std::int64_t arrival = 0;  ///< Order this many `lead_time` periods earlier.
  std::int64_t supply = 0;   ///< y: the initial stock and all arrivals so far.
  double expected_stock = 0;
  double expected_backlog = 0;
};

struct OrderPlan {
  std::vector<PlannedPeriod> periods;
  double expected_cost = 0;
};

/// The cheapest plan. It is eq. 10 wherever the quantiles do not fall; where they do, those periods share a
/// supply. Throws `InputError` unless there is a period, and each has positive costs.
RESTOCK_API OrderPlan plan_orders(const PlanInputs& inputs);

}  // namespace restock
