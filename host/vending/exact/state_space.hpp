// The finite state space that `enumerate` and `split` work on, and its size before anything is allocated.
#pragma once

#include <optional>

#include "runtime/placement.hpp"
#include "split/split.hpp"
#include "vending/model.hpp"

namespace restock::vending {

/// Cutting the items that can run dry without end loses at most this share of the cycle.
inline constexpr double kCutShare = 1e-13;

struct Rungs {
  const ModelItem* item;
  int count;  ///< The demands 0 to count − 1 are listed.
  bool cut;
};

class StatePlan {
 public:
  /// For all states whose ĝ is at most `cap`. With `every_item`, also items that have no bearing on the rule.
  StatePlan(const Model& model, double cap, bool every_item = false);

  const std::vector<Rungs>& rungs() const { return rungs_; }
  double span() const { return span_; }
  double customer_rate() const;

  /// Whether the states whose ĝ rises by at most `span` are all listed.
  bool lists_all(double span) const;

  /// The most that rounding and the cut can change a sum over the states, as a share of it.
  double relative_error() const;

  /// Nothing if the states cannot even be numbered.
  std::optional<runtime::Demands> enumerate_demands() const;
  std::optional<runtime::Demands> split_demands() const;

  kernels::StateSpace whole(const kernels::Executor& executor) const;
  kernels::SplitSpace halves(const kernels::Executor& executor) const;

 private:
  void cut_endless_items(const Model& model);

  std::vector<Rungs> rungs_;
  double span_;
  bool omits_items_ = false;
  bool numberable_ = true;
};

}  // namespace restock::vending
