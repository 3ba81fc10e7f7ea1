// What a site's machines record: their sales, and for how long each item had stock. It hands each whole day
// to a learner, the same in a replay and for today's decision.
#pragma once

#include <limits>

#include "vending/logs/learner.hpp"
#include "vending/logs/timeline.hpp"

namespace restock::vending {

class Recorder {
 public:
  /// The stock of an item that is taken never to run out, because nothing says when it was filled.
  static constexpr std::int64_t kUnknownStock = std::numeric_limits<std::int64_t>::max();

  /// Times are those of the timeline, and never fall. At first no stock is known.
  Recorder(const Timeline& timeline, const std::vector<Item>& items);

  /// Hands over the days that have ended by then.
  void advance(double time);
  /// An item that is set to 0 has been empty since its last sale.
  void set_stock(int item, double time, std::int64_t units);
  /// Its units are those that were served.
  void record(const SaleEvent& sale);

  std::int64_t stock(int item) const { return slots_[item].stock; }
  const Learner& learner() const { return learner_; }

 private:
  struct Slot {
    std::int64_t stock = kUnknownStock;
    double empty_since = HUGE_VAL;
    double last_sale = HUGE_VAL;
  };

  void count_empty_time(int item, double until);

  double first_day_;
  double day_;  ///< The midnight that began the present day.
  std::vector<Slot> slots_;
  std::vector<Observed> observed_;
  Learner learner_;
};

}  // namespace restock::vending
