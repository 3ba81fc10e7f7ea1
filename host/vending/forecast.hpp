// What a site can expect from its present levels. Every decision of a day rests on this: that of `decide`, of
// `dispatch`, and of `learning` in a replay. Times count from now.
#pragma once

#include "demand/demand_law.hpp"
#include "vending/weekdays.hpp"

namespace restock::vending {

class Forecast {
 public:
  /// The site is sound. Both must outlive the forecast.
  Forecast(const Site& site, const Situation& situation);

  /// The units that an item is expected to sell by a time, with no refill.
  double sales(std::size_t item, int level, double time) const;
  /// What a van that is called now should bring of each item. `packs` is empty for single units.
  std::vector<int> loads(const std::vector<int>& levels, const std::vector<int>& packs) const;
  /// The cost of the sales that would be lost between two times, with no refill.
  double loss(const std::vector<int>& levels, double from, double to) const;

  /// An item's part of the risk, as it is expected to be after a time.
  double fee(std::size_t item, int level, double after = 0) const;
  double risk(const std::vector<int>& levels, double after = 0) const;
  /// The demand of the days that the risk is for, over that of as many mean ones. It scales the threshold.
  double weight(double after = 0) const;

  /// From now to the next chance to call; 0 if the site is watched all the time.
  double wait() const { return wait_; }
  bool may_call(double after = 0) const;
  /// The first chance to call that is at least so far off.
  std::optional<double> chance_from(double time) const;
  /// The last chance to call within the longest cycle; endless if there is none to keep.
  double last_chance() const;
  bool is_due() const { return last_chance() == 0; }

  /// Whether a van should be called, with `threshold` for a mean day.
  bool calls(const std::vector<int>& levels, double risk, double threshold) const;

 private:
  /// E(D − level)⁺ by a time, from when the level was seen.
  double shortage(std::size_t item, int level, double time) const;
  double days_until(std::size_t item, double time) const;
  bool calls_before_van(const std::vector<int>& levels, bool is_above_threshold, double risk) const;

  const Site& site_;
  const Situation& situation_;
  const Outlook* outlook_;
  CallDays call_days_;
  double now_;
  double wait_;
  std::vector<demand::DemandLaw> laws_;  ///< With no outlook.
};

/// Throws `InputError` unless they fit each other.
void check_situation(const Site& site, const Situation& situation);

inline bool is_at_floor(const Site& site, int level) { return site.floor && level <= *site.floor; }

/// For a site whose α* no method can bound: the best fixed cycle's cost stands in, with wide bounds.
Cost rough_optimum(const Site& site);
/// The same with a warning.
Evaluation stand_in_for_optimum(const Site& site);

/// α* for a site as it has been learned, with no floor; or else its stand-in.
Evaluation learned_optimum(Site site, const SolveOptions& options, const Context& context);

}  // namespace restock::vending
