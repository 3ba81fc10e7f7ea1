#include "vending/logs/census.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/remedies.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"

namespace restock::vending {

void Census::add(const Sale& sale) {
  if (!(std::abs(sale.time) < 1e9)) throw InputError("a sale's time is not a usable number of days");
  if (sale.days < 0 || sale.days > kMostLogDays) throw InputError("a total's days are not a usable number");
  auto day = static_cast<std::int64_t>(sale.time);
  if (static_cast<double>(day) > sale.time) --day;
  const int days = std::max(sale.days, 1);
  first_day = std::min(first_day, day);
  last_day = std::max(last_day, day + days - 1);
  last_time = std::max(last_time, sale.time);
  if (last_day - first_day >= kMostLogDays) {
    throw LimitError(
        fmt::format("the log spans more than {} days, the limit; is a date wrong?", kMostLogDays));
  }
  if (sale.item < 0) return;
  if (sale.units < 0 || sale.item >= kMostItems || !(sale.fraction >= 0 && sale.fraction < 1)) {
    throw InputError("a sale has negative units, or an item beyond the limit");
  }
  if (items.size() <= static_cast<std::size_t>(sale.item)) items.resize(sale.item + 1);
  ItemCensus& item = items[sale.item];
  if (sale.price) {
    auto& latest = sale.time < until ? item.fitted_price : item.later_price;
    latest = std::max(latest, std::optional(std::pair(sale.time - sale.utc_offset, *sale.price)));
  }
  if (sale.time >= until) return;
  if (sale.fraction > 0) item.millionths += std::llround(1e6 * sale.fraction);
  if (sale.days > 0) item.total_squares += std::llround(std::min(1e3 * sale.units * sale.units / days, 1e14));
  longest_total = std::max(longest_total, sale.days);
  if (sale.has_time_of_day)
    ++sales_by_clock[std::min(static_cast<int>((sale.time - static_cast<double>(day)) * kClockSteps),
                              kClockSteps - 1)];
  const std::int64_t units = sale.units;
  for (int i = 0; i < days; ++i) {
    const auto share = static_cast<int>(
        days == 1 ? units : (units * (i + 1) + days / 2) / days - (units * i + days / 2) / days);
    daily.add(sale.item, day + i, share);
    daily_site.add(0, day + i, share);
  }
}

std::vector<Census> take_census(const SalesLog& log, const FitOptions& options) {
  const double budget = memory_budget({.memory_budget = options.memory_budget});
  std::vector<Census> sites;
  double bytes = 0;
  log.scan([&](const Sale& sale) {
    if (sale.site < 0 || static_cast<std::size_t>(sale.site) >= kMostFleetItems)
      throw InputError("a sale has a site beyond the limit");
    while (sites.size() <= static_cast<std::size_t>(sale.site))
      sites.emplace_back(options.until.value_or(HUGE_VAL), budget);
    Census& census = sites[sale.site];
    bytes -= census.daily.bytes();
    census.add(sale);
    bytes += census.daily.bytes();
    if (bytes <= budget) return;
    throw BudgetError(fmt::format("the log's items and days need more memory than the budget of {}",
                                  text::format_bytes(budget)),
                      {remedy::raise(Setting::kMemoryBudget)});
  });
  return sites;
}

}  // namespace restock::vending
