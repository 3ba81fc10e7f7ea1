// Symbols and equations are those of Sindermann, Gel and Erkip, "Optimal Replenishment Policies for
// Industrial Vending Machines". Time has one unit throughout, the caller's own.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "restock/batches.hpp"
#include "restock/export.hpp"

namespace restock {

inline constexpr int kMostItems = 100'000;
inline constexpr int kMostSlotsPerItem = 1'000'000;
inline constexpr int kMostSlotsPerSite = 20'000'000;

struct Item {
  std::string name;
  int slots = 0;             ///< Q
  double rate = 0;           ///< λ: mean units demanded per unit of time
  double stockout_cost = 0;  ///< b: the cost of each unit that is demanded and missing
  Batches batches;
};

struct Site {
  std::vector<Item> items;
  double fixed_cost = 0;     ///< A: the cost of a visit
  double lead_time = 0;      ///< τ: from the call to the refill
  std::optional<int> floor;  ///< I_min: a level at or below it always calls a visit. Fixed cycles ignore it.
  /// Δ: the site is looked at only this often, and the van is called at a look. With none, it is watched all
  /// the time.
  std::optional<double> review;
  /// The unit of time is known to be a day. It changes no number, only the words of reports.
  bool in_days = false;
  /// T: the most time from one refill to the next. A rule calls at its threshold, or else just in time for
  /// that.
  std::optional<double> longest_cycle;
};

struct Policy {
  enum class Kind {
    kOptimal,         ///< The trigger rule at α* (Theorem 2).
    kAlphaG,          ///< The trigger rule at α_G (eq. 14).
    kAlphaGhat,       ///< The trigger rule at α_ĝ (eq. 15).
    kTrigger,         ///< Call once ĝ exceeds `value`.
    kCycle,           ///< Refill every `value` units of time.
    kOptimalCycle,    ///< Refill every T* (eq. 20), or every lead time if that is longer.
    kIntegerCycle,    ///< The best whole-number cycle that is no shorter than the lead time.
    kReorder,         ///< Call once any level is at or below its point.
    kOptimalReorder,  ///< The cheapest such points.
  };

  Kind kind = Kind::kOptimal;
  double value = 0;
  std::vector<int> reorder_points;
};

/// Reads `optimal`, `alpha-g`, `alpha-ghat`, `trigger:7.5`, `cycle:2`, `cycle:optimal`, `cycle:integer`,
/// `reorder:0,2` or `reorder:optimal`. Throws `InputError` for anything else.
RESTOCK_API Policy parse_policy(std::string_view text);

/// The text that `parse_policy` reads back to the same policy.
RESTOCK_API std::string to_string(const Policy& policy);

/// Throws `InputError`, naming the item, unless the site has items, its numbers are finite and not negative,
/// and its batches are laws; and `LimitError` beyond the limits above. Every function that takes a site does
/// this first.
RESTOCK_API void check_site(const Site& site);

// In these three, `levels` has one entry for each item, at most its slots; anything else throws `InputError`.

/// G (eq. 1): the visit, and the units lost by the time that it arrives, if it is called at these levels.
/// A level below zero counts units that are already lost.
RESTOCK_API double stopping_cost(const Site& site, const std::vector<int>& levels);

/// The risk ĝ (eq. 10): how fast G is growing at these levels.
RESTOCK_API double ghat(const Site& site, const std::vector<int>& levels);

/// ρ (eq. 12): the chance that demand, one unit at a time, passes through these levels on its way down. Batch
/// demand throws `InputError`.
RESTOCK_API double visit_probability(const Site& site, const std::vector<int>& levels);

}  // namespace restock
