#include "vending/logs/timeline.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <tuple>

#include "core/remedies.hpp"
#include "core/samplers.hpp"
#include "restock/error.hpp"
#include "runtime/placement.hpp"

namespace restock::vending {
namespace {

/// A growing list of them, and the pairs of `CycleLosses`.
constexpr double kBytesPerSale = 5 * sizeof(SaleEvent);

/// Between sales whose instants differ.
constexpr double kLeastTick = 10 * kMoment;

/// They add up to a unit whenever their running sum rounds to the next.
struct Fraction {
  double time;
  int item;
  double units;
  bool has_time_of_day;

  auto operator<=>(const Fraction&) const = default;
};

/// A total as equal parts, evenly over its days: single units, unless there are very many. Parts before day 0
/// are left out.
void split_total(const SaleEvent& total, int days, std::vector<SaleEvent>& undated) {
  constexpr std::int64_t kMostPartsPerDay = 200;
  const std::int64_t units = total.units;
  const std::int64_t parts = std::min(units, kMostPartsPerDay * days);
  for (std::int64_t part = 0; part < parts; ++part) {
    const std::int64_t day = (2 * part + 1) * days / (2 * parts);
    const double time = total.time + static_cast<double>(day);
    undated.push_back(
        {time, total.item, static_cast<int>(units * (part + 1) / parts - units * part / parts), total.price});
  }
}

/// FNV-1a, as the seed of an item's place in the day.
std::uint64_t name_seed(const std::string& name) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

}  // namespace

Timeline::Timeline(const SalesLog& log, const Site& site, const std::vector<int>& position, double first_day,
                   double memory_budget)
    : site_(site), first_day_(first_day) {
  std::vector<Event> undated;
  std::vector<Fraction> fractions;
  std::vector<double> instants;  // Of the events.
  bool has_zones = false;
  bool only_midnights = true;
  log.scan([&](const Sale& sale) {
    const double time = sale.time - first_day;
    days_ = std::max(days_, static_cast<std::int64_t>(std::floor(time)) + std::max(sale.days, 1));
    if (sale.item < 0) return;
    only_midnights = only_midnights && time == std::floor(time) && sale.utc_offset == 0;
    const Event event{time, position[sale.item], sale.units, sale.price.value_or(kNoPrice)};
    has_zones = has_zones || sale.has_zone || sale.utc_offset != 0;
    if (sale.fraction > 0) fractions.push_back({event.time, event.item, sale.fraction, sale.has_time_of_day});
    if (sale.days > 1 || (sale.days == 1 && sale.units > site.items[event.item].slots)) {
      split_total(event, sale.days, undated);
    } else if (sale.units > 0) {
      (sale.has_time_of_day ? events_ : undated).push_back(event);
      if (sale.has_time_of_day) instants.push_back(time - sale.utc_offset);
    }
    if (kBytesPerSale * static_cast<double>(events_.size() + undated.size()) > memory_budget) {
      throw BudgetError(fmt::format("a replay holds every sale, and these need more than the budget of {}",
                                    text::format_bytes(memory_budget)),
                        {remedy::raise(Setting::kMemoryBudget)});
    }
  });
  if (has_zones && !only_midnights) keep_order_of_instants(instants);
  std::sort(fractions.begin(), fractions.end());
  std::vector<double> carried(site.items.size(), 0.5);
  for (const Fraction& fraction : fractions) {
    if ((carried[fraction.item] += fraction.units) < 1) continue;
    carried[fraction.item] -= 1;
    (fraction.has_time_of_day ? events_ : undated).push_back({fraction.time, fraction.item, 1});
  }
  // Spreadsheets write a bare date as its midnight.
  if (only_midnights) {
    undated.insert(undated.end(), events_.begin(), events_.end());
    events_.clear();
  }
  spread_over_their_days(std::move(undated), first_day);
  std::sort(events_.begin(), events_.end());
}

// When the clocks go back, an hour comes twice. Its second round waits at the end of the first, in order.
void Timeline::keep_order_of_instants(const std::vector<double>& instants) {
  std::vector<std::size_t> order(events_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return Tick{instants[i], events_[i].time}; });
  for (const std::size_t i : order) {
    double& time = events_[i].time;
    if (!clock_.empty()) {
      const bool is_later = instants[i] > clock_.back().instant + kMoment;
      time = std::max(time, clock_.back().time + (is_later ? kLeastTick : 0));
    }
    clock_.push_back({instants[i], time});
    days_ = std::max(days_, static_cast<std::int64_t>(std::floor(time)) + 1);
  }
}

