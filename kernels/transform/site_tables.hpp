// An item's demand laws and fees, and their sums over the site.
#pragma once

#include "core/fees.hpp"
#include "core/tails.hpp"
#include "transform/workspace.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// Below this, a mass is worked out afresh, and not from its neighbour.
inline constexpr double kLeastCarriedMass = 1e-290;

/// P(D = n) for n below `count`, by Panjer's recursion P(n) = (νt/n)·Σ k·P(Y = k)·P(n − k).
RESTOCK_TEAM inline void compound_law(const double* sizes, double time, int count, double* law, int stride) {
  const double customers = sizes[0] * time;
  if (count > 0) law[0] = exp(-customers);
  for (int n = 1; n < count; ++n) {
    double sum = 0;
    for (int k = 1; k <= n; ++k) sum += k * sizes[k] * law[(n - k) * stride];
    law[n * stride] = sum * customers * reciprocal(n);
  }
}

/// The units sold per unit of time, once demand with this law has come to an item that started at `level`:
/// ν·Σ P(D = n)·E min(Y, level − n).
RESTOCK_TEAM inline double sales_rate(const double* sizes, const double* law, int level) {
  double at_least = 1;  // P(Y ≥ stock)
  double taken = 0;     // E min(Y, stock)
  double sum = 0;
  for (int stock = 1; stock <= level; ++stock) {
    taken += at_least;
    sum += law[level - stock] * taken;
    at_least = larger(0.0, at_least - sizes[stock]);
  }
  return sizes[0] * sum;
}

/// The masses of an item's rows at `time`, `stride` apart. `none` is exp(−λt).
RESTOCK_TEAM inline void row_masses(const SiteView& site, int index, double time, double none, double* masses,
                                    int stride) {
  const ItemParameters item = site.items[index];
  const Rows rows = site.memory.rows[index];
  const int plain_rows = rows.is_open ? rows.count - 1 : rows.count;
  const double mean = item.rate * time;
  double taken = 0;
  if (item.first_size != kSingleUnits) {
    compound_law(site.sizes + item.first_size, time, plain_rows, masses, stride);
    for (int row = 0; row < plain_rows; ++row) taken += masses[row * stride];
  } else if (plain_rows > 0) {
    double mass = 0;
    if (rows.first <= kMostCountedLevel && mean < kLargestCountedMean) {
      mass = none;
      taken = mass;
      for (int count = 1; count <= rows.first; ++count) {
        mass *= mean * reciprocal(count);
        taken += mass;
      }
    } else {
      const PoissonTail tail = poisson_tail(rows.first, mean);
      mass = tail.mass;
      taken = 1 - tail.at_least + mass;
    }
    masses[0] = taken;
    for (int row = 1; row < plain_rows; ++row) {
      const int count = rows.first + row;
      mass = mass < kLeastCarriedMass && count < mean ? poisson_mass(count, mean)
                                                      : mass * (mean * reciprocal(count));
      masses[row * stride] = mass;
      taken += mass;
    }
  }
  if (!rows.is_open) return;
  const double at_limit =
      site.has_floor() ? poisson_tail(limit_of(item.slots, site.floor), mean).at_least : 0.0;
  masses[plain_rows * stride] = larger(0.0, 1 - taken - at_limit);
}

RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline void row_masses(const SiteView& site, int index, double time,
                                                        double* masses, int stride) {
  row_masses(site, index, time, exp(-site.items[index].rate * time), masses, stride);
}

/// What a full item brings to the site's sums.
struct FullItem {
  double fee;
  double shortage;  ///< E(D(τ) − Q)⁺
};

/// Poisson demand at an item's slots.
struct AtSlots {
  double at_least;
  double mass;
  double shortage;
};

/// All three follow from the tail one level higher.
RESTOCK_TEAM inline AtSlots poisson_at_slots(int slots, double mean, PoissonTail above) {
  if (slots == 0) return {1, exp(-mean), mean};
  const double mass =
      above.mass < kLeastCarriedMass ? poisson_mass(slots, mean) : above.mass * ((slots + 1) / mean);
  return {smaller(1.0, above.at_least + mass), mass, poisson_shortage(slots, mean, above)};
}

/// With single units, `fill_loss_rates` comes to λ·P(D(τ) ≥ level). So each unit of demand adds λb times one
/// mass, and no rise is a difference.
RESTOCK_TEAM inline FullItem tabulate_single_units(const SiteView& site, const ItemParameters& item,
                                                   PoissonTail above) {
  double* rise = site.memory.rise + item.first_rung;
  const double mean = item.rate * site.lead_time;
  const double empty_fee = item.rate * item.stockout_cost;
  const AtSlots full = poisson_at_slots(item.slots, mean, above);
  const double inverse = 1 / mean;
  double mass = full.mass;
  rise[0] = 0;
  for (int demanded = 1; demanded <= item.slots; ++demanded) {
    const int level = item.slots - demanded;
    mass = mass < kLeastCarriedMass ? poisson_mass(level, mean) : mass * ((level + 1) * inverse);
    rise[demanded] = rise[demanded - 1] + empty_fee * mass;
  }
  return {empty_fee * full.at_least, full.shortage};
}

