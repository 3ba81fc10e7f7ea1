// What each exact method provides: the cost of the trigger rule as a function of its threshold.
#pragma once

#include <memory>
#include <optional>

#include "restock/solve.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// Valid for thresholds from ĝ(Q) up to the cap that it was built for.
class CostCurve {
 public:
  virtual ~CostCurve() = default;

  virtual Cost rule(double threshold) = 0;

  /// α*, by Newton's method from `start`; nothing if it lies above the cap.
  virtual std::optional<Cost> optimum(double start) = 0;

  /// Works harder after bounds that were `excess` times too wide, an error of this `order` in the step size.
  /// False if it cannot.
  virtual bool refine(double /*excess*/, int /*order*/) { return false; }

  virtual Backend backend() const = 0;
};

inline double relative_width(const Cost& cost) {
  return cost.upper > 0 ? (cost.upper - cost.lower) / cost.upper : 0.0;
}

/// A cost that is known up to rounding.
inline Cost rounded_cost(double cost_rate, std::optional<double> cycle_length) {
  constexpr double kRounding = 1e-13;
  return {cost_rate, cost_rate * (1 - kRounding), cost_rate * (1 + kRounding), cycle_length};
}

}  // namespace restock::vending
