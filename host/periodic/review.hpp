// An item under one review interval T. Y is the demand over the lead time and a uniform part of the interval,
// so the net stock at a random moment is R − Y.
#pragma once

#include <memory>

#include "demand/loss_table.hpp"
#include "restock/periodic.hpp"

namespace restock::periodic {

inline constexpr double kMostUnits = 1e7;

/// Throws unless the item makes sense, and has exactly one of a shortage cost and a target.
void check_item(const PeriodicItem& item);

class Review {
 public:
  virtual ~Review() = default;

  virtual double stock(double level) const = 0;          ///< E(R − Y)⁺
  virtual double backlog(double level) const = 0;        ///< E(Y − R)⁺
  virtual double service_level(double level) const = 0;  ///< P(Y ≤ R)
  virtual double fill_rate(double level) const = 0;
  virtual double closing_backlog(double level) const = 0;  ///< E(X(L + T) − R)⁺

  /// The least R that meets the item's target, or that is cheapest.
  double best_level() const;

  double inventory_cost(double level) const {
    return item_.holding_cost * stock(level) + item_.shortage_cost * backlog(level);
  }
  double cost(double level) const {
    return (item_.fixed_cost > 0 ? item_.fixed_cost / interval_ : 0.0) + inventory_cost(level);
  }

  /// G(R, L + T): the cost rate just before a delivery. The cost falls with T while this is below it.
  double closing_cost(double level) const;

  /// The fill rate if the item has a target for that, and otherwise the service level.
  double service(double level) const { return item_.fill_rate ? fill_rate(level) : service_level(level); }

  PeriodicPolicy policy(double level) const {
    return {level, interval_, cost(level), service_level(level), fill_rate(level)};
  }

  /// Levels outside this range are never the best.
  virtual std::pair<double, double> levels() const = 0;

 protected:
  Review(const PeriodicItem& item, double interval) : item_(item), interval_(interval) {}

  const PeriodicItem& item_;
  double interval_;
};

/// Makes an item's reviews. It keeps what they share, and must outlive them.
class Reviews {
 public:
  explicit Reviews(PeriodicItem item);

  const PeriodicItem& item() const { return item_; }
  const demand::DemandLaw& demand() const { return demand_; }
  void set_fixed_cost(double fixed_cost) { item_.fixed_cost = fixed_cost; }
  std::unique_ptr<Review> every(double interval) const;

  /// The law of X(time), for demand in whole units.
  demand::Window law_at(double time) const;

 private:
  PeriodicItem item_;
  demand::DemandLaw demand_;
  demand::Window lead_law_;
};

std::unique_ptr<Review> brownian_review(const PeriodicItem& item, double interval);

/// E[((X(time) − level)⁺)²] / 2, for Brownian demand.
double brownian_second_loss(const PeriodicItem& item, double level, double time);

}  // namespace restock::periodic
