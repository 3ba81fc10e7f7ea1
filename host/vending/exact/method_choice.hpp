// Picks the method that suits a site, or explains why the one that was asked for does not.
#pragma once

#include <string_view>

#include "vending/exact/cost_curve.hpp"
#include "vending/exact/state_space.hpp"

namespace restock::vending {

void check_options(const SolveOptions& options);

class MethodChoice {
 public:
  /// For thresholds up to `cap`. Throws `LimitError`, naming a method that fits, if the one asked for does
  /// not.
  MethodChoice(const Model& model, double cap, const SolveOptions& options, const Context& context,
               bool every_item = false);

  /// The methods to try in turn, until one meets the tolerance.
  const std::vector<Method>& order() const { return order_; }

  std::unique_ptr<CostCurve> make_curve(Method method) const;

  const StatePlan& plan() const { return *plan_; }
  runtime::Demands demands(Method method) const;

 private:
  /// Why `enumerate` or `split` cannot run; nothing if it can.
  std::optional<std::string> obstacle(Method method) const;

  const Model& model_;
  double cap_;
  double tolerance_;
  const Context& context_;
  std::optional<StatePlan> plan_;
  std::optional<runtime::Demands> enumerate_;
  std::optional<runtime::Demands> split_;
  std::vector<Method> order_;
};

}  // namespace restock::vending
