// Policies run over a site's sales, from full machines at some start.
#pragma once

#include "vending/logs/learner.hpp"
#include "vending/logs/timeline.hpp"

namespace restock::vending {

struct PolicyRun {
  double start = 0;
  double visits = 1;
  std::vector<double> visit_times;  ///< With the start. A cycle of over 100,000 visits lists none after it.
  std::vector<std::int64_t> lost_by_item;
  std::vector<double> lost_by_day;  ///< The cost.
  std::vector<RiskPoint> risk;
  double forecast = 0;   ///< Of `learning`: the sum of what it expected each step to cost.
  double threshold = 0;  ///< Its last.
};

class PolicyRunner {
 public:
  PolicyRunner(const Timeline& timeline, const Site& site, const Model& model, Weekdays visit_days)
      : timeline_(timeline), site_(site), model_(model), visit_days_(visit_days) {}

  /// The policy is resolved.
  PolicyRun run(const Policy& policy, double start) const;
  PolicyRun run_learning(double start, const Context& context) const;
  /// The cheapest visits, with all sales known. With a review, they come when a van that is called at a look
  /// would.
  PolicyRun run_foresight(double start, const Context& context) const;

 private:
  class Shelves;

  PolicyRun run_visits(double start, const std::vector<double>& times) const;
  PolicyRun run_cycle(double length, double start) const;
  PolicyRun run_trigger(double threshold, const std::vector<int>& points, double start) const;
  bool may_call_at(double time) const;

  const Timeline& timeline_;
  const Site& site_;
  const Model& model_;
  Weekdays visit_days_;
};

/// A learner that has seen the sales before a midnight, as the log has them.
Learner learn_until(const Timeline& timeline, const std::vector<Item>& items, double end);

/// The run's cost on each day, with each visit's cost spread over the cycle that it ends. The last cycle is
/// open, and pays at the rate of the run's usual one, up to one visit. So neither end of the log favours a
/// policy.
std::vector<double> fair_daily_costs(const PolicyRun& run, double fixed_cost);

}  // namespace restock::vending
