// One item's inventory position as a semi-Markov process.
#pragma once

#include <array>

#include "backlog/item_checks.hpp"
#include "demand/loss_table.hpp"
#include "restock/can_order.hpp"

namespace restock::can_order {

backlog::ItemNumbers numbers_of(const CanOrderItem& item);

/// A rule's long-run rates.
struct Performance {
  CanOrderRule rule;
  double cost = 0;  ///< Setups, holding and the shortage cost per unit of time; no penalty.
  double units_short = 0;
  double trigger_rate = 0;
  double cycle_length = 0;
};

class ItemModel {
 public:
  /// Throws `InputError`, naming the item, if it makes no sense.
  explicit ItemModel(const CanOrderItem& item);

  const CanOrderItem& item() const { return item_; }
  const demand::DemandLaw& demand() const { return demand_; }

  double inventory_cost(int position) const;  ///< G
  double units_short(int position) const;     ///< u

  /// Of customers who take so many units or more.
  double rate_of_at_least(int units) const {
    return units < static_cast<int>(at_least_.size()) ? demand_.customer_rate() * at_least_[units] : 0;
  }

  Performance evaluate(CanOrderRule rule, double opportunity_rate) const;
  CanOrderResult describe(const Performance& performance, double opportunity_rate, double penalty) const;

  /// The item's given rule, or else its best. `start` is a result at a similar rate, if there is one.
  CanOrderResult solve(double opportunity_rate, const CanOrderResult* start) const;

 private:
  /// From a position until the next order: time, inventory cost, units short, and the chance of triggering
  /// it.
  using Passage = std::array<double, 4>;

  struct Step {
    CanOrderRule rule;
    int top = 0;            ///< No higher S can pay.
    bool was_best = false;  ///< The old rule took the best action in every position.
  };

  /// For the positions from s + 1 to `top`.
  std::vector<Passage> passages(CanOrderRule rule, int top, double opportunity_rate) const;
  Performance summarise(CanOrderRule rule, const Passage& cycle) const;
  CanOrderRule first_rule(double penalty) const;
  Step improve(const Performance& current, double opportunity_rate, double penalty) const;
  CanOrderRule search_around(const Performance& current, int top, double opportunity_rate,
                             double penalty) const;
  int lowest_must_order() const;
  Performance iterate(CanOrderRule rule, double opportunity_rate, double penalty, bool& converged) const;
  CanOrderResult meet_target(CanOrderRule rule, double opportunity_rate, double penalty) const;

  CanOrderItem item_;
  demand::DemandLaw demand_;
  demand::Window lead_demand_;
  demand::LossTable losses_;
  int reach_ = 1;                 ///< The largest order size that is at all common.
  std::vector<double> at_least_;  ///< P(size ≥ k)
  std::vector<double> short_;     ///< u, from the least lead-time demand up to where it vanishes.
};

}  // namespace restock::can_order
