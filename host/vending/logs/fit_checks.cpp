#include "vending/logs/fit_checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <span>

#include "core/remedies.hpp"
#include "numerics/special.hpp"
#include "restock/text.hpp"

namespace restock::vending {
namespace {

/// True if it warned.
bool warn_of_gap(const std::vector<double>& daily, Fit& fit) {
  constexpr std::int64_t kDaysToStray = 365;
  constexpr double kStrayShare = 0.05;
  std::int64_t run = 0;
  std::int64_t longest = 0;
  std::int64_t end = 0;
  for (std::int64_t day = 0; day < fit.days; ++day) {
    run = daily[day] > 0 ? 0 : run + 1;
    if (run > longest) end = day + 1;
    longest = std::max(longest, run);
  }
  if (longest < 30 || (4 * longest < fit.days && longest < kDaysToStray)) return false;
  const auto date = [&](std::int64_t day) { return iso_date(fit.first_day + static_cast<double>(day)); };
  const double before = std::accumulate(daily.begin(), daily.begin() + end, 0.0);
  const double after = std::accumulate(daily.begin() + end, daily.end(), 0.0);
  std::string stray;
  if (longest >= kDaysToStray && std::min(before, after) <= std::max(1.0, kStrayShare * (before + after))) {
    stray = fmt::format(", and {} lies far from the rest", date(before < after ? 0 : fit.days - 1));
  }
  warn(fit, WarningKind::kGapInLog,
       fmt::format("nothing is sold for {} days in a row, of {} ({} to {}){}; if a date is wrong, every rate "
                   "is too low",
                   longest, fit.days, date(end - longest), date(end - 1), stray));
  return true;
}

/// The days on which an item or a machine was sold.
struct Presence {
  std::int64_t first = std::numeric_limits<std::int64_t>::max();
  std::int64_t last = -1;
  double sold_days = 0;
  double units = 0;

  void add(const Presence& other) {
    *this = {std::min(first, other.first), std::max(last, other.last), std::max(sold_days, other.sold_days),
             units + other.units};
  }

  /// Steady demand would spread its days over the whole log, and leave so long a stretch at an end with this
  /// chance at most. A total counts as one day.
  bool is_partial(std::int64_t days, int longest_total, double chance) const {
    constexpr double kLeastShare = 0.15;
    constexpr std::int64_t kLeastDays = 7;
    const std::int64_t absent = std::max(first, days - 1 - last);
    const double share = static_cast<double>(absent) / static_cast<double>(days);
    return last >= 0 && absent >= kLeastDays && share >= kLeastShare &&
           std::pow(1 - share, sold_days / std::max(longest_total, 1)) < chance;
  }
};

void warn_of_partial_items(const Census& census, const std::vector<Presence>& items, Fit& fit) {
  constexpr std::size_t kMostNamed = 5;
  const double chance = 1e-3 / static_cast<double>(items.size());
  const auto machine_of = [&](std::size_t i) {
    return fit.items[i].name.substr(0, fit.items[i].name.find('/'));
  };
  std::map<std::string, Presence> machines;
  for (std::size_t i = 0; i < items.size(); ++i) machines[machine_of(i)].add(items[i]);
  // An item is named only where its machine is not.
  std::map<std::string, Presence> partial;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (const Presence& machine = machines[machine_of(i)];
        machine.is_partial(fit.days, census.longest_total, chance)) {
      partial[machine_of(i)] = machine;
    } else if (items[i].is_partial(fit.days, census.longest_total, chance)) {
      partial[fit.items[i].name] = items[i];
    }
  }
  if (partial.empty()) return;
  std::vector<std::pair<std::string, Presence>> ranked(partial.begin(), partial.end());
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto& a, const auto& b) { return a.second.units > b.second.units; });
  std::vector<std::string> named;
  for (const auto& [name, presence] : std::span(ranked).first(std::min(kMostNamed, ranked.size()))) {
    named.push_back(fmt::format("'{}' from {} to {}", name,
                                iso_date(fit.first_day + static_cast<double>(presence.first)),
                                iso_date(fit.first_day + static_cast<double>(presence.last))));
  }
  warn(fit, WarningKind::kPartialItems,
       fmt::format(
           "some items or machines start late or stop early, and their rates are means over all days: {}{}",
           fmt::join(named, ", "),
           ranked.size() > named.size() ? fmt::format(", and {} more", ranked.size() - named.size()) : ""));
}

