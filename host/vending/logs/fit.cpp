#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/remedies.hpp"
#include "numerics/special.hpp"
#include "restock/error.hpp"
#include "restock/logs.hpp"
#include "restock/machine.hpp"
#include "runtime/checks.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/logs/bins.hpp"

namespace restock {
namespace {

using vending::Bins;

constexpr double kLeastWindows = 4;
/// With no visit cost to go by, the usual cycle is the one that loses this share of demand.
constexpr double kUsualLoss = 0.02;

/// Of two prices at one moment the higher counts, so that the order of the rows never matters.
struct LatestPrice {
  std::optional<std::pair<double, double>> fitted;  ///< Time and price.
  std::optional<std::pair<double, double>> later;   ///< For an item that is first sold after the fitted days.
};

struct Census {
  explicit Census(double budget) : memory_budget(budget), daily(budget), daily_site(budget) {}

  double memory_budget;
  std::int64_t first_day = std::numeric_limits<std::int64_t>::max();
  std::int64_t last_day = std::numeric_limits<std::int64_t>::min();
  Bins daily;
  Bins daily_site;
  std::vector<LatestPrice> prices;
};

Census take_census(const SalesLog& log, double until, double memory_budget) {
  Census census(memory_budget);
  log.scan([&](const Sale& sale) {
    if (!(std::abs(sale.time) < 1e9)) throw InputError("a sale's time is not a usable number of days");
    const auto day = static_cast<std::int64_t>(std::floor(sale.time));
    census.first_day = std::min(census.first_day, day);
    census.last_day = std::max(census.last_day, day);
    if (census.last_day - census.first_day >= kMostLogDays) {
      throw LimitError(
          fmt::format("the log spans more than {} days, the limit; is a date wrong?", kMostLogDays));
    }
    if (sale.item < 0) return;
    if (sale.units < 0 || sale.item >= kMostItems)
      throw InputError("a sale has negative units, or an item beyond the limit");
    if (census.prices.size() <= static_cast<std::size_t>(sale.item)) census.prices.resize(sale.item + 1);
    if (sale.price) {
      auto& latest = sale.time < until ? census.prices[sale.item].fitted : census.prices[sale.item].later;
      latest = std::max(latest, std::optional(std::pair(sale.time - sale.utc_offset, *sale.price)));
    }
    if (sale.time >= until) return;
    census.daily.add(sale.item, day, sale.units);
    census.daily_site.add(0, day, sale.units);
  });
  if (census.prices.empty()) throw InputError("the log has no usable sale");
  return census;
}

std::optional<double> dispersion_of(const std::vector<double>& totals) {
  const auto count = static_cast<double>(totals.size());
  const double mean = std::accumulate(totals.begin(), totals.end(), 0.0) / count;
  if (count < 2 || mean == 0) return std::nullopt;
  double squares = 0;
  for (const double total : totals) squares += (total - mean) * (total - mean);
  return squares / (count - 1) / mean;
}

/// Whole days come from the daily totals; any other window takes a second scan.
void measure_dispersion(const SalesLog& log, const Census& census, double window, Fit& fit) {
  const auto count = static_cast<std::int64_t>(static_cast<double>(fit.days) / window + 1e-9);
  const bool whole_days = window == std::floor(window);
  Bins bins(census.memory_budget - census.daily.bytes());
  if (!whole_days) {
    log.scan([&](const Sale& sale) {
      const double time = sale.time - fit.first_day + (sale.has_time_of_day ? 0 : 0.5);
      if (sale.item >= 0) bins.add(sale.item, static_cast<std::int64_t>(time / window), sale.units);
    });
  }
  fit.dispersion_window = window;
  for (std::size_t i = 0; i < fit.items.size(); ++i) {
    fit.dispersion.push_back(dispersion_of(
        whole_days ? census.daily.windows(i, census.first_day, static_cast<std::int64_t>(window), count)
                   : bins.windows(i, 0, 1, count)));
  }
}

double automatic_window(const Fit& fit, std::optional<double> fixed_cost) {
  const double longest = std::max(1.0, std::floor(static_cast<double>(fit.days) / kLeastWindows));
  double cycle = longest;
  if (fixed_cost) {
    cycle = vending::best_cycle(vending::Model({fit.items, *fixed_cost, 0})).cycle_length.value_or(longest);
  } else {
    const auto excess_loss = [&](double length) {
      double excess = 0;
      for (const Item& item : fit.items) {
        excess +=
            numerics::poisson_shortage(item.slots, item.rate * length) - kUsualLoss * item.rate * length;
      }
      return excess;
    };
    if (excess_loss(longest) > 0)
      cycle = excess_loss(0.5) < 0 ? numerics::find_root(excess_loss, 0.5, longest) : 1.0;
  }
  return std::clamp(std::round(cycle), 1.0, longest);
}

/// More than twice Poisson's variance, and beyond what chance explains (chi-square, at 0.1%).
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
  fit.warnings.push_back(fmt::format(
      "demand is far from Poisson for {} of {} items: their totals over {:g} days vary over twice as much "
      "({:.1f} times "
      "for '{}'), so costs will be forecast too low",
      count, fit.items.size(), fit.dispersion_window, *fit.dispersion[worst], fit.items[worst].name));
  fit.remedies[fit.warnings.back()] = {remedy::use(Setting::kBatchWindow, "auto")};
}

void warn_of_gap(const Census& census, Fit& fit) {
  std::int64_t run = 0;
  std::int64_t longest = 0;
  for (const double units : census.daily_site.windows(0, census.first_day, 1, fit.days)) {
    run = units > 0 ? 0 : run + 1;
    longest = std::max(longest, run);
  }
  if (longest < 30 || 4 * longest < fit.days) return;
  fit.warnings.push_back(
      fmt::format("nothing is sold for {} days in a row, of {}; if a date is wrong, every rate is too low",
                  longest, fit.days));
}

}  // namespace

