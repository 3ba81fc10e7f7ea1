// Today's decision, from the current levels (Theorem 2).
#pragma once

#include <array>
#include <cmath>

#include "restock/solve.hpp"

namespace restock {

/// From Monday.
using Weekdays = std::array<bool, 7>;
inline constexpr Weekdays kEveryDay{true, true, true, true, true, true, true};

/// How an item's coming demand differs from Poisson demand at its rate. It is negative binomial.
struct ItemOutlook {
  double bursts = 1;  ///< The variance of a day's demand, over its mean.
  /// The days in stock that its rate rests on; the fewer, the less sure that is.
  double exposure = HUGE_VAL;
  double unseen = 0;  ///< Its level is so many days old.
};

/// What a log has taught beyond the rates. Time is then in days, and the site needs a review.
struct Outlook {
  double now = 0;                                       ///< In days since 1970, on the local clock.
  std::array<double, 7> weekdays{1, 1, 1, 1, 1, 1, 1};  ///< Each one's demand over the mean, from Monday.
  std::vector<ItemOutlook> items;
  Weekdays visit_days = kEveryDay;  ///< When a van that is called can come.
};

/// What bears on today's decision, besides the site and its levels.
struct Situation {
  std::optional<Outlook> outlook;      ///< With none, demand is as the site's items say.
  std::optional<double> since_refill;  ///< A longest cycle can be kept only if this is known.
  std::optional<double> van_due;       ///< A van is on its way, and comes after this time.
};

struct ItemStatus {
  double fee = 0;                    ///< Its term in ĝ.
  int refill = 0;                    ///< Units that would fill it now.
  double refill_on_arrival = 0;      ///< The same, expected one lead time from now.
  std::optional<int> sales_to_call;  ///< Further demand for this item alone that would call the van.
  bool at_floor = false;
  int level = 0;  ///< As it was given, less the sales that are expected to have gone unseen.
};

struct Decision {
  bool restock = false;
  double ghat = 0;
  double threshold = 0;
  std::vector<ItemStatus> items;
  Provenance provenance;
  /// The time until the van is likely to come: once the expected risk has passed the threshold. None if the
  /// rule never calls.
  std::optional<double> next_visit;
  bool is_due = false;   ///< This is the last chance to call within the longest cycle.
  bool may_call = true;  ///< False if a van that is called now would come on a day with no visits.
};

/// Whether to call a visit now: if the risk ĝ exceeds the threshold, or a level is at the floor. With no
/// `threshold`, the site is solved for α*. `levels` has one entry for each item, at most its slots; anything
/// else throws `InputError`.
RESTOCK_API Decision decide(const Site& site, const std::vector<int>& levels,
                            std::optional<double> threshold = {}, const SolveOptions& options = {},
                            const Context& context = {});

/// The same in a situation. With an outlook this is the rule `learning` of `replay`: the risk is that of the
/// very days until the next chance to call, and the threshold is weighed by their share of demand.
RESTOCK_API Decision decide_today(const Site& site, const std::vector<int>& levels,
                                  const Situation& situation, std::optional<double> threshold = {},
                                  const SolveOptions& options = {}, const Context& context = {});

/// `learning` bounds its thresholds no more closely, since its rates are not known as well.
inline constexpr double kLearningTolerance = 1e-2;

/// Changes a decision for a van that is already on its way, and comes after `due`. Another is called only if
/// it saves more than it costs by then. The refills on arrival are for the first to come.
RESTOCK_API void expect_van(const Site& site, const std::vector<int>& levels, double due, Decision& decision);

/// The least whole packs that hold the units that are expected to be missing, to the nearest unit.
inline int units_to_load(double missing, int pack) {
  return (static_cast<int>(std::lround(missing)) + pack - 1) / pack * pack;
}

/// `decide(site, levels, threshold).restock` for each of many sets of levels, at the cost of one sum each.
RESTOCK_API std::vector<bool> calls_visit(const Site& site, const std::vector<std::vector<int>>& states,
                                          double threshold);

}  // namespace restock
