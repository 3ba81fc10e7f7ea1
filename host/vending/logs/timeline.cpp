#include "vending/logs/timeline.hpp"

#include <fmt/core.h>

#include <cmath>
#include <tuple>

#include "core/remedies.hpp"
#include "core/samplers.hpp"
#include "restock/error.hpp"
#include "runtime/placement.hpp"

namespace restock::vending {
namespace {

/// A growing list of them, and the pairs of `CycleLosses`.
constexpr double kBytesPerSale = 5 * sizeof(SaleEvent);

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
    if (time >= 0)
      undated.push_back(
          {time, total.item, static_cast<int>(units * (part + 1) / parts - units * part / parts)});
  }
}

/// FNV-1a, as the seed of an item's place in the day.
std::uint64_t name_seed(const std::string& name) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

/// Demand since the last refill. A refill only starts a new round, so it costs nothing for items that stay
/// idle.
class Shelves {
 public:
  explicit Shelves(const Site& site)
      : site_(site), shelves_(site.items.size()), lost_(site.items.size(), 0) {}

  /// Returns the item's demand in this round before the sale.
  std::int64_t sell(int item, int units, double round) {
    Shelf& shelf = shelves_[item];
    const std::int64_t before = shelf.round == round ? shelf.demanded : 0;
    shelf = {round, before + units};
    lost_[item] += std::clamp<std::int64_t>(shelf.demanded - site_.items[item].slots, 0, units);
    return before;
  }

  std::vector<std::int64_t> take_lost() { return std::move(lost_); }

 private:
  struct Shelf {
    double round = 0;
    std::int64_t demanded = 0;
  };

  const Site& site_;
  std::vector<Shelf> shelves_;
  std::vector<std::int64_t> lost_;
};

}  // namespace

Timeline::Timeline(const SalesLog& log, const Site& site, const std::vector<int>& position, double first_day,
                   double memory_budget)
    : site_(site) {
  std::vector<Event> undated;
  std::vector<Fraction> fractions;
  std::pair<double, double> earliest{HUGE_VAL, 0};  // The instant, and its clock's offset.
  bool only_midnights = true;
  log.scan([&](const Sale& sale) {
    if (sale.time + std::max(sale.days - 1, 0) < first_day) return;
    const double time = sale.time - first_day;
    days_ = std::max(days_, static_cast<std::int64_t>(time) + std::max(sale.days, 1));
    if (sale.has_time_of_day) earliest = std::min(earliest, {time - sale.utc_offset, sale.utc_offset});
    if (sale.item < 0) return;
    only_midnights = only_midnights && time == std::floor(time) && sale.utc_offset == 0;
    const Event event{time - sale.utc_offset, position[sale.item], sale.units};
    if (sale.fraction > 0) fractions.push_back({event.time, event.item, sale.fraction, sale.has_time_of_day});
    if (sale.days > 1 || (sale.days == 1 && sale.units > site.items[event.item].slots)) {
      split_total(event, sale.days, undated);
    } else if (sale.units > 0) {
      (sale.has_time_of_day ? events_ : undated).push_back(event);
    }
    if (kBytesPerSale * static_cast<double>(events_.size() + undated.size()) > memory_budget) {
      throw LimitError(fmt::format("a replay holds every sale, and these need more than the budget of {}",
                                   text::format_bytes(memory_budget)),
                       {remedy::raise(Setting::kMemoryBudget)});
    }
  });
  std::sort(fractions.begin(), fractions.end());
  std::vector<double> carried(site.items.size(), 0.5);
  for (const Fraction& fraction : fractions) {
    if ((carried[fraction.item] += fraction.units) < 1) continue;
    carried[fraction.item] -= 1;
    (fraction.has_time_of_day ? events_ : undated)
        .push_back({std::max(fraction.time, 0.0), fraction.item, 1});
  }
  // Spreadsheets write a bare date as its midnight.
  if (only_midnights) {
    undated.insert(undated.end(), events_.begin(), events_.end());
    events_.clear();
  }
  for (Event& event : events_)
    event.time = std::clamp(event.time + earliest.second, 0.0, static_cast<double>(days_) - 1e-7);
  spread_over_their_days(std::move(undated), first_day);
  std::sort(events_.begin(), events_.end());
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
      events_.push_back({first->time + place / count, first->item, first->units});
    }
  }
}