double Timeline::time_of(const Refill& refill) const {
  const double time = refill.time - first_day_;
  if (!refill.utc_offset || !has_zones()) return time;
  const double instant = time - *refill.utc_offset;
  const auto next = std::ranges::lower_bound(clock_, instant - kMoment, {}, &Tick::instant);
  const bool takes_next =
      next == clock_.begin() ||
      (next != clock_.end() && next->instant - instant < instant - std::prev(next)->instant);
  const Tick& nearest = takes_next ? *next : *std::prev(next);
  const double local = instant + (nearest.time - nearest.instant);
  const double earliest = next == clock_.begin() ? -HUGE_VAL : std::prev(next)->time + kLeastTick / 2;
  return std::min(std::max(local, earliest), next == clock_.end() ? HUGE_VAL : next->time);
}

// An item's n rows of a day are 1/n of a day apart, from a start that its name and the date fix.
void Timeline::spread_over_their_days(std::vector<Event> undated, double first_day) {
  std::sort(undated.begin(), undated.end());
  for (auto first = undated.begin(); first != undated.end();) {
    const auto end = std::find_if(
        first, undated.end(), [&](const Event& e) { return e.time != first->time || e.item != first->item; });
    const kernels::Stream stream{name_seed(site_.items[first->item].name)};
    const auto date = static_cast<std::uint64_t>(static_cast<std::int64_t>(first_day + first->time));
    double place = 0.001 + 0.998 * kernels::uniform(stream.draw(kernels::Purpose::kTime, date, 0).pair(0));
    for (const auto count = static_cast<double>(end - first); first != end; ++first, ++place) {
      events_.push_back({first->time + place / count, first->item, first->units, first->price, false});
    }
  }
}

std::span<const SaleEvent> Timeline::between(double from, double to) const {
  const auto first_at = [&](double time) {
    return std::partition_point(events_.begin(), events_.end(),
                                [=](const Event& event) { return event.time + kMoment < time; });
  };
  return {first_at(std::min(from, to)), first_at(to)};
}

std::vector<std::int64_t> Timeline::units_by_item() const {
  std::vector<std::int64_t> units(site_.items.size(), 0);
  for (const Event& event : between(0, HUGE_VAL)) units[event.item] += event.units;
  return units;
}

double Timeline::visits_in_cycles_of(double length) const {
  return std::max(1.0, std::ceil((static_cast<double>(days_) - kMoment) / length));
}

// Between the lengths days/k the visits stay the same, but the cost jumps as sales cross from one cycle to
// the next.
double Timeline::best_cycle_in_hindsight(std::vector<double> known, const Context& context) const {
  const auto days = static_cast<double>(days_);
  const double shortest = std::max(site_.lead_time, 0.01);
  const double longest = site_.longest_cycle.value_or(HUGE_VAL);
  constexpr double kSalesToReplay = 3e8;  // In all, at the most.
  const double tries =
      std::clamp(kSalesToReplay / static_cast<double>(events_.size() + site_.items.size()), 60.0, 4000.0);
  std::pair<double, double> best{HUGE_VAL, std::min(longest, std::max(days, shortest))};
  const CycleLosses losses(between(0, HUGE_VAL), site_);
  const auto try_all = [&](std::vector<double> lengths) {
    std::erase_if(lengths, [&](double length) {
      return length < shortest || length > longest || std::isinf(length) ||
             std::floor(days / length) * site_.fixed_cost > best.first;
    });
    std::vector<double> costs(lengths.size());
    runtime::place_on_cpu(context).for_each(lengths.size(), [&](std::size_t i) {
      const double visit_cost = visits_in_cycles_of(lengths[i]) * site_.fixed_cost;
      costs[i] = visit_cost + losses.stockout_cost(lengths[i], best.first * (1 + 1e-9) - visit_cost);
    });
    for (std::size_t i = 0; i < lengths.size(); ++i) best = std::min(best, {costs[i], lengths[i]});
  };
  const auto hundredths = [](double length) { return std::ceil(100 * length - 1e-6) / 100; };
  known.push_back(best.second);
  try_all(std::move(known));
  std::vector<double> wide;
  for (int i = 0; i < tries / 4; ++i) {
    const double length = shortest * std::pow(days / shortest, 4 * i / tries);
    wide.insert(wide.end(), {std::ceil(length), hundredths(days / std::ceil(days / length))});
  }
  std::sort(wide.begin(), wide.end());
  wide.erase(std::unique(wide.begin(), wide.end()), wide.end());
  try_all(std::move(wide));
  std::vector<double> fine;
  const double step = hundredths(3 * best.second / tries);
  for (int i = 0; i * step <= 1.5 * best.second; ++i) fine.push_back(hundredths(best.second / 2 + i * step));
  try_all(std::move(fine));
  return best.second;
}

}  // namespace restock::vending
