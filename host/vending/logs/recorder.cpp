#include "vending/logs/recorder.hpp"

namespace restock::vending {

// After fitted days, a loss is charged at their last price, whatever the price becomes.
Recorder::Recorder(const Timeline& timeline, const std::vector<Item>& items)
    : first_day_(timeline.first_day()),
      day_(0),
      slots_(items.size()),
      observed_(items.size()),
      learner_(items, !timeline.between(-HUGE_VAL, 0).empty()) {
  const std::span<const SaleEvent> fitted = timeline.between(-HUGE_VAL, 0);
  if (!fitted.empty()) day_ = std::floor(fitted.front().time);
}

void Recorder::count_empty_time(int item, double until) {
  const double empty = std::max(0.0, until - std::max(slots_[item].empty_since, day_));
  observed_[item].stocked_share = std::max(0.0, observed_[item].stocked_share - empty);
}

void Recorder::advance(double time) {
  for (; day_ + 1 <= time + kMoment; ++day_) {
    for (std::size_t item = 0; item < slots_.size(); ++item)
      count_empty_time(static_cast<int>(item), day_ + 1);
    learner_.observe(first_day_ + day_, observed_);
    observed_.assign(observed_.size(), {});
  }
}

void Recorder::set_stock(int item, double time, std::int64_t units) {
  advance(time);
  count_empty_time(item, time);
  Slot& slot = slots_[item];
  slot.stock = units;
  slot.empty_since = units > 0 ? HUGE_VAL : slot.last_sale;
}

void Recorder::record(const SaleEvent& sale) {
  advance(sale.time);
  Observed& observed = observed_[sale.item];
  observed.units += sale.units;
  if (sale.price != kNoPrice) observed.price = sale.price;
  Slot& slot = slots_[sale.item];
  // With no time of day, the day on which it sells out counts half.
  slot.last_sale = sale.has_time_of_day ? sale.time : day_ + 0.5;
  if (slot.stock == kUnknownStock || slot.stock <= 0) return;
  slot.stock -= sale.units;
  if (slot.stock <= 0) slot.empty_since = slot.last_sale;
}

}  // namespace restock::vending
