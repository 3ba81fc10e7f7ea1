// A log's sales in order of time, and what a policy would have lost on them.
#pragma once

#include "restock/logs.hpp"
#include "vending/logs/cycle_losses.hpp"
#include "vending/model.hpp"

namespace restock::vending {

class Timeline {
 public:
  /// Takes the sales from the midnight `first_day` on. `position` maps the log's items to the site's.
  Timeline(const SalesLog& log, const Site& site, const std::vector<int>& position, double first_day,
           double memory_budget);

  std::int64_t days() const { return days_; }
  std::vector<std::int64_t> units_by_item() const;

  /// `policy` is resolved. Fills in everything but the name and the forecast.
  ReplayedPolicy run(const Model& model, const Policy& policy) const;

  /// The cycle, no shorter than the lead time, that would have cost least, of `known` and a grid of others.
  double best_cycle_in_hindsight(std::vector<double> known, const Context& context) const;

 private:
  using Event = SaleEvent;

  double visits_in_cycles_of(double length) const;
  void spread_over_their_days(std::vector<Event> undated, double first_day);
  ReplayedPolicy run_cycle(double length) const;
  ReplayedPolicy run_trigger(const Model& model, double threshold, const std::vector<int>& points) const;
  ReplayedPolicy priced(double visits, std::vector<std::int64_t> lost) const;

  const Site& site_;
  std::vector<Event> events_;
  std::int64_t days_ = 0;
};

}  // namespace restock::vending
