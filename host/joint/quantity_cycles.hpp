// What one item sees of a cycle that ends when all the items together have had a demand of Q.
//
// In continuous time Q counts customers, of whom a binomial number are the item's own. In periods it counts
// units, and period n is part of the cycle if the item's demand so far and the others' are together below Q.
#pragma once

#include "core/executor.hpp"
#include "joint/item_cycle.hpp"

namespace restock::joint {

class QuantityCycles {
 public:
  QuantityCycles(const Model& model, double most_terms, const kernels::Executor& executor);

  /// Of what Q counts.
  double counted_rate() const { return counted_rate_; }

  /// Throws `LimitError` if the laws for this quantity would take too many terms.
  void prepare(int quantity);
  ItemCycle of(std::size_t index, int quantity) const;

 private:
  struct Laws {
    std::vector<demand::Window> own;     ///< Its demand, by customers or by periods.
    std::vector<demand::Window> others;  ///< By periods: the chance that theirs is at most each number.
  };

  double terms_up_to(int most) const;
  demand::DemandLaw demand_of_others(const ModelItem& item) const;
  void tabulate_periods(const ModelItem& item, Laws& laws) const;
  std::vector<double> stays_in_period(const Laws& laws, std::size_t period, int quantity) const;
  double share_of(const ModelItem& item) const { return item.demand.customer_rate() / model_.customer_rate; }

  const Model& model_;
  double most_terms_;
  const kernels::Executor& executor_;
  double counted_rate_ = 0;
  std::vector<double> customers_by_size_;  ///< Per unit of time, over all the items.
  int most_ = 0;                           ///< The laws serve quantities up to this.
  std::vector<Laws> laws_;
};

}  // namespace restock::joint
