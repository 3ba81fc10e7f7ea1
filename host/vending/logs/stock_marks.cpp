#include "vending/logs/stock_marks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "restock/text.hpp"
#include "vending/logs/recorder.hpp"

namespace restock::vending {
namespace {

/// An item's sales from one of its refills to the next.
struct Stretch {
  double from;
  std::int64_t sold = 0;
};

/// By item, in order of time. A ledger names only what was filled, so an item that it never names is taken to
/// have been full at the site's first refill.
std::vector<std::vector<Stretch>> stretches_of(const Timeline& timeline, const std::vector<Refill>& refills,
                                               double now, Fit& fit) {
  std::unordered_map<std::string_view, std::size_t> numbers;
  for (const Item& item : fit.items) numbers.emplace(item.name, numbers.size());
  std::vector<std::vector<Stretch>> stretches(fit.items.size());
  double first = HUGE_VAL;
  bool ignores_zone = false;
  for (const Refill& refill : refills) {
    if (!(std::abs(refill.time) + std::abs(refill.utc_offset.value_or(0)) < 1e9))
      throw InputError("a refill's time is not a usable number of days");
    ignores_zone = ignores_zone || (refill.utc_offset && !timeline.has_zones());
    const double time = std::min(timeline.time_of(refill), now);
    first = std::min(first, time);
    if (refill.item.empty()) {
      for (std::vector<Stretch>& own : stretches) own.push_back({time});
    } else if (const auto found = numbers.find(refill.item); found != numbers.end()) {
      stretches[found->second].push_back({time});
    }
  }
  for (std::vector<Stretch>& own : stretches) {
    if (own.empty() && first < HUGE_VAL) own.push_back({first});
    std::ranges::sort(own, {}, &Stretch::from);
  }
  if (ignores_zone)
    warn(fit, WarningKind::kZoneIgnored,
         "a refill has a zone and the log's times have none, so its own clock was taken for the log's");
  return stretches;
}

}  // namespace

// An item that sells more than its slots between two refills had one that is not on record. Its stock is then
// not known.
StockHistory trace_stock(const Timeline& timeline, const std::vector<Refill>& refills,
                         const std::vector<int>& levels, double now, Fit& fit) {
  std::vector<std::vector<Stretch>> stretches = stretches_of(timeline, refills, now, fit);
  std::vector<double> last_sale(fit.items.size(), HUGE_VAL);
  for (const SaleEvent& sale : timeline.between(-HUGE_VAL, now)) {
    std::vector<Stretch>& own = stretches[sale.item];
    const auto next = std::ranges::upper_bound(own, sale.time + kMoment, {}, &Stretch::from);
    if (next != own.begin()) std::prev(next)->sold += sale.units;
    last_sale[sale.item] = sale.time;
  }
  StockHistory history;
  std::vector<std::size_t> oversold;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const int slots = fit.items[i].slots;
    const std::int64_t sold = stretches[i].empty() ? 0 : stretches[i].back().sold;
    const bool is_empty = levels.empty() ? sold >= slots : levels[i] <= 0;
    // An item that is empty today has been so since its last sale, unless its sales say that already.
    const double empty_from = is_empty && sold != slots ? last_sale[i] + 2 * kMoment : HUGE_VAL;
    if (empty_from < HUGE_VAL) history.marks.push_back({empty_from, static_cast<int>(i), 0});
    for (const Stretch& stretch : stretches[i]) {
      const bool has_some_left = &stretch == &stretches[i].back() && !levels.empty() && !is_empty;
      const bool is_complete = stretch.sold <= slots - (has_some_left ? 1 : 0);
      if (stretch.from < empty_from)
        history.marks.push_back(
            {stretch.from, static_cast<int>(i), is_complete ? slots : Recorder::kUnknownStock});
    }
    history.known_from.push_back(stretches[i].empty() ? empty_from : stretches[i].front().from);
    if (stretches[i].empty()) continue;
    history.last_refill.push_back(stretches[i].back().from);
    history.levels.push_back(static_cast<int>(std::max<std::int64_t>(0, slots - sold)));
    if (sold > slots) oversold.push_back(i);
  }
  std::ranges::sort(history.marks);
  if (!oversold.empty() && levels.empty()) {
    warn(fit, WarningKind::kMissingRefill,
         fmt::format("{}{} sold more than its slots since the last refill, so a later one may be missing; "
                     "that item is taken to be empty",
                     text::excerpt(fit.items[oversold.front()].name),
                     oversold.size() > 1 ? fmt::format(", like {} more,", oversold.size() - 1) : ""));
  }
  return history;
}

}  // namespace restock::vending