Fit fit(const SalesLog& log, const FitOptions& options) {
  if (options.batch_window)
    runtime::require_between("the batch window", *options.batch_window, 0.01, kMostLogDays);
  const Census census = take_census(log, options.until.value_or(HUGE_VAL),
                                    memory_budget({.memory_budget = options.memory_budget}));
  Fit result{log.items(), static_cast<double>(census.first_day), census.last_day - census.first_day + 1};
  if (census.prices.size() > result.items.size())
    throw InputError("a sale names an item that the log does not list");
  if (options.until) {
    const double days = *options.until - result.first_day;
    if (days < 1 || days >= static_cast<double>(result.days) || days != std::floor(days)) {
      throw InputError(
          fmt::format(
              "the fitted days must end at a date after the log's first day and no later than its last; "
              "it is day {:g} of {}",
              days + 1, result.days),
          {remedy::check(Setting::kUntil)});
    }
    result.days = static_cast<std::int64_t>(days);
  }
  for (std::size_t i = 0; i < result.items.size(); ++i) {
    const double units = census.daily.windows(i, census.first_day, result.days, 1)[0];
    result.items[i].rate = units / static_cast<double>(result.days);
    result.units += static_cast<std::int64_t>(units);
    const LatestPrice price = i < census.prices.size() ? census.prices[i] : LatestPrice();
    if (price.fitted || price.later)
      result.items[i].stockout_cost = (price.fitted ? price.fitted : price.later)->second;
    result.unpriced_items += price.fitted || price.later || i >= census.prices.size() ? 0 : 1;
  }
  warn_of_gap(census, result);

  result.batch_window =
      options.automatic_window ? automatic_window(result, options.fixed_cost) : options.batch_window;
  if (!result.batch_window) {
    measure_dispersion(log, census, result.days >= 56 ? 7 : 1, result);
    warn_of_bursts(result);
    return result;
  }
  if (2 * *result.batch_window > static_cast<double>(result.days)) {
    throw InputError(
        fmt::format("a batch window of {:g} needs at least two whole windows, but there are {} days",
                    *result.batch_window, result.days),
        {remedy::lower(Setting::kBatchWindow)});
  }
  measure_dispersion(log, census, *result.batch_window, result);
  // Geometric batches of mean m give totals whose variance is 2m − 1 times their mean.
  for (std::size_t i = 0; i < result.items.size(); ++i) {
    const double mean = (result.dispersion[i].value_or(1) + 1) / 2;
    if (mean > 1 + 1e-9) result.items[i].batches = {{}, mean, (mean - 1) / mean};
  }
  return result;
}

}  // namespace restock
