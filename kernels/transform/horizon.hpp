// What a pass has to cover: each item's rows, and the time by which a cycle has all but surely ended.
#pragma once

#include "transform/site_tables.hpp"
#ifndef __CUDACC__
#include "transform/tile_cpu.hpp"
#endif

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// Chooses each item's rows, and returns the most by which they misstate the site's rise.
///
/// Rungs that rise above `reach` are dropped, which changes nothing below it. For single units, rungs within
/// `negligible` of the item's least or greatest rise share a row.
RESTOCK_TEAM inline double choose_rows(const SiteView& site, double reach, double negligible) {
  return Team::sum(site.item_count, [&](int index) {
    const ItemParameters item = site.items[index];
    const double* rise = site.memory.rise + item.first_rung;
    const int rungs = smaller(rungs_of(item.slots, site.floor), limit_of(item.slots, site.floor));
    const int kept = count_leading(rungs, [=](int k) { return rise[k] <= reach; });
    if (item.first_size != kSingleUnits) {
      site.memory.rows[index] = {0, kept, kept == rungs && !site.has_floor()};
      return 0.0;
    }
    const double top = rise[kept - 1];
    const int first = count_leading(kept, [=](int k) { return rise[k] <= negligible; }) - 1;
    int last = kept - 1;
    if (kept == rungs)
      last = larger(first, count_leading(kept, [=](int k) { return rise[k] < top - negligible; }));
    site.memory.rows[index] = {first, last - first + 1, kept == rungs};
    return larger(rise[first], top - (last > first ? rise[last] : 0.0));
  });
}

/// Sets each row's discount to exp(−tilt·rise).
RESTOCK_TEAM inline void discount_rows(const SiteView& site, double tilt) {
#ifdef __CUDACC__
  Team::each(site.item_count, [&](int index) {
    const int first_rung = site.items[index].first_rung;
    const Rows rows = site.memory.rows[index];
    site.memory.discount[first_rung] = 1;
    for (int row = 1; row < rows.count; ++row) {
      site.memory.discount[first_rung + row] = exp(-tilt * site.memory.rise[first_rung + rows.first + row]);
    }
  });
#else
  fill_discounts(site, tilt);
#endif
}

/// Finds the horizon. A cycle that has lasted is no younger than a new one, so cutting time at t loses at
/// most the share P(X ≤ span at t) of H and of H′. For every θ ≥ 0 that is at most exp(θ·span)·Π E
/// exp(−θ·rise), by Chernoff's argument. The rows never overstate a rise, so the bound holds for them too.
///
/// Within a few per cent of the greatest rise no tilt is steep enough. A site with a review has no lattice to
/// turn to, so it also tries Markov's inequality on what the rise lacks of its greatest.
class HorizonSearch {
 public:
  RESTOCK_TEAM HorizonSearch(const SiteView& site, double span) : site_(site) {
    constexpr double kNearShare = 0.1;
    if (site.review > 0) {
      const double room =
          Team::sum(site.item_count,
                    [&](int index) { return rise_of_row(index, site.memory.rows[index].count - 1); }) -
          span;
      if (room < kNearShare * span) room_ = room;
    }
    discount_rows(site, kLeastTilt / span);
    Team::each(site.item_count, [&](int index) {
      const int first_rung = site.items[index].first_rung;
      for (int rung = first_rung; rung < first_rung + site.memory.rows[index].count; ++rung) {
        double discount = site.memory.discount[rung];
        for (int k = 0; k < kTiltsPerRow; ++k) {
          site.memory.masses[rung * kTiltsPerRow + k] = discount;
          discount = k + 1 < kTilts ? discount * discount * discount : 0;
        }
      }
    });
  }

  /// A time by which the bound is below `chance`, and not far below, or else the deadline; 0 if there is
  /// neither. The logarithm of the bound is nearly a line in time, so this is the secant method.
  RESTOCK_TEAM double find(double chance, double guess) const {
    constexpr int kMostSteps = 16;
    constexpr double kRoom = 0.12;  // Of the logarithm.
    const double wanted = log(chance);
    const double aim = wanted * (1 + kRoom / 2);
    if (site_.has_deadline() && log_bound(site_.longest_wait) > wanted) return site_.longest_wait;
    double early = 0;
    double late = HUGE_VAL;
    double last_time = guess / 3;
    double last_value = 0;
    double time = guess;
    for (int step = 0; step < kMostSteps; ++step) {
      const double value = log_bound(time);
      if (value > wanted) {
        early = time;
      } else {
        late = time;
        if (value > wanted * (1 + kRoom)) break;
      }
      if (late - early < 0.02 * early) break;
      const double slope = (value - last_value) / (time - last_time);
      last_time = time;
      last_value = value;
      time = slope < 0 ? clamped(time + (aim - value) / slope, time / 2, 2 * time) : 2 * time;
      if (time <= early || time >= late) time = (early + late) / 2;
    }
    late = smaller(late, site_.longest_wait);
    return late < HUGE_VAL ? late : 0;
  }

