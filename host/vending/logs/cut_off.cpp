#include "vending/logs/cut_off.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "numerics/special.hpp"
#include "restock/text.hpp"

namespace restock::vending {
namespace {

/// An item's sales between its long silences.
struct Runs {
  double first = HUGE_VAL;
  double last = -HUGE_VAL;
  double units = 0;
  double open_units = 0;
  double count = 0;
  double full = 0;  ///< Those that sold just its slots.
};

/// By chance a run has just that many units about as often as a Poisson count has its mean, or less.
bool has_full_runs(const Runs& runs, int slots, double chance) {
  const double by_chance = std::min(0.9, 0.45 / std::sqrt(slots)) * runs.count;
  return slots > 1 && runs.full >= 3 && numerics::poisson_at_least(runs.full, by_chance) < chance;
}

bool has_long_silence(const Runs& runs, double end) {
  constexpr double kLeastDays = 7;
  constexpr double kLeastMissedUnits = 30;
  const double silence = end - runs.last;
  return runs.count > 0 && silence >= kLeastDays && runs.last - runs.first >= kLeastDays &&
         runs.units / (runs.last - runs.first) * silence >= kLeastMissedUnits;
}

}  // namespace

void warn_of_cut_off_sales(const Timeline& timeline, const std::vector<double>& known_from, double end,
                           Fit& fit) {
  // A silence is long if it lasts a day, and would have held so many sales.
  constexpr double kMissedUnits = 2.5;
  constexpr double kFalseAlarms = 0.01;
  constexpr std::size_t kMostNamed = 5;
  std::vector<Runs> items(fit.items.size());
  const auto close = [&](std::size_t i) {
    items[i].count += 1;
    items[i].full += std::exchange(items[i].open_units, 0) == fit.items[i].slots ? 1 : 0;
  };
  for (const SaleEvent& sale : timeline.between(-HUGE_VAL, end)) {
    if (sale.time >= known_from[sale.item]) continue;
    Runs& runs = items[sale.item];
    if (runs.units > 0 && sale.time - runs.last > std::max(1.0, kMissedUnits / fit.items[sale.item].rate))
      close(sale.item);
    runs = {std::min(runs.first, sale.time), sale.time,  runs.units + sale.units,
            runs.open_units + sale.units,    runs.count, runs.full};
  }
  std::vector<std::string> names;
  std::size_t count = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (items[i].units == 0) continue;
    close(i);
    const bool is_cut_off =
        has_full_runs(items[i], fit.items[i].slots, kFalseAlarms / static_cast<double>(items.size())) ||
        (known_from[i] == HUGE_VAL && has_long_silence(items[i], end));
    if (is_cut_off && ++count <= kMostNamed) names.push_back(text::excerpt(fit.items[i].name));
  }
  if (count == 0) return;
  warn(fit, WarningKind::kCutOffSales,
       fmt::format("the sales of {}{} look cut off by empty slots, and nothing says when those were "
                   "refilled, so the rates may be far too low",
                   fmt::join(names, ", "),
                   count > names.size() ? fmt::format(" and {} more", count - names.size()) : ""));
  fit.remedies[fit.warnings.back()] = {remedy::give(Setting::kRefills)};
}

}  // namespace restock::vending
