// What a visit today is worth, for any load.
//
// Take the site at the limits' prices (fleet_bound.cpp), with its cost rate α. Against that rate, a stretch
// T from the levels y gains V(T, y) = (α − Σ λb)·T + Σ b·E min(D(T), y). Let T₀ be the shortest cycle. Then
// waiting gains W(y) = max over T of V(T, y) − V(T₀, y), and a refill to y is worth V(T₀, y) + W(y). A lower
// y has a shorter best T, which allows for the next visit coming sooner. At today's levels x,
//
//     worth = Δ·(risk − α)⁺ − W(x) + V(T₀, y) + W(y) + what the units would cost later at their price.
//
// That W picks its T in advance, and the true rule watches the site, which gains more. For the full site the
// truth is known, since its refill is worth just a visit's cost. So W is scaled to be right there, and is
// then right where it ends too; in between it is an estimate.
#pragma once

#include "restock/dispatch.hpp"

namespace restock::vending {

/// A site as it is today.
struct SiteToday {
  std::vector<int> levels;
  std::vector<int> missing;       ///< The units that a van that is called now can expect to put in.
  double cost_of_waiting = 0;     ///< Δ·(risk − α), at the prices.
  double last_chance = HUGE_VAL;  ///< To call, within the longest cycle.
};

class SiteWorth {
 public:
  /// `cost_rate` is α. The site must outlive this.
  SiteWorth(const FleetSite& site, const FleetBound& prices, double cost_rate);

  double whole(const SiteToday& today) const;
  /// What a whole fill and its visit would cost at the limits' prices, beyond the visit's own cost.
  double charge(const SiteToday& today) const;
  /// It takes the least needed pack out of a whole fill, again and again.
  std::vector<FillStep> steps(const SiteToday& today) const;

 private:
  /// For each T: b·E min(D(T), level).
  const double* sales(std::size_t item, int level) const {
    return &sales_[(first_rungs_[item] + level) * times_.size()];
  }
  std::vector<double> gains_from(const std::vector<int>& levels) const;
  /// The best T for a refill with these gains V, and its worth.
  std::pair<std::size_t, double> best_cycle(const std::vector<double>& gains) const;
  double unit_worth(std::size_t item) const;
  double later_cost(const SiteToday& today) const;

  const FleetSite& site_;
  double unit_price_;
  double visit_charge_;
  std::vector<double> times_;  ///< From T₀.
  std::vector<std::size_t> first_rungs_;
  std::vector<double> sales_;
  double empty_gain_rate_ = 0;  ///< α − Σ λb
  double scale_ = 1;
  double whole_refill_ = 0;
};

}  // namespace restock::vending