 private:
  // θ·span takes the values 2, 6, 18, ...: each is three times the last, so a cube gives the next discount.
  static constexpr double kLeastTilt = 2;

  RESTOCK_TEAM double rise_of_row(int index, int row) const {
    return row == 0 ? 0
                    : site_.memory.rise[site_.items[index].first_rung + site_.memory.rows[index].first + row];
  }

  /// E exp(−θX) for each tilt. It leaves each row's mass in the workspace's law.
  RESTOCK_TEAM Numbers<kTilts> tilted_means(double time) const {
    Numbers<kTilts> product{{1, 1, 1, 1, 1, 1}};
#ifdef __CUDACC__
    for (int index = Team::rank(); index < site_.item_count; index += Team::kSize) {
      const int first_rung = site_.items[index].first_rung;
      row_masses(site_, index, time, site_.memory.law + first_rung, 1);
      Numbers<kTilts> mean{};
      for (int rung = first_rung; rung < first_rung + site_.memory.rows[index].count; ++rung) {
        for (int k = 0; k < kTilts; ++k)
          mean.at[k] += site_.memory.law[rung] * site_.memory.masses[rung * kTiltsPerRow + k];
      }
      product = product * mean;
    }
#else
    multiply_tilted_means(site_, time, product.at);
#endif
    return Team::total(product, Times());
  }

  /// What the rise lacks of its greatest on average, from those masses.
  RESTOCK_TEAM double mean_lack() const {
    return Team::sum(site_.item_count, [&](int index) {
      const double* masses = site_.memory.law + site_.items[index].first_rung;
      const int top = site_.memory.rows[index].count - 1;
      return Solo::sum(
          top, [&](int row) { return masses[row] * (rise_of_row(index, top) - rise_of_row(index, row)); });
    });
  }

  RESTOCK_TEAM double log_bound(double time) const {
    const Numbers<kTilts> means = tilted_means(time);
    double least = room_ > 0 ? smaller(0.0, log(mean_lack() / room_ + 1e-300)) : 0;
    double tilt = kLeastTilt;
    for (const double mean : means.at) {
      least = smaller(least, tilt + log(mean + 1e-300));
      tilt *= 3;
    }
    return least;
  }

  const SiteView& site_;
  double room_ = 0;  ///< From the span to the greatest rise, if Markov's inequality is tried.
};

/// The looks that reach a horizon, in whole tiles; 0 if they are too many.
RESTOCK_TEAM inline int looks_until(const SiteView& site, double horizon) {
  constexpr double kMostTiles = 512;
  const double tiles = ceil(horizon / site.review / kTile);
  return tiles > kMostTiles ? 0 : kTile * static_cast<int>(tiles);
}

/// The looks, in whole tiles, after which the chance of a cycle's lasting changes little from one to the
/// next. By the time t at most N = Σ min(λt, Q) customers have mattered, so nothing happens faster than in
/// t/√N. Once that is a review, a sum over looks and an integral differ by about exp(−2π²) of one look's
/// change.
RESTOCK_TEAM inline int looks_until_smooth(const SiteView& site, int most) {
  int looks = kTile;
  for (; looks < most; looks *= 2) {
    const double smooth_from = looks - kEndLooks;
    const double customers = Team::sum(site.item_count, [&](int index) {
      const ItemParameters item = site.items[index];
      return smaller<double>(site.customer_rate(item) * smooth_from * site.review,
                             rungs_of(item.slots, site.floor));
    });
    if (customers <= smooth_from * smooth_from) break;
  }
  return looks;
}

/// The nodes of a pass up to a horizon, with a quadrature of this degree. Its own degree is 0 if it has none.
RESTOCK_TEAM inline Pass pass_until(const SiteView& site, const Frequencies& frequencies, double horizon,
                                    int degree) {
  // A quadrature takes over from the looks only where it saves most of them, since their sum has no error.
  constexpr int kLeastGain = 4;
  constexpr int kMostSmoothLooks = 4096;
  if (site.review == 0) return {frequencies, kTile, horizon, horizon > 0 ? degree : 0};
  if (horizon < site.longest_wait && horizon > kLeastGain * (kTile + degree) * site.review) {
    const int looks = looks_until_smooth(site, kMostSmoothLooks);
    if (looks < kMostSmoothLooks && horizon > kLeastGain * (looks + degree) * site.review)
      return {frequencies, kTile, horizon, looks + degree, false, looks};
  }
  const int looks = looks_until(site, horizon);
  return {frequencies, kTile, smaller(looks * site.review, site.longest_wait), looks, false, looks};
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
