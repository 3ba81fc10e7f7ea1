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

/// The cheapest policy, over whichever of R and T is not given. With both, it only evaluates.
PeriodicPolicy solve_periodic(const PeriodicItem& item, std::optional<double> order_up_to = {},
                              std::optional<double> interval = {}, const Context& context = {});

/// T_d: the best interval if demand were certain.
double deterministic_interval(const PeriodicItem& item);

struct QrPolicy {
  double reorder_point = 0;  ///< r
  double quantity = 0;       ///< Q
  double cost_rate = 0;
};

/// The best continuous-review policy; none for batches or a target.
std::optional<QrPolicy> solve_qr(const PeriodicItem& item);

struct JointPlan {
  double base_interval = 0;
  std::vector<PeriodicPolicy> items;  ///< Each costs its own fixed cost, and no share of the joint one.
  std::vector<double> shares;         ///< α: how the joint cost was split to choose the intervals.
  double cost_rate = 0;
  double lower_bound = 0;  ///< On any policy at all (eq. 15).
};

/// Section 7.2.1: every interval is a power of two times the base, and each base interval pays `joint_cost`.
JointPlan plan_joint_replenishment(const std::vector<PeriodicItem>& items, double joint_cost,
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

/// Eq. 18, corrected.
double serial_cost(const SerialSystem& system, const SerialPolicy& policy);

/// The levels are exact for each interval and multiple; those two come from a search, unless they are given.
SerialPolicy solve_serial(const SerialSystem& system, std::optional<double> interval = {},
                          std::optional<int> multiple = {}, const Context& context = {});

/// Costs by following stock and orders event by event, with none of the formulas.
Estimate simulate_periodic(const PeriodicItem& item, const PeriodicPolicy& policy, std::uint64_t replications,
                           const Context& context = {});
Estimate simulate_serial(const SerialSystem& system, const SerialPolicy& policy, std::uint64_t replications,
                         const Context& context = {});

}  // namespace restock