std::vector<std::int64_t> Timeline::units_by_item() const {
  std::vector<std::int64_t> units(site_.items.size(), 0);
  for (const Event& event : events_) units[event.item] += event.units;
  return units;
}

ReplayedPolicy Timeline::priced(double visits, std::vector<std::int64_t> lost) const {
  if (visits > 1e15) throw InputError("under this policy visits follow each other with no time between them");
  ReplayedPolicy result{.visits = static_cast<std::int64_t>(visits), .visit_cost = visits * site_.fixed_cost};
  for (std::size_t i = 0; i < lost.size(); ++i) {
    result.lost_units += lost[i];
    result.stockout_cost += static_cast<double>(lost[i]) * site_.items[i].stockout_cost;
  }
  result.total_cost = result.visit_cost + result.stockout_cost;
  result.lost_by_item = std::move(lost);
  return result;
}

ReplayedPolicy Timeline::run_cycle(double length) const {
  Shelves shelves(site_);
  double round = 0;
  for (const Event& event : events_) {
    if (event.time + kMoment >= (round + 1) * length) round = std::floor((event.time + kMoment) / length);
    shelves.sell(event.item, event.units, round);
  }
  return priced(visits_in_cycles_of(length), shelves.take_lost());
}

double Timeline::visits_in_cycles_of(double length) const {
  return std::max(1.0, std::ceil((static_cast<double>(days_) - kMoment) / length));
}

ReplayedPolicy Timeline::run_trigger(const Model& model, double threshold,
                                     const std::vector<int>& points) const {
  std::vector<const ModelItem*> fees(site_.items.size(), nullptr);
  for (const ModelItem& item : model.items) fees[item.index] = &item;
  const double span = model.span(threshold);
  Shelves shelves(site_);
  double visits = 1;
  double rise = 0;
  double arrival = HUGE_VAL;
  for (const Event& event : events_) {
    // With no lead time, the van comes between two sales of the same moment.
    if (event.time + kMoment >= arrival) {
      ++visits;
      rise = 0;
      arrival = HUGE_VAL;
    }
    const std::int64_t before = shelves.sell(event.item, event.units, visits);
    const int slots = site_.items[event.item].slots;
    if (const ModelItem* item = fees[event.item]) {
      const auto fee = [&](std::int64_t demanded) {
        return item->fee(static_cast<int>(std::min<std::int64_t>(demanded, slots)));
      };
      rise += fee(before + event.units) - fee(before);
    }
    if (rise > span || slots - before - event.units <= points[event.item])
      arrival = std::min(arrival, event.time + site_.lead_time);
  }
  return priced(visits + (arrival < static_cast<double>(days_) ? 1 : 0), shelves.take_lost());
}

ReplayedPolicy Timeline::run(const Model& model, const Policy& policy) const {
  ReplayedPolicy result;
  if (policy.kind == Policy::Kind::kCycle) {
    result = run_cycle(policy.value);
  } else {
    const double threshold = policy.kind == Policy::Kind::kReorder ? HUGE_VAL : policy.value;
    std::vector<int> points(site_.items.size(), site_.floor.value_or(std::numeric_limits<int>::min()));
    bool calls_when_full = model.always_calls(threshold);
    for (std::size_t i = 0; i < policy.reorder_points.size(); ++i) {
      points[i] = std::max(points[i], policy.reorder_points[i]);
      calls_when_full = calls_when_full || points[i] >= site_.items[i].slots;
    }
    result = calls_when_full ? run_cycle(site_.lead_time) : run_trigger(model, threshold, points);
  }
  result.policy = policy;
  return result;
}

// Between the lengths days/k the visits stay the same, but the cost jumps as sales cross from one cycle to
// the next.
double Timeline::best_cycle_in_hindsight(std::vector<double> known, const Context& context) const {
  const auto days = static_cast<double>(days_);
  const double shortest = std::max(site_.lead_time, 0.01);
  constexpr double kSalesToReplay = 3e8;  // In all, at the most.
  const double tries =
      std::clamp(kSalesToReplay / static_cast<double>(events_.size() + site_.items.size()), 60.0, 4000.0);
  std::pair<double, double> best{HUGE_VAL, std::max(days, shortest)};
  const CycleLosses losses(events_, site_);
  const auto try_all = [&](std::vector<double> lengths) {
    std::erase_if(lengths, [&](double length) {
      return length < shortest || std::isinf(length) ||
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
