// Follows a site's demand from what its machines record, a day at a time, and knows nothing of the future.
//
// An item's sales and its time in stock both decay, and their ratio is its rate. That is run at several
// half-lives side by side, and the one that has forecast the site's own past best is used. Time is weighed by
// the site's profile of weekdays. The errors of the forecasts give each item's variance, over one day and
// over a week.
#pragma once

#include <array>
#include <vector>

#include "vending/logs/cycle_losses.hpp"

namespace restock::vending {

/// What one item did in one day.
struct Observed {
  double units = 0;
  double stocked_share = 1;  ///< Of the day, for which it had stock.
  double price = kNoPrice;
};

class Learner {
 public:
  /// Of the items it takes the stockout cost of one that has no price. With `keeps_costs`, an item that has a
  /// rate keeps its stockout cost too.
  Learner(const std::vector<Item>& items, bool keeps_costs);

  /// `day` is its midnight, in days since 1970. Days before the site's first sale do not count.
  void observe(double day, const std::vector<Observed>& observed);

  /// Gives the items today's rates and prices, with batches that give the variance of a week, and the outlook
  /// its weekdays and items. An item that has not been sold has no demand.
  void describe(std::vector<Item>& items, Outlook& outlook) const;

  /// The variance of the site's whole rate, over its square.
  double uncertainty() const;

 private:
  static constexpr std::array<double, 6> kHalfLives{7, 14, 28, 56, 112, 448};

  struct Errors {
    double squares = 0;
    double expected = 0;
  };
  struct ItemState {
    double stockout_cost = 0;
    bool keeps_cost = false;
    bool is_known = false;
    std::array<double, kHalfLives.size()> sales{};
    std::array<double, kHalfLives.size()> exposure{};
    Errors by_day;
    Errors by_week;
    double week_rate = 0;  ///< As it was forecast when the week began.
    double week_units = 0;
    double week_exposure = 0;
  };

  double rate_of(const ItemState& state, std::size_t speed) const;
  void follow(ItemState& state, double units, double stocked_share, int weekday);
  void start_items(const std::vector<Observed>& observed);
  void update_weights();
  void close_week();
  static double dispersion(const Errors& own, const Errors& site);

  std::vector<ItemState> states_;
  double age_ = 0;  ///< The days since the site's first sale, that one included.
  std::array<double, kHalfLives.size()> decays_{};
  std::array<double, kHalfLives.size()> scores_{};
  std::size_t speed_ = 2;
  Errors site_by_day_;
  Errors site_by_week_;
  std::array<double, 7> weekday_units_{};
  std::array<double, 7> weekday_expected_{};
  std::array<double, 7> weights_{1, 1, 1, 1, 1, 1, 1};
};

}  // namespace restock::vending
