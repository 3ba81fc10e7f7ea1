// Order up to R every T, with backlog, after Rao, "Properties of the Periodic Review (R, T) Inventory Control
// Policy for Stationary, Stochastic Demand". Every review pays the fixed cost.
#pragma once

#include <optional>
#include <vector>

#include "restock/batches.hpp"
#include "restock/context.hpp"
#include "restock/estimate.hpp"

namespace restock {

struct PeriodicItem {
  double rate = 0;           ///< λ, in units
  double lead_time = 0;      ///< L
  double fixed_cost = 0;     ///< K
  double holding_cost = 0;   ///< h, per unit and unit of time
  double shortage_cost = 0;  ///< p, likewise. It is 0 if there is a target.
  Batches batches;
  std::optional<double> sigma;          ///< Makes demand Brownian, with this deviation per √time.
  std::optional<double> service_level;  ///< A target for the share of time with no backlog,
  std::optional<double> fill_rate;      ///< or for the share of demand that is served at once.
};

struct PeriodicPolicy {
  double order_up_to = 0;  ///< R; whole unless demand is Brownian
  double interval = 0;     ///< T; 0 is continuous review
  double cost_rate = 0;    ///< C(R, T)
  double service_level = 0;
  double fill_rate = 0;
};

/// The cheapest policy, over whichever of R and T is not given. With both, it only evaluates. Throws
/// `InputError` unless the item has a rate, a holding cost, and exactly one of a shortage cost and the two
/// targets.
RESTOCK_API PeriodicPolicy solve_periodic(const PeriodicItem& item, std::optional<double> order_up_to = {},
                                          std::optional<double> interval = {}, const Context& context = {});

/// T_d: the best interval if demand were certain. The item must be sound; it is not checked here.
RESTOCK_API double deterministic_interval(const PeriodicItem& item);

struct QrPolicy {
  double reorder_point = 0;  ///< r
  double quantity = 0;       ///< Q
  double cost_rate = 0;
};

/// The best continuous-review policy; none for batches or a target. The item is checked as in
/// `solve_periodic`.
RESTOCK_API std::optional<QrPolicy> solve_qr(const PeriodicItem& item);

struct JointPlan {
  double base_interval = 0;
  std::vector<PeriodicPolicy> items;  ///< Each costs its own fixed cost, and no share of the joint one.
  std::vector<double> shares;         ///< α: how the joint cost was split to choose the intervals.
  double cost_rate = 0;
  double lower_bound = 0;  ///< On any policy at all (eq. 15).
};

/// Section 7.2.1: every interval is a power of two times the base, and each base interval pays `joint_cost`.
/// Throws `InputError` unless there is an item, and each is sound and has a shortage cost. An item with a
/// rate of 0 is never ordered: its interval is infinite.
RESTOCK_API JointPlan plan_joint_replenishment(const std::vector<PeriodicItem>& items, double joint_cost,
                                               const Context& context = {});

/// Section 7.2.2. Holding costs are echelon rates.
struct SerialSystem {
  PeriodicItem store;  ///< Stage 1, which sees the demand.
  double depot_lead_time = 0;
  double depot_fixed_cost = 0;
  double depot_holding_cost = 0;
};

struct SerialPolicy {
  int store_up_to = 0;  ///< R₁
  int depot_up_to = 0;  ///< R₂, for the whole echelon
  double interval = 0;  ///< T₁
  int multiple = 1;     ///< n: the depot orders every n·T₁
  double cost_rate = 0;
};

/// Eq. 18, corrected. Throws `InputError` unless the store has a shortage cost and demand in whole units.
RESTOCK_API double serial_cost(const SerialSystem& system, const SerialPolicy& policy);

/// The levels are exact for each interval and multiple; those two come from a search, unless they are given.
/// The system is checked as in `serial_cost`.
RESTOCK_API SerialPolicy solve_serial(const SerialSystem& system, std::optional<double> interval = {},
                                      std::optional<int> multiple = {}, const Context& context = {});

// These three find a cost per unit of time by following stock and orders event by event, with none of the
// formulas. They run on the CPU, and need at least 2 replications.

/// A replication is one order's interval.
RESTOCK_API Estimate simulate_periodic(const PeriodicItem& item, const PeriodicPolicy& policy,
                                       std::uint64_t replications, const Context& context = {});

/// `plan` has a policy for each item, as `plan_joint_replenishment` gives it.
RESTOCK_API Estimate simulate_joint_plan(const std::vector<PeriodicItem>& items, const JointPlan& plan,
                                         double joint_cost, std::uint64_t replications,
                                         const Context& context = {});

/// A replication is one of the depot's intervals, after the start has been forgotten.
RESTOCK_API Estimate simulate_serial(const SerialSystem& system, const SerialPolicy& policy,
                                     std::uint64_t replications, const Context& context = {});

}  // namespace restock