/// Writes P(D(time) ≥ level) for each level up to the slots, and returns E(D(time) − Q)⁺.
RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline double fill_tails(const SiteView& site, const ItemParameters& item,
                                                          double time, double* tails) {
  const double mean = item.rate * time;
  if (item.first_size == kSingleUnits) {
    const AtSlots full = poisson_at_slots(item.slots, mean, poisson_tail(item.slots + 1.0, mean));
    const double inverse = 1 / mean;
    double mass = full.mass;
    tails[item.slots] = full.at_least;
    for (int level = item.slots - 1; level >= 0; --level) {
      mass = mass < kLeastCarriedMass ? poisson_mass(level, mean) : mass * ((level + 1) * inverse);
      tails[level] = tails[level + 1] + mass;
    }
    return full.shortage;
  }
  compound_law(site.sizes + item.first_size, time, item.slots, tails + 1, 1);
  double shortage = mean;
  tails[0] = 1;
  for (int level = 1; level <= item.slots; ++level) {
    tails[level] = larger(0.0, tails[level - 1] - tails[level]);
    shortage -= tails[level];
  }
  return larger(0.0, shortage);
}

/// The loss rates of an item with batches. The sizes beyond its rungs are one more kind of customer.
RESTOCK_TEAM inline void fill_batch_losses(const SiteView& site, const ItemParameters& item,
                                           const double* tails, const double* added_shortages,
                                           double* losses) {
  const double* sizes = site.sizes + item.first_size;
  double large_rate = sizes[0];
  double large_units = item.rate;
  int largest = 0;
  for (int size = 1; size <= item.slots; ++size) {
    large_rate -= sizes[0] * sizes[size];
    large_units -= sizes[0] * sizes[size] * size;
    if (sizes[size] > 0) largest = size;
  }
  // What is left may be rounding alone, and the least rate keeps their units finite.
  large_rate = larger(large_rate, kLastDigit * kLastDigit * sizes[0]);
  const Customers large{larger(item.slots + 1.0, large_units / large_rate), large_rate};
  const auto customers = [=](int size) {
    return size == 0 ? large : Customers{1.0 * size, sizes[0] * sizes[size]};
  };
  fill_loss_rates(tails, added_shortages, item.slots, item.rate, largest + 1, customers, losses);
}

/// With batches or a review.
RESTOCK_TEAM inline FullItem tabulate_from_tails(const SiteView& site, const ItemParameters& item) {
  double* shortage = site.memory.shortage + item.first_rung;
  double* tails = site.memory.law + item.first_rung;
  double* losses = site.memory.discount + item.first_rung;
  double full_shortage = fill_tails(site, item, site.drive_time, tails);
  if (site.review > 0) {
    const double lost = fill_tails(site, item, site.drive_time + site.review, losses) - full_shortage;
    fill_reviewed_loss_rates(tails, losses, item.slots, item.rate, lost, site.review, losses);
    if (site.lead_time != site.drive_time) full_shortage = fill_tails(site, item, site.lead_time, tails);
  }
  fill_added_shortages(tails, item.slots, shortage);
  if (site.review == 0) fill_batch_losses(site, item, tails, shortage, losses);
  for (int level = 0; level <= item.slots; ++level) {
    site.memory.rise[item.first_rung + item.slots - level] =
        item.stockout_cost * (losses[level] - losses[item.slots]);
    shortage[level] += full_shortage;
  }
  return {item.stockout_cost * losses[item.slots], full_shortage};
}

struct SiteTotals {
  double customer_rate;  ///< Λ
  double full_shortage;  ///< G(Q) − A
  double full_risk;      ///< ĝ(Q)
  double empty_risk;     ///< Σ λb
  double stock_value;    ///< Σ bQ
  double largest_rise;   ///< At which no item has reached its limit.

  /// How far the risk may rise from the full site before it exceeds the threshold.
  RESTOCK_TEAM double span(double threshold) const { return threshold * (1 + kTie) - full_risk; }
};

/// Fills in the workspace's rises, shortages and fees.
RESTOCK_TEAM inline SiteTotals tabulate_site(const SiteView& site) {
  const auto is_plain = [&](const ItemParameters& item) {
    return site.review == 0 && item.first_size == kSingleUnits;
  };
  const auto ask = [&](int index) {
    const ItemParameters item = site.items[index];
    return is_plain(item) ? TailAt{item.slots + 1.0, item.rate * site.lead_time} : TailAt{};
  };
  const Numbers<6> sums = sum_over_tails<Team>(site.item_count, ask, [&](int index, PoissonTail above) {
    const ItemParameters item = site.items[index];
    const FullItem full =
        is_plain(item) ? tabulate_single_units(site, item, above) : tabulate_from_tails(site, item);
    site.memory.fee[index] = full.fee;
    double* rise = site.memory.rise + item.first_rung;
    for (int k = item.slots + 1; k < rungs_of(item.slots, site.floor); ++k) rise[k] = rise[item.slots];
    return Numbers<6>{{site.customer_rate(item), item.stockout_cost * full.shortage, full.fee,
                       item.rate * item.stockout_cost, item.stockout_cost * item.slots,
                       rise[smaller(item.slots, limit_of(item.slots, site.floor) - 1)]}};
  });
  return {sums.at[0], sums.at[1], sums.at[2], sums.at[3], sums.at[4], sums.at[5]};
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
