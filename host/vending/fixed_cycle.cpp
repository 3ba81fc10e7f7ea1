#include "vending/fixed_cycle.hpp"

#include <cmath>

#include "numerics/special.hpp"

namespace restock::vending {

// (A + Σ b·E(D(T) − Q)⁺) / T.
FixedCycle cycle_of_length(const Model& model, double length) {
  RESTOCK_EXPECT(length >= 0);
  double cost = model.fixed_cost;
  for (const ModelItem& item : model.items) {
    cost += item.stockout_cost * (length > 0 ? item.demand.shortage(length, item.slots)
                                             : item.demand.loss_rates(0, item.slots).back());
  }
  return {length, length > 0 ? cost / length : cost, length >= model.drive_time};
}

double break_even_visit_cost(const Model& model, double length) {
  double cost = 0;
  for (const ModelItem& item : model.items) {
    cost += item.stockout_cost * item.demand.shortage_convexity(length, item.slots);
  }
  return cost;
}

double least_visit_cost(const Model& model) {
  return model.review > 0 ? std::max(0.0, model.full_risk * model.lead_time - model.full_shortage)
                          : break_even_visit_cost(model, model.lead_time);
}

FixedCycle best_cycle(const Model& model) {
  // Within rounding of Σ bQ the root is lost in the noise, and so is the gain over never visiting.
  if (model.fixed_cost >= model.stock_value * (1 - 1e-14)) return {std::nullopt, model.empty_risk};
  if (model.fixed_cost == 0) return cycle_of_length(model, 0);
  const auto excess = [&](double length) { return break_even_visit_cost(model, length) - model.fixed_cost; };
  return cycle_of_length(model, numerics::find_rising_root(excess, model.stock_value / model.empty_risk));
}

// The cost falls up to T* and rises after it (Theorem 4).
FixedCycle drivable(const Model& model, const FixedCycle& best) {
  return best.feasible ? best : cycle_of_length(model, model.drive_time);
}

FixedCycle best_integer_cycle(const Model& model, const FixedCycle& best) {
  if (!best.cycle_length) return best;
  const double below = std::max({1.0, std::ceil(model.drive_time), std::floor(*best.cycle_length)});
  const FixedCycle shorter = cycle_of_length(model, below);
  const FixedCycle longer = cycle_of_length(model, below + 1);
  return longer.cost_rate < shorter.cost_rate ? longer : shorter;
}

std::optional<double> largest_visit_cost(const Model& model) {
  if (!model.has_limit) return std::nullopt;
  if (model.limit_at_full) return 0.0;
  double longest = std::numeric_limits<double>::infinity();
  for (const ModelItem& item : model.items) longest = std::min(longest, item.limit / item.demand.rate());
  return break_even_visit_cost(model, longest);
}

}  // namespace restock::vending
