// The quantile plan and the baselines, as supplies y_t for an estimated rate. Periods are numbered from 1.
#pragma once

#include <algorithm>
#include <vector>

#include "restock/per.hpp"

namespace restock::newsvendor {

/// The distinct critical ratios c/(c+h) of a study's cells, rising. A quantile plan depends on nothing else
/// of a cell.
std::vector<double> critical_ratios(const PerStudy& study);
std::size_t ratio_index(const std::vector<double>& ratios, double holding_cost, double shortage_cost);

/// Calls `run(first, end, y)` for each run of consecutive ratios whose plans have the supply y in this
/// period.
template <class Run>
void for_each_quantile(const PerStudy& study, const std::vector<double>& ratios, double rate, int period,
                       Run run);

/// For the reactive baseline, the supply before any reaction.
double baseline_supply(const PerStudy& study, double rate, int period);
double rounded_rate(double rate);

/// The rates that the plans may estimate, and their chances.
struct Estimates {
  std::vector<double> rates;
  std::vector<double> chances;
};
Estimates possible_estimates(const PerStudy& study, double negligible);

/// Walks up a Poisson law from just below a given quantile.
class QuantileWalk {
 public:
  QuantileWalk(double mean, double least_ratio, double least_level);

  double level() const { return level_; }
  double cumulative() const { return cumulative_; }
  void step() {
    mass_ *= mean_ / ++level_;
    cumulative_ = mass_ > 0 || level_ < mean_ ? cumulative_ + mass_ : 1.0;
  }

 private:
  double mean_;
  double level_;
  double mass_;
  double cumulative_;
};

template <class Run>
void for_each_quantile(const PerStudy& study, const std::vector<double>& ratios, double rate, int period,
                       Run run) {
  if (period < study.lead_time) return run(std::size_t{0}, ratios.size(), 1.0 * study.stock);
  std::size_t first = 0;
  for (QuantileWalk walk(rate * period, ratios.front(), study.stock); first < ratios.size(); walk.step()) {
    if (ratios[first] > walk.cumulative()) continue;
    const std::size_t end =
        std::upper_bound(ratios.begin() + first, ratios.end(), walk.cumulative()) - ratios.begin();
    run(first, end, walk.level());
    first = end;
  }
}

}  // namespace restock::newsvendor
