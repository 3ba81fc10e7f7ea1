// A proven upper bound on the chance that a cycle has not been ended by time t.
// A cycle that has lasted is no younger than a new one, so cutting time at t loses at most that share of it.
#pragma once

#include "vending/model.hpp"

namespace restock::vending {

class Survival {
 public:
  /// For the rule that lets ĝ rise by `span`. That rule must call at some point.
  Survival(const Model& model, double span);

  double operator()(double time) const;

  /// A time, within about 4% of the least, by which the bound is at most `chance`.
  double horizon(double chance) const;

 private:
  struct Term {
    const ModelItem* item;
    int limit;
    std::vector<double> discount;  ///< exp(−θ·rise) at the least θ, for each demand up to the slots.
  };

  std::vector<Term> terms_;
  bool empty_site_calls_;
  double first_guess_;
};

}  // namespace restock::vending
