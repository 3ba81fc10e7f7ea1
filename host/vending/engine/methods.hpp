// Every choice of method: the route of a curve, and for a case that leaves the kernel, the methods to try.
#pragma once

#include "restock/cases.hpp"
#include "vending/exact/cost_curve.hpp"
#include "vending/exact/state_space.hpp"

namespace restock::vending {

/// Throws unless the tolerances are sound, and the method is an exact one with bounds of its own.
void check_options(const SolveOptions& options);

/// What decides how a sound site is solved. Only items with demand count.
struct SiteSize {
  SiteSize() = default;
  SiteSize(const Sites& sites, std::size_t site, std::optional<int> floor);

  int items = 0;
  double rungs = 0;
  double states = 1;   ///< With all demand beyond empty lumped.
  double slowest = 0;  ///< The longest time in which an item would sell its slots.
  bool has_batches = false;
  bool suits_kernel = false;  ///< It is within the kernel's limits, and not at its floor when full.
};

/// One thread's time to answer the questions by the transform, for a lone case.
double transform_seconds(const SiteSize& size, const kernels::Questions& questions);

enum class Route : char {
  kOtherMethods,
  kTransform,
  kListed,
  kTransformOrListed,  ///< It is listed if the transform misses a tolerance.
  kListedOrTransform,  ///< It is transformed if its looks are too many to list.
};

inline bool is_listed(Route route) { return route == Route::kListed || route == Route::kListedOrTransform; }

struct Hardware {
  /// This decides only where a site's states are listed, which every list does to twelve digits.
  bool is_gpu;
  std::size_t memory_budget;  ///< The whole of it, so that no route depends on the threads.
};

/// For a curve, by its dearest case. `value` is that case's threshold, if the questions have a given one.
Route choose_route(const Sites& sites, const Case& dearest, double value, const SiteSize& size,
                   const kernels::Questions& questions, Method method, const Hardware& hardware);

/// The methods outside the kernel, for thresholds up to `cap`.
class OtherMethods {
 public:
  /// `kEveryState` keeps the items that cannot change the risk.
  enum class Purpose { kOptimum, kThreshold, kEveryState };

  /// Throws `LimitError`, naming a method that fits, if the one asked for does not.
  OtherMethods(const Model& model, double cap, const SolveOptions& options, const Context& context,
               Purpose purpose = Purpose::kOptimum);

  /// To be tried in turn, until one meets the tolerance.
  const std::vector<Method>& order() const { return order_; }

  std::unique_ptr<CostCurve> make_curve(Method method) const;

  const StatePlan& plan() const { return *plan_; }
  runtime::Demands demands(Method method) const;

 private:
  /// Throws unless `enumerate` or `split` can run.
  void require(Method method) const;
  bool fits(Method method) const;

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
