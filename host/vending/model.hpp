// A checked site, as the tables that every method starts from.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "core/expect.hpp"
#include "demand/demand_law.hpp"
#include "restock/site.hpp"
#include "transform/fixed_cycle.hpp"

namespace restock::vending {

inline constexpr int kNoLimit = std::numeric_limits<int>::max();

using kernels::kTie;

inline double with_ties(double threshold) { return threshold * (1 + kTie); }

struct ModelItem {
  std::size_t index;  ///< In the site.
  int slots;
  double stockout_cost;
  demand::DemandLaw demand;
  std::vector<double> fees;  ///< The item's term in ĝ after 0 to `slots` units of demand.
  int limit;                 ///< This much demand calls a visit whatever ĝ is.

  double fee(int demanded) const {
    RESTOCK_EXPECT(demanded >= 0);
    return fees[std::min(demanded, slots)];
  }
  double rise(int demanded) const { return fee(demanded) - fees[0]; }
  double largest_rise() const { return rise(limit - 1); }

  /// The mean units that are sold within `time`, from this level.
  double expected_sales(double time, int level) const {
    return std::max(0.0, demand.rate() * time - demand.shortage(time, std::max(level, 0)));
  }

  /// The least demand that calls a visit by itself when ĝ may rise by `span`; `kNoLimit` if there is none.
  int limit_within(double span) const;

  /// Whether its level can have any bearing on when to call.
  bool matters() const { return limit != kNoLimit || fees.back() > fees.front(); }
};

/// Its totals are the kernel's, but for `largest_rise`, which changes with the items' limits and stays 0.
struct Model : kernels::SiteTotals {
  explicit Model(const Site& site);

  /// Also calls when a level is at or below its point. There is one point for each of the site's items.
  void add_reorder_points(const Site& site, const std::vector<int>& points);

  /// Whether the rule with this threshold calls as soon as the site is full, or never before the deadline.
  bool always_calls(double threshold) const {
    return limit_at_full || longest_wait == 0 || span(threshold) < 0;
  }
  bool never_calls(double threshold) const { return !has_limit && with_ties(threshold) >= empty_risk; }

  std::vector<ModelItem> items;  ///< Those with demand.
  double fixed_cost;
  double lead_time;      ///< The shortest cycle: τ, and with a review the time to the first look as well.
  double drive_time;     ///< τ
  double review;         ///< Δ, or 0.
  double longest_cycle;  ///< Endless if there is none.
  double longest_wait;   ///< The deadline for a call, from the end of the shortest cycle.
  bool has_batches = false;
  bool has_floor = false;
  bool has_limit = false;  ///< From a floor, reorder points or a threshold.
  bool limit_at_full = false;

  bool has_deadline() const { return longest_wait < HUGE_VAL; }
  double full_cost() const { return fixed_cost + full_shortage; }  ///< G(Q)
};

/// Whether they are anything but the default, which is sound and needs no check.
inline bool describes_batches(const Batches& batches) {
  return !batches.sizes.empty() || batches.mean != 1 || batches.cv2 != 0;
}
bool is_single_units(const Batches& batches);

/// Whether it is a sound amount, and some cycle that takes time fits into it.
bool allows_a_cycle(double longest_cycle, double lead_time, double review);

/// The part of `check_site` that concerns the items.
void check_items(std::span<const Item> items);

inline constexpr double kHighestThreshold = 1e100;
void check_threshold(double threshold);
void check_levels(const Site& site, const std::vector<int>& levels);

/// Each of the site's items' terms in ĝ.
std::vector<double> item_fees(const Site& site, const Model& model, const std::vector<int>& levels);

}  // namespace restock::vending
