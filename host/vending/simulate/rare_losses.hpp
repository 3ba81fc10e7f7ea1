// Whether a simulation is long enough for its interval to hold. A sample cannot show the losses that it has
// not yet drawn, but the model knows about how likely each is.
#pragma once

#include "vending/model.hpp"

namespace restock::vending {

/// What a run has shown of one policy's cycles.
struct CycleSample {
  double mean_length;
  double length_deviation;
  double cost_deviation;  ///< Of a cycle's cost, less the cost rate times its length.
  double mean_cost;
};

class RareLosses {
 public:
  /// The policy is resolved.
  RareLosses(const Site& site, Model model, const Policy& policy, const CycleSample& sample);

  bool interval_holds(double cycles) const;

  /// The least of `cycles`, and its doublings, at which the interval holds.
  double enough_cycles(double cycles) const;

  /// The site's item that skews the cost most, and the chance that a cycle loses some of it.
  std::pair<std::size_t, double> culprit() const;

 private:
  struct Loss {
    std::size_t item;
    double chance;  ///< In a cycle.
    double cost;    ///< Its mean, if it comes.
  };

  std::vector<Loss> losses_;  ///< The dearest first.
  CycleSample sample_;
};

}  // namespace restock::vending
