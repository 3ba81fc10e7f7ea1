// The rates at which an item loses units, by its level; times its stockout cost, they are its fees. They
// follow from the tails T(i) = P(D ≥ i) of its demand, for i up to its slots, wherever those come from.
#pragma once

#include "core/host_device.hpp"

namespace restock::kernels {

/// Writes E(D − level)⁺ by level, less its value at the slots. The sum starts from the small end, so that it
/// keeps its digits.
RESTOCK_HOST_DEVICE inline void fill_added_shortages(const double* tails, int slots, double* added) {
  added[slots] = 0;
  for (int level = slots; level > 0; --level) added[level - 1] = added[level] + tails[level];
}

/// Customers who take so many units, and how often they come. Those who take more than the slots may be
/// lumped at their mean.
struct Customers {
  double units;
  double rate;
};

/// For a site that is watched all the time, from the tails at the lead time. A customer for k units then
/// lacks T(i) + T(i − 1) + ... + T(i − k + 1) of them on average, where T is 1 below 0. `customers(j)` gives
/// each of `kinds` kinds, and `rate` is in units.
template <class CustomersAt>
RESTOCK_HOST_DEVICE void fill_loss_rates(const double* tails, const double* added_shortages, int slots,
                                         double rate, int kinds, CustomersAt customers, double* losses) {
  losses[0] = rate;
  for (int level = 1; level <= slots; ++level) {
    double sum = 0;
    for (int kind = 0; kind < kinds; ++kind) {
      const Customers some = customers(kind);
      const int lowest = static_cast<int>(larger(0.0, level - some.units));
      sum += some.rate * (tails[level] + (added_shortages[lowest] - added_shortages[level - 1]) +
                          larger(0.0, some.units - level));
    }
    losses[level] = smaller(sum, losses[level - 1]);
  }
}

/// For a site with a review: the mean rate over the wait for the next look, from the units that it loses.
RESTOCK_HOST_DEVICE inline double reviewed_loss_rate(double lost, double looks_per_time, double most_rate) {
  return clamped(lost * looks_per_time, 0.0, most_rate);
}

/// That by level: the mean rate between the lead time and one review later, from the tails at both
/// times and what the full item loses between them. One unit less in stock loses one more if demand reaches
/// the level. `losses` may be where `later` is.
RESTOCK_HOST_DEVICE inline void fill_reviewed_loss_rates(const double* soon, const double* later, int slots,
                                                         double rate, double lost_when_full, double review,
                                                         double* losses) {
  const double looks = 1 / review;
  double lost = larger(0.0, lost_when_full);
  for (int level = slots; level > 0; --level) {
    const double step = larger(0.0, later[level] - soon[level]);
    losses[level] = reviewed_loss_rate(lost, looks, rate);
    lost += step;
  }
  losses[0] = rate;
}

}  // namespace restock::kernels
