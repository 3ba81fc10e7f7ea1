// The joint problem as costs of positions. All of `joint` works in cost rates: a discounted total is turned
// into the constant rate that has the same total, so that one set of equations serves both criteria.
#pragma once

#include <cmath>

#include "demand/demand_law.hpp"
#include "restock/joint.hpp"
#include "runtime/checks.hpp"

namespace restock::joint {

using demand::kUncapped;
using runtime::kMostPositions;
using runtime::require_span;

/// Masses below this are left out of a law.
inline constexpr double kNegligible = 1e-16;

/// G: the cost rate that a position brings one lead time later, discounted to now. It is a table, and a
/// straight line beyond each end.
///
/// Paying c for each unit ordered costs the same as paying for each unit demanded, and interest on the
/// position: Σ γᵗ·c·(yₜ − xₜ) = Σ γᵗ·c·((1 − γ)·yₜ + γ·Dₜ), from no stock. So G includes the unit cost.
struct CostCurve {
  int low = 0;
  std::vector<double> table;
  std::vector<double> sums{0.0};  ///< Of the table, before each place.
  double backlog_slope = 0;       ///< Per unit below `low`.
  double stock_slope = 0;
  int cheapest = 0;         ///< The highest position with the least cost.
  bool is_unimodal = true;  ///< Then an (s, S) rule is best for the item by itself.

  int high() const { return low + static_cast<int>(table.size()) - 1; }
  bool is_flat() const { return backlog_slope == 0; }
  /// The cost rate of never ordering, which is finite if a backlog costs nothing to keep.
  double never_ordering() const { return is_flat() ? table.front() : HUGE_VAL; }
  double least() const { return at(cheapest); }
  double at(int position) const {
    if (position <= low) return table.front() + backlog_slope * (low - position);
    if (position >= high()) return table.back() + stock_slope * (position - high());
    return table[position - low];
  }
};

/// An item with demand. Its own step is a period, or the wait for its next customer.
struct ModelItem {
  const JointItem* given = nullptr;
  demand::DemandLaw demand;
  double variance = 0;
  CostCurve cost;
  demand::Window step_demand;
  double step_time = 1;  ///< Discounted.
  double step_discount = 1;

  double rate() const { return demand.rate(); }
  double minor_cost() const { return given->minor_cost; }
  demand::Window demand_over(double time, int top = kUncapped) const;
  /// With certain demand, a cycle T costs this times T per unit of time in stock and backlog.
  double cycle_slope() const;
};

struct Model {
  /// Throws `InputError` if the problem makes no sense. It must outlive the model.
  explicit Model(const JointProblem& problem);

  std::vector<ModelItem> items;
  double fixed_cost = 0;
  bool in_periods = false;
  double discount = 1;
  double decay = 0;  ///< A rate over its discounted total: 1 − γ in periods, and otherwise −log γ.
  double customer_rate = 0;
  double least_cost = 0;  ///< Σ min G
  double start_cost = 0;  ///< Of the backlog until the first orders can arrive.
  bool has_minor_costs = false;

  /// What the user sees of a cost rate, and of a difference of two.
  double reported(double rate) const { return reported_difference(rate) + start_cost; }
  double reported_difference(double rate) const { return decay > 0 ? rate / decay : rate; }
};

/// For a message.
std::string label_of(const JointProblem& problem, std::size_t item);

}  // namespace restock::joint
