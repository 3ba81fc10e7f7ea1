// Follows a site's demand from what its machines record, and knows nothing of the future.
//
// An item's sales and its time in stock both decay, and their ratio is its rate. That is run at several
// half-lives side by side, and the one that has forecast the site's own past best is used. Time is weighed by
// the site's profile of weekdays. The errors of the forecasts give each item's variance, over one step and
// over a week.
#pragma once

#include <array>
#include <vector>

#include "restock/site.hpp"

namespace restock::vending {

/// What one item did in one step.
struct Observed {
  double units = 0;
  double stocked_share = 1;  ///< Of the step, for which it had stock.
  double price = 0;          ///< 0 if none was seen.
};

class Learner {
 public:
  /// Of the items it takes the slots, and the stockout cost of one that has no price. Times are days since
  /// 1970. With `keeps_costs`, an item that has a rate keeps its stockout cost too.
  Learner(const std::vector<Item>& items, bool keeps_costs);

  /// The step lies within one day.
  void observe(double from, double to, const std::vector<Observed>& observed);

  /// The days from `from` to `to`, each weighed by its weekday's share of demand.
  double weighted_days(double from, double to) const;

  /// The cost of the sales that would be lost between two times from `now`, with no refill.
  double expected_loss(const std::vector<int>& levels, double now, double from, double to) const;

  /// Today's rates and prices, with batches that give the variance of a week. An item that has not been sold
  /// has no demand.
  std::vector<Item> items() const;

 private:
  static constexpr std::array<double, 6> kHalfLives{7, 14, 28, 56, 112, 448};

  struct Errors {
    double squares = 0;
    double expected = 0;
  };
  struct ItemState {
    bool is_known = false;
    std::array<double, kHalfLives.size()> sales{};
    std::array<double, kHalfLives.size()> exposure{};
    Errors by_step;
    Errors by_week;
    double week_rate = 0;  ///< As it was forecast when the week began.
    double week_units = 0;
    double week_exposure = 0;

    double rate(std::size_t speed) const { return sales[speed] / exposure[speed]; }
  };

  void start_item(ItemState& state, double units, double days) const;
  void score(const ItemState& state, double units, double exposure);
  void close_week();
  void update_weights();
  static double dispersion(const Errors& own, const Errors& site);

  bool keeps_costs_;
  std::vector<Item> items_;
  std::vector<ItemState> states_;
  std::array<double, kHalfLives.size()> scores_{};
  std::size_t speed_ = 2;
  Errors site_by_step_;
  Errors site_by_week_;
  double days_in_week_ = 0;
  std::array<double, 7> weekday_units_{};
  std::array<double, 7> weekday_expected_{};
  std::array<double, 7> weights_{1, 1, 1, 1, 1, 1, 1};
};

/// From Monday, as 0.
int weekday_of(double time);

}  // namespace restock::vending
