// The quantile plan and the baselines, as supplies y_t for an estimated rate. Periods are numbered from 1.
#pragma once

#include <algorithm>
#include <vector>

#include "core/poisson.hpp"

namespace restock::kernels {

/// Walks up a Poisson law from just below a given quantile.
class QuantileWalk {
 public:
  // The lower tail is sub-Gaussian, and the median is above the mean less one: no quantile lies below this
  // start.
  RESTOCK_HOST_DEVICE QuantileWalk(double mean, double least_ratio, double least_level)
      : mean_(mean),
        level_(larger(larger(0.0, least_level),
                      floor(mean - 1 - (least_ratio < 0.5 ? sqrt(-2 * mean * log(least_ratio)) : 0.0)))) {
    const PoissonTail tail = poisson_tail(level_, mean);
    mass_ = tail.mass;
    cumulative_ = 1 - tail.at_least + tail.mass;
  }

  RESTOCK_HOST_DEVICE double cumulative() const { return cumulative_; }

  /// The quantile of a ratio, which is at least that of any earlier call.
  RESTOCK_HOST_DEVICE double level_for(double ratio) {
    while (ratio > cumulative_) {
      level_ += 1;
      mass_ *= mean_ / level_;
      cumulative_ = mass_ > 0 || level_ < mean_ ? cumulative_ + mass_ : 1.0;
    }
    return level_;
  }

 private:
  double mean_;
  double level_;
  double mass_;
  double cumulative_;
};

/// Orders of `quantity` whenever the net stock at a period's end is below `below`, on top of the baseline's
/// supply.
struct Reaction {
  double quantity = 0;
  double below = 0;
};

struct PlanRules {
  enum class Baseline { kConstant, kMean, kReactive };

  double stock;
  int lead_time;
  Baseline baseline;
  double reserve;

  /// Until then every plan's supply is the stock.
  RESTOCK_HOST_DEVICE bool can_arrive(int period) const { return period >= lead_time; }

  /// For the reactive baseline, the supply before any reaction.
  RESTOCK_HOST_DEVICE double baseline_supply(double rate, int period) const {
    if (!can_arrive(period) || baseline == Baseline::kReactive) return stock;
    if (baseline == Baseline::kMean) {
      // A product that should be whole must not be rounded up for its last bit.
      const double target = fma(rate, static_cast<double>(period), reserve);
      return larger(stock, ceil(target - 1e-14 * larger(fabs(target), rate * period)));
    }
    const double quantity = rounded(rate);
    const double start = larger(floor(stock / larger(quantity, 1.0)), larger(1.0 * lead_time, 1.0));
    return stock + quantity * larger(0.0, period - start + 1);
  }

  RESTOCK_HOST_DEVICE Reaction reaction(double rate) const {
    return baseline == Baseline::kReactive ? Reaction{rounded(rate), rate} : Reaction{};
  }

 private:
  RESTOCK_HOST_DEVICE static double rounded(double rate) { return floor(rate + 0.5); }
};

/// Calls `run(first, end, y)` for each run of the rising `ratios` whose plans have the supply y in this
/// period.
template <class Run>
void for_each_quantile(const PlanRules& rules, const std::vector<double>& ratios, double rate, int period,
                       Run run) {
  if (!rules.can_arrive(period)) return run(std::size_t{0}, ratios.size(), rules.stock);
  QuantileWalk walk(rate * period, ratios.front(), rules.stock);
  for (std::size_t first = 0; first < ratios.size();) {
    const double level = walk.level_for(ratios[first]);
    const std::size_t end =
        std::upper_bound(ratios.begin() + first, ratios.end(), walk.cumulative()) - ratios.begin();
    run(first, end, level);
    first = end;
  }
}

}  // namespace restock::kernels
