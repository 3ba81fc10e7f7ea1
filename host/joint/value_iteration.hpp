// The optimal policy of one to three items, by value iteration over a box of positions.
//
// With g a guess of the cost rate, t a step's time and β its discount, let V be the value of a position
// before the choice and W that after it:
//
//     W(y) = (Σ G(y) − g)·t + β·E V(y − D),     V(x) = min(W(x), K + min over y ≥ x of the minor costs and
//     W(y)).
//
// Demand only lowers positions, so one sweep from the bottom up follows each to its next order, and Newton's
// method corrects g. For any V, the least and the greatest change that the equations would make to it, over
// t, bound the error of g.
//
// Positions below the box count as its lowest, which can only lower the cost. The upper bound has an item
// ordered there, which makes that exact. The top of the box lies above any level that the item would take
// even if it paid for every order alone.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "core/executor.hpp"
#include "joint/model.hpp"

namespace restock::joint {

inline constexpr std::size_t kMostOptimalItems = 3;

class ValueIteration {
 public:
  /// The box includes `positions`, if there are any. Nothing large is allocated yet.
  ValueIteration(const Model& model, std::span<const std::size_t> items, double fixed_cost,
                 std::span<const int> positions = {});

  double states() const;
  double bytes() const;
  double terms_per_sweep() const;

  struct Bounds {
    double lower = 0;
    double upper = HUGE_VAL;
  };
  /// Until the bounds are within this share of the cost, or can get no closer.
  Bounds solve(double tolerance, int most_sweeps, const kernels::Executor& executor);

  /// S when every item is low; c while the others are low; and s, if it has one, while they are at S.
  std::vector<JointLevels> levels() const;
  std::vector<int> order_at(std::span<const int> positions) const;

 private:
  /// With the time until the next order, which is the value's derivative by −g.
  struct Value {
    double cost = 0;
    double time = 0;

    friend Value operator+(Value a, Value b) { return {a.cost + b.cost, a.time + b.time}; }
    friend Value operator*(double weight, Value a) { return {weight * a.cost, weight * a.time}; }
  };

  /// With fewer than three items, the first axes have one position and no demand.
  struct Axis {
    const ModelItem* item = nullptr;
    int low = 0;
    int size = 1;
    std::size_t stride = 1;
    int least_demand = 1;
    std::vector<double> chances;  ///< Of each demand in a step,
    std::vector<double> tails;    ///< and of that or more.

    double stays(int at) const { return at == 0 ? tails[0] : chances[0]; }
    int index_of(int position) const { return std::max(position - low, 0); }
    double minor_cost() const { return item != nullptr ? item->minor_cost() : 0; }
    bool must_order_at_bottom() const { return item != nullptr && !item->cost.is_flat(); }
    void add_lower(int at, const Value* values, std::size_t count, Value* sums) const;
  };
  using Point = std::array<int, kMostOptimalItems>;

  void set_demand(Axis& axis, double customer_rate) const;
  void sweep_row(int first, int second);
  void find_orders(std::vector<double>& values, bool is_forced) const;
  Bounds bounds(double& width) const;
  Point point_of(std::size_t state) const;
  std::size_t state_of(const Point& point) const;
  /// The best position to go to. With `pays_fixed_cost`, staying saves K.
  Point best_move(const Point& from, bool pays_fixed_cost) const;

  const Model& model_;
  double fixed_cost_;
  std::size_t first_axis_;
  std::array<Axis, kMostOptimalItems> axes_;
  double step_time_ = 1;
  double step_discount_ = 1;
  double rate_ = 0;               ///< g
  double never_rate_ = 0;         ///< That of never ordering.
  std::vector<double> ordering_;  ///< What V would be with an order.
  std::vector<Value> before_;     ///< V
  std::vector<Value> after_;      ///< W
  /// In periods: E V over the last item's demand, and the last two's.
  std::array<std::vector<Value>, 2> partial_;
};

}  // namespace restock::joint
