// Weekdays, and the looks at which a van can be called. Times are days since 1970.
#pragma once

#include <cmath>
#include <cstdint>

#include "restock/decide.hpp"

namespace restock::vending {

/// Times this close are the same: a sale at the very moment of a visit finds the machine full, also where
/// 3 × 0.1 is not quite 0.3.
inline constexpr double kMoment = 1e-9;

/// From Monday, as 0.
inline int weekday_of(double time) {
  constexpr std::int64_t kWeekdayOfDayZero = 3;
  return static_cast<int>(((static_cast<std::int64_t>(std::floor(time)) + kWeekdayOfDayZero) % 7 + 7) % 7);
}

/// The days from `from` to `to`, each weighed by its weekday.
inline double weighted_days(const std::array<double, 7>& weekdays, double from, double to) {
  const double weeks = std::floor((to - from) / 7);
  double total = 7 * weeks;
  for (from += 7 * weeks; from < to; from = std::floor(from) + 1)
    total += weekdays[weekday_of(from)] * (std::min(std::floor(from) + 1, to) - from);
  return total;
}

struct CallDays {
  Weekdays visit_days;
  double lead_time;
  double review;

  bool allow(double look) const { return visit_days[weekday_of(look + lead_time + kMoment)]; }

  /// From a look to the next that allows a call; nothing if the looks keep missing the visit days.
  std::optional<double> wait_after(double look) const {
    constexpr double kLooksInAWeeklyRound = 7;
    const double looks = kLooksInAWeeklyRound + std::ceil(7 / review);
    for (double count = 1; count <= looks; ++count) {
      if (allow(look + count * review)) return count * review;
    }
    return std::nullopt;
  }
};

}  // namespace restock::vending
