// A log's sales in order of time, and what a policy would have lost on them.
#pragma once

#include "restock/logs.hpp"
#include "vending/logs/cycle_losses.hpp"
#include "vending/model.hpp"

namespace restock::vending {

class Timeline {
 public:
  /// Time counts on the local clock from the midnight `first_day`, and earlier sales have negative times.
  /// `position` maps the log's items to the site's.
  Timeline(const SalesLog& log, const Site& site, const std::vector<int>& position, double first_day,
           double memory_budget);

  std::int64_t days() const { return days_; }
  std::vector<std::int64_t> units_by_item() const;

  double first_day() const { return first_day_; }

  bool has_zones() const { return !clock_.empty(); }
  /// A refill's time. If it and the log both have zones, it lies among the sales by its instant.
  double time_of(const Refill& refill) const;

  /// A sale at the very moment `to` is not among them.
  std::span<const SaleEvent> between(double from, double to) const;

  /// The cycle that can be driven and would have cost least, of `known` and a grid of others.
  double best_cycle_in_hindsight(std::vector<double> known, const Context& context) const;

 private:
  using Event = SaleEvent;

  /// A sale of a log with zones.
  struct Tick {
    double instant;
    double time;

    auto operator<=>(const Tick&) const = default;
  };

  void keep_order_of_instants(const std::vector<double>& instants);
  double visits_in_cycles_of(double length) const;
  void spread_over_their_days(std::vector<Event> undated, double first_day);

  const Site& site_;
  double first_day_;
  std::vector<Event> events_;
  std::vector<Tick> clock_;
  std::int64_t days_ = 0;
};

}  // namespace restock::vending
