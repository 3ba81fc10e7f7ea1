// One item between two chances to order, which come without regard to its position.
//
// Let m(d) be the discounted time in a cycle for which the item's demand so far is d, and φ(d) the discounted
// chance that the cycle ends at d. What enters d leaves it again, by the item's next step or by the cycle's
// end:
//
//     m(d) = t·([d = 0] − φ(d)) + b·Σ_k f(k)·m(d − k),
//
// where a step takes the time t, discounts by b, and has the demand f. So either of m and φ gives the other.
// A cycle that starts at y costs Ĝ(y) = Σ m(d)·G(y − d), and the rest is the classical (s, S) problem.
#pragma once

#include "joint/model.hpp"

namespace restock::joint {

struct ItemRule {
  int order_up_to = 0;
  int reorder_point = 0;
  double cost = 0;        ///< With the start from no stock, if there is a discount.
  double order_time = 0;  ///< From one of its orders to the next.
  double level_cost = 0;  ///< The cost from an order on.
};

class ItemCycle {
 public:
  /// `stays` is m. `decay` is the model's.
  ItemCycle(const ModelItem& item, double decay, std::vector<double> stays);

  /// The item may order at each of its own steps.
  static ItemCycle watched(const ModelItem& item, double decay) { return {item, decay, {item.step_time}}; }
  /// In continuous time. φ is the law times the weight.
  static ItemCycle ending_at(const ModelItem& item, double decay, const demand::Window& law, double weight);

  double time() const { return times_beyond_.front(); }
  double cost(int level) const;  ///< Ĝ
  /// The level with the least Ĝ, if each unit of it costs `surcharge` more per unit of time.
  int cheapest_level(double surcharge = 0) const;

  ItemRule evaluate(int reorder_point, int order_up_to, double setup_cost);
  /// `near` is the best rule of a similar problem.
  ItemRule optimise(double setup_cost, const ItemRule* near = nullptr);

 private:
  /// Until the position is at or below the reorder point.
  struct Passage {
    double cost = 0;
    double time = 0;
  };

  void extend_ends(int count);
  std::vector<Passage> passages(int reorder_point, int top);
  ItemRule rule_of(const std::vector<Passage>& passages, int reorder_point, int order_up_to,
                   double setup_cost) const;

  const ModelItem& item_;
  double decay_;
  std::vector<double> stays_;
  int steady_stays_ = 0;                      ///< So many are equal to the first, as a fast mover's are.
  std::vector<double> times_beyond_;          ///< Σ m(k) over k ≥ d,
  std::vector<double> units_beyond_;          ///< and Σ k·m(k).
  std::vector<std::pair<int, double>> ends_;  ///< φ from d = 1, where it is not negligible.
  int known_ends_ = 1;
};

}  // namespace restock::joint
