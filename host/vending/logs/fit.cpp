#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/remedies.hpp"
#include "numerics/special.hpp"
#include "restock/error.hpp"
#include "restock/logs.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"
#include "runtime/checks.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/logs/fit_checks.hpp"

namespace restock {
namespace {

using vending::Bins;
using vending::Census;

constexpr double kLeastWindows = 4;
/// With no visit cost to go by, the usual cycle is the one that loses this share of demand.
constexpr double kUsualLoss = 0.02;

std::optional<double> dispersion_of(const std::vector<double>& totals) {
  const auto count = static_cast<double>(totals.size());
  const double mean = std::accumulate(totals.begin(), totals.end(), 0.0) / count;
  if (count < 2 || mean == 0) return std::nullopt;
  double squares = 0;
  for (const double total : totals) squares += (total - mean) * (total - mean);
  return squares / (count - 1) / mean;
}

/// Pearson's statistic over the periods, whose lengths may differ: Σ (x − rate·days)²/(rate·days), over one
/// less than their number.
void measure_dispersion_of_totals(const Census& census, Fit& fit) {
  const auto days = static_cast<double>(fit.days);
  const double periods = std::ceil(days / census.longest_total);
  fit.dispersion_window = census.longest_total;
  for (std::size_t i = 0; i < fit.items.size(); ++i) {
    const double rate = fit.items[i].rate;
    if (rate == 0 || periods < 2) {
      fit.dispersion.emplace_back();
      continue;
    }
    fit.dispersion.emplace_back(
        std::max(0.0, 1e-3 * static_cast<double>(census.items[i].total_squares) / rate - rate * days) /
        (periods - 1));
  }
}

/// Whole days come from the daily totals; any other window takes a second scan.
void measure_dispersion(const SalesLog& log, const Census& census, double window, double budget, Fit& fit) {
  if (census.longest_total > 1) return measure_dispersion_of_totals(census, fit);
  const auto count = static_cast<std::int64_t>(static_cast<double>(fit.days) / window + 1e-9);
  const bool whole_days = window == std::floor(window);
  Bins bins(budget - census.daily.bytes());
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

Fit fit_site(const SalesLog& log, const Census& census, std::vector<Item> items, const FitOptions& options) {
  const double budget = memory_budget({.memory_budget = options.memory_budget});
  Fit result{std::move(items), static_cast<double>(census.first_day), census.last_day - census.first_day + 1};
  if (census.items.size() > result.items.size())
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
  std::int64_t millionths = 0;
  for (std::size_t i = 0; i < census.items.size(); ++i) {
    const vending::ItemCensus& item = census.items[i];
    const double units = census.daily.windows(i, census.first_day, result.days, 1)[0];
    result.items[i].rate =
        (units + 1e-6 * static_cast<double>(item.millionths)) / static_cast<double>(result.days);
    result.units += static_cast<std::int64_t>(units);
    millionths += item.millionths;
    if (const auto price = item.fitted_price ? item.fitted_price : item.later_price) {
      result.items[i].stockout_cost = price->second;
    } else {
      ++result.unpriced_items;
    }
  }
  result.units += std::llround(1e-6 * static_cast<double>(millionths));
  vending::check_steadiness(census, result);

  result.batch_window =
      options.automatic_window ? automatic_window(result, options.fixed_cost) : options.batch_window;
  if (!result.batch_window) {
    measure_dispersion(log, census, result.days >= 56 ? 7 : 1, budget, result);
    vending::warn_of_bursts(result);
    return result;
  }
  if (census.longest_total > 1) result.batch_window = census.longest_total;
  if (2 * *result.batch_window > static_cast<double>(result.days)) {
    throw InputError(
        fmt::format("a batch window of {:g} needs at least two whole windows, but there are {} days",
                    *result.batch_window, result.days),
        {remedy::lower(Setting::kBatchWindow)});
  }
  measure_dispersion(log, census, *result.batch_window, budget, result);
  // Geometric batches of mean m give totals whose variance is 2m − 1 times their mean.
  for (std::size_t i = 0; i < result.items.size(); ++i) {
    const double mean = (result.dispersion[i].value_or(1) + 1) / 2;
    if (mean > 1 + 1e-9) result.items[i].batches = {{}, mean, (mean - 1) / mean};
  }
  return result;
}

}  // namespace

std::vector<Fit> fit_fleet(const SalesLog& log, const FitOptions& options) {
  if (options.batch_window)
    runtime::require_between("the batch window", *options.batch_window, 0.01, kMostLogDays);
  const std::vector<Census> censuses = vending::take_census(log, options);
  std::vector<LogSite> sites = log.sites ? log.sites() : std::vector<LogSite>(1);
  if (!log.sites) sites.front().items = log.items();
  if (censuses.size() > sites.size()) throw InputError("a sale names a site that the log does not list");
  if (sites.size() > 1 && options.batch_window &&
      *options.batch_window != std::floor(*options.batch_window)) {
    throw InputError("with several sites, the batch window must be whole days",
                     {remedy::check(Setting::kBatchWindow)});
  }
  std::vector<Fit> fits;
  for (std::size_t i = 0; i < censuses.size(); ++i) {
    if (censuses[i].items.empty()) continue;
    try {
      fits.push_back(fit_site(log, censuses[i], std::move(sites[i].items), options));
    } catch (const InputError& error) {
      if (sites[i].name.empty()) throw;
      error.rethrow_at("site " + text::excerpt(sites[i].name));
    }
    fits.back().site = sites[i].name;
  }
  if (fits.empty()) throw InputError("the log has no usable sale");
  std::sort(fits.begin(), fits.end(), [](const Fit& a, const Fit& b) { return a.site < b.site; });
  return fits;
}

Fit fit(const SalesLog& log, const FitOptions& options) {
  std::vector<Fit> fits = fit_fleet(log, options);
  if (fits.size() > 1)
    throw InputError(fmt::format("the log has {} sites, where one is wanted", fits.size()));
  return std::move(fits.front());
}

}  // namespace restock
