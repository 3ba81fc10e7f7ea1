// Stochastic joint replenishment: items that share the fixed cost of an order, and whose demand is
// backlogged. An item's position is its stock and its orders, less its backlog.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "restock/batches.hpp"
#include "restock/context.hpp"
#include "restock/error.hpp"
#include "restock/estimate.hpp"

namespace restock {

inline constexpr std::size_t kMostJointItems = 1000;

struct JointItem {
  std::string name;
  double rate = 0;           ///< λ, in units. An item with none is never ordered.
  double holding_cost = 0;   ///< h, per unit and unit of time
  double shortage_cost = 0;  ///< p, per unit of backlog and unit of time
  double penalty = 0;        ///< π, once for each unit that is not served at once
  double minor_cost = 0;     ///< κ, which an order pays on top of K if it includes the item
  double unit_cost = 0;      ///< For each unit, when it is ordered.
  double lead_time = 0;
  /// Of demand, per unit of time. Above the rate it makes demand negative binomial, and excludes batches.
  std::optional<double> variance;
  Batches batches;
};

struct JointProblem {
  std::vector<JointItem> items;
  double fixed_cost = 0;  ///< K
  /// Time is whole periods: orders, then demand, then costs on the closing level. Otherwise it is continuous.
  bool in_periods = false;
  /// γ for a unit of time. With it, a cost is the discounted total from no stock; without, the long-run rate.
  std::optional<double> discount;
};

enum class JointPolicy {
  kTrigger,   ///< Order when the items' summed risk exceeds a threshold.
  kPeriodic,  ///< P(s,S): review at a fixed interval, and pay K at each review.
  kQuantity,  ///< Q(s,S): review after so many customers, or in periods so many units, and pay K each time.
  kCanOrder,  ///< Order when any item is at or below its s.
  kOptimal,   ///< For one to three items. Its levels only describe it, and are not the whole policy.
};

struct JointLevels {
  int order_up_to = 0;  ///< S
  int can_order = 0;    ///< c: the item is part of an order if its position is at or below this.
  /// s: at or below this, it starts an order whatever the others hold. Reviews have none, and nor
  /// has an item that never starts one.
  std::optional<int> must_order;
  /// Of the trigger. With G the item's cost rate one lead time ahead, its risk at a position x is G(x) −
  /// G(base) if x is at or below both c and this, and otherwise 0.
  std::optional<int> base;

  bool operator==(const JointLevels&) const = default;
};

struct JointRule {
  JointPolicy policy = JointPolicy::kTrigger;
  std::vector<JointLevels> levels;       ///< By item.
  std::optional<double> threshold;       ///< Of `kTrigger`.
  std::optional<double> interval;        ///< Of `kPeriodic`.
  std::optional<std::int64_t> quantity;  ///< Of `kQuantity`.
};

struct JointOptions {
  /// The policy. Its levels, and its threshold, interval or quantity, are kept if given and optimised if not.
  JointRule rule;
  std::uint64_t replications = 0;  ///< Long runs; 0 for as many as give a standard error of 0.07%.
  bool compare = true;             ///< Find the other policies too.
  std::vector<int> positions;      ///< Today's, by item, if an order is wanted.
};

/// Another policy, at its best.
struct JointRival {
  JointRule rule;
  Estimate cost;
  Estimate excess;  ///< Over the chosen policy. If both are simulated, it is on common random numbers.
};

/// A policy that was not compared.
struct JointOmission {
  JointPolicy policy = JointPolicy::kTrigger;
  std::string reason;
};

/// What the rule does at today's positions. For a rule with reviews, it takes today as one.
struct JointOrder {
  std::vector<int> units;      ///< By item; all 0 if it waits.
  std::optional<double> risk;  ///< Of the trigger.
};

struct JointSolution {
  JointRule rule;
  /// Simulated on numbers that the search has not seen; or exact, with no standard error. The interval of
  /// `kOptimal` is its bounds.
  Estimate cost;
  std::uint64_t replications = 0;
  double lower_bound = 0;  ///< On any policy. It solves groups of up to three items, each with a share of K.
  double split_bound = 0;  ///< The classical bound, with each item by itself.
  std::vector<JointRival> rivals;
  std::vector<JointOmission> omissions;
  std::optional<JointOrder> order;
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
  /// Of `kOptimal`: what following its levels as a can-order rule costs, unless that is too large a job.
  std::optional<Estimate> levels_cost;
};

/// Finds a policy's best rule, or evaluates a given one. Throws `InputError` unless each item with demand has
/// a holding cost and a cost of running short, and `LimitError` if the policy will not fit.
///
///     const JointSolution best = solve_joint({read_joint_items("family.csv").items, 150});
RESTOCK_API JointSolution solve_joint(const JointProblem& problem, const JointOptions& options = {},
                                      const Context& context = {});

}  // namespace restock
