// (S, c, s) rules with backlog, after Federgruen, Groenevelt and Tijms, "Coordinated Replenishments in a
// Multi-Item Inventory System with Compound Poisson Demands".
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "restock/batches.hpp"
#include "restock/context.hpp"
#include "restock/error.hpp"
#include "restock/estimate.hpp"

namespace restock {

struct LeadTime {
  double length = 0;
  double probability = 1;
};

struct CanOrderRule {
  int order_up_to = 0;  ///< S
  int can_order = 0;    ///< c: join another item's order at or below it
  int must_order = 0;   ///< s: order at or below it

  bool operator==(const CanOrderRule&) const = default;
};

struct CanOrderItem {
  std::string name;
  double rate = 0;  ///< In units.
  Batches batches;
  std::vector<LeadTime> lead_time;   ///< L, or its law; orders are taken never to overtake each other.
  double holding_cost = 0;           ///< h, per unit and unit of time
  double shortage_cost = 0;          ///< p, likewise
  double penalty = 0;                ///< π, once for each unit that is not served at once
  std::optional<double> fill_rate;   ///< α: a target, which raises π until it is met
  double trigger_cost = 0;           ///< K: the whole cost of an order that this item starts
  double joining_cost = 0;           ///< κ
  std::optional<CanOrderRule> rule;  ///< If given, it is evaluated and not optimised.
};

struct CanOrderResult {
  CanOrderRule rule;
  double cost_rate = 0;  ///< With the item's own π, and without what a target added to it.
  double fill_rate = 0;
  double trigger_rate = 0;      ///< β
  double opportunity_rate = 0;  ///< μ
  double penalty = 0;           ///< The π at which the rule is optimal.
  bool converged = true;
};

/// One item, with Poisson opportunities to join. At a rate of 0 this is the best (s, S) rule.
/// Throws `InputError` unless the item has a rate, a holding cost and a lead time's law, and also a rule, a
/// target or a cost of running short.
RESTOCK_API CanOrderResult solve_can_order_item(const CanOrderItem& item, double opportunity_rate);

struct CanOrderOptions {
  double opportunity_rate = 0;       ///< From outside the family.
  std::uint64_t replications = 200;  ///< Runs of the coupled system; 0 for none.
  bool verify = false;  ///< Raise rules until each simulated fill rate's interval is above its target.
};

struct SimulatedItem {
  Estimate cost_rate;
  Estimate fill_rate;
  int raised_by = 0;
};

struct CanOrderFamily {
  std::vector<CanOrderResult> items;  ///< By the decomposition, which treats the others' orders as Poisson.
  std::vector<CanOrderResult> independent;
  std::vector<SimulatedItem> simulated;
  std::optional<Estimate> simulated_cost_rate;
  bool converged = true;
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
  WarningRemedies remedies;
};

/// Each item's best rule, given the orders that the others' rules start, and the cost of those rules in a
/// simulation of the true system. The iteration over the items may fail to settle; `converged` and a warning
/// then say so. The items are checked as in `solve_can_order_item`, and at least one must have demand. An
/// item with a rate of 0 is never ordered.
RESTOCK_API CanOrderFamily solve_can_order(const std::vector<CanOrderItem>& items,
                                           const CanOrderOptions& options = {}, const Context& context = {});

}  // namespace restock
