// What one scan of a log keeps of a site.
#pragma once

#include <array>
#include <limits>

#include "restock/logs.hpp"
#include "vending/logs/bins.hpp"

namespace restock::vending {

/// Of two prices at one moment the higher counts, so that the order of the rows never matters.
struct ItemCensus {
  std::optional<std::pair<double, double>> fitted_price;  ///< Time and price.
  /// For an item that is first sold after the fitted days.
  std::optional<std::pair<double, double>> later_price;
  std::int64_t millionths = 0;     ///< The fractions of its quantities, which add up exactly in any order.
  std::int64_t total_squares = 0;  ///< Σ units²/days over its totals, in thousandths.
};

struct Census {
  static constexpr int kClockSteps = 96;

  /// Sales from the midnight `fitted_until` on count only for prices and for the log's length.
  Census(double fitted_until, double memory_budget)
      : until(fitted_until), daily(memory_budget), daily_site(memory_budget) {}

  void add(const Sale& sale);

  double until;
  std::int64_t first_day = std::numeric_limits<std::int64_t>::max();
  std::int64_t last_day = std::numeric_limits<std::int64_t>::min();
  double last_time = std::numeric_limits<double>::lowest();
  int longest_total = 0;  ///< In days.
  Bins daily;             ///< A total is spread evenly over its days.
  Bins daily_site;
  std::vector<ItemCensus> items;
  std::array<std::int64_t, kClockSteps> sales_by_clock{};
};

/// One for each site.
std::vector<Census> take_census(const SalesLog& log, const FitOptions& options);

}  // namespace restock::vending
