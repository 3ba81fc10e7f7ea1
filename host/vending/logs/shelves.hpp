// A replayed site, and the tally of one policy's run over its sales.
#pragma once

#include "vending/logs/timeline.hpp"

namespace restock::vending {

struct ReplayedSite {
  const Timeline& timeline;
  const Site& site;
  const Model& model;
  CallDays call_days;  ///< With no review, those of daily looks.
  double first_look;   ///< The looks are whole reviews from it.
  double minutes;

  double days() const { return static_cast<double>(timeline.days()); }
  /// The time of a look, by its number. `looks_until` gives the number of the last look up to a time.
  double look(double number) const { return first_look + number * call_days.review; }
  double looks_until(double time) const {
    return std::floor((time + kMoment - first_look) / call_days.review);
  }
  bool may_call_at(double time) const { return call_days.allow(timeline.first_day() + time); }
};

struct PolicyRun {
  double start = 0;
  double visits = 1;
  std::vector<double> visit_times;  ///< With the start. A cycle of over 100,000 visits lists none after it.
  std::vector<std::int64_t> lost_by_item;
  std::vector<double> lost_by_day;  ///< The cost.
  std::vector<RiskPoint> risk;
  double forecast = 0;           ///< Of `learning`: the sum of what it expected each step to cost,
  double forecast_variance = 0;  ///< how far the true cost may be from that,
  double threshold = 0;          ///< and its last threshold.
};

/// Demand since the last refill. A refill only starts a new round, so it costs nothing for items that stay
/// idle.
class Shelves {
 public:
  Shelves(const Site& site, double start, std::int64_t days) : site_(site), shelves_(site.items.size()) {
    run.start = start;
    run.visit_times = {start};
    run.lost_by_item.assign(site.items.size(), 0);
    run.lost_by_day.assign(days, 0.0);
  }

  std::int64_t demanded(int item) const {
    return shelves_[item].round == run.visits ? shelves_[item].demanded : 0;
  }
  int level(int item) const {
    return static_cast<int>(std::max<std::int64_t>(0, site_.items[item].slots - demanded(item)));
  }

  /// Returns the units that were served.
  int sell(const SaleEvent& sale) {
    const int served = std::min(sale.units, level(sale.item));
    shelves_[sale.item] = {run.visits, demanded(sale.item) + sale.units};
    if (served == sale.units) return served;
    run.lost_by_item[sale.item] += sale.units - served;
    run.lost_by_day[static_cast<std::size_t>(sale.time)] +=
        (sale.units - served) * site_.items[sale.item].stockout_cost;
    return served;
  }

  void refill(double time) {
    run.visits += 1;
    run.visit_times.push_back(time);
  }

  PolicyRun run;

 private:
  struct Shelf {
    double round = 0;
    std::int64_t demanded = 0;
  };

  const Site& site_;
  std::vector<Shelf> shelves_;
};

}  // namespace restock::vending