void warn_of_short_last_day(const Census& census, Fit& fit) {
  constexpr double kLeastMissingSales = 8;
  constexpr double kLeastMissingShare = 0.3;
  if (census.last_time >= census.until) return;
  const double clock = census.last_time - std::floor(census.last_time);
  const auto& sales = census.sales_by_clock;
  const double later = std::accumulate(
      sales.begin() + std::min(static_cast<int>(clock * Census::kClockSteps) + 1, Census::kClockSteps),
      sales.end(), 0.0);
  const double all = std::accumulate(sales.begin(), sales.end(), 0.0);
  if (later < kLeastMissingShare * all || later < kLeastMissingSales * static_cast<double>(fit.days)) return;
  const auto minutes = static_cast<int>(std::lround(clock * 1440));
  warn(fit, WarningKind::kShortLastDay,
       fmt::format("the last day, {}, seems cut short at {:02}:{:02}, and counts as a whole day",
                   iso_date(census.last_time), minutes / 60, minutes % 60));
}

/// Welch's test of the first third against the last. Whole weeks take out the weekdays, and their own spread
/// allows for bursts.
void warn_of_shift(const Census& census, Fit& fit) {
  constexpr double kLeastRatio = 1.4;
  constexpr double kLeastDeviations = 4;
  const std::int64_t width = std::max<std::int64_t>(fit.days >= 84 ? 7 : 1, census.longest_total);
  const std::vector<double> totals = census.daily_site.windows(0, census.first_day, width, fit.days / width);
  const std::size_t third = totals.size() / 3;
  if (third < 4) return;
  const auto count = static_cast<double>(third);
  double variance = 0;
  const auto mean_of = [&](std::span<const double> part) {
    const double mean = std::accumulate(part.begin(), part.end(), 0.0) / count;
    const double squares =
        std::inner_product(part.begin(), part.end(), part.begin(), 0.0) - count * mean * mean;
    variance += std::max(mean, squares / (count - 1)) / count;
    return mean;
  };
  const double early = mean_of(std::span(totals).first(third));
  const double late = mean_of(std::span(totals).last(third));
  if (std::max(early, late) < kLeastRatio * std::min(early, late) ||
      std::abs(late - early) <= kLeastDeviations * std::sqrt(variance))
    return;
  const auto per_day = [&](double mean) { return mean / static_cast<double>(width); };
  warn(
      fit, WarningKind::kDemandShift,
      fmt::format("demand has shifted from {:.3g} units a day in the first third of the log to {:.3g} in the "
                  "last, so the mean rates fit neither",
                  per_day(early), per_day(late)));
}

}  // namespace

void check_steadiness(const Census& census, Fit& fit) {
  std::vector<Presence> items(fit.items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    census.daily.for_each(i, [&](std::int64_t day, std::int64_t units) {
      day -= census.first_day;
      if (day < fit.days)
        items[i] = {std::min(items[i].first, day), day, items[i].sold_days + 1,
                    items[i].units + static_cast<double>(units)};
    });
    fit.sold_days.push_back(
        items[i].last < 0 ? std::nullopt
                          : std::optional(SoldDays{fit.first_day + static_cast<double>(items[i].first),
                                                   fit.first_day + static_cast<double>(items[i].last)}));
  }
  warn_of_short_last_day(census, fit);
  // After a wrong date, everything would seem to start late.
  if (warn_of_gap(census.daily_site.windows(0, census.first_day, 1, fit.days), fit)) return;
  warn_of_partial_items(census, items, fit);
  warn_of_shift(census, fit);
}

// More than twice Poisson's variance, and beyond what chance explains (chi-square, at 0.1%).
void warn_of_bursts(Fit& fit) {
  const double freedom = std::floor(static_cast<double>(fit.days) / fit.dispersion_window) - 1;
  std::size_t count = 0;
  std::size_t worst = 0;
  for (std::size_t i = 0; i < fit.items.size(); ++i) {
    const double ratio = fit.dispersion[i].value_or(0);
    if (ratio <= 2 || numerics::poisson_below(freedom / 2, freedom * ratio / 2) > 1e-3) continue;
    if (count == 0 || ratio > *fit.dispersion[worst]) worst = i;
    ++count;
  }
  if (count == 0) return;
  warn(fit, WarningKind::kBursts,
       fmt::format("demand is far from Poisson for {} of {} items: their totals over {:g} days vary over "
                   "twice as much "
                   "({:.1f} times "
                   "for '{}'), so costs will be forecast too low",
                   count, fit.items.size(), fit.dispersion_window, *fit.dispersion[worst],
                   fit.items[worst].name));
  fit.remedies[fit.warnings.back()] = {remedy::use(Setting::kBatchWindow, "auto")};
}

}  // namespace restock::vending
