#include "vending/logs/daily_costs.hpp"

#include <cmath>

namespace restock::vending {

std::vector<double> fair_daily_costs(const PolicyRun& run, double fixed_cost) {
  std::vector<double> costs = run.lost_by_day;
  const auto days = static_cast<double>(costs.size());
  const auto spread = [&](double from, double to, double cost) {
    if (to <= from) costs[static_cast<std::size_t>(from)] += cost;
    for (double at = from; at < to; at = std::floor(at) + 1)
      costs[static_cast<std::size_t>(at)] += cost * (std::min(std::floor(at) + 1, to) - at) / (to - from);
  };
  const std::vector<double>& times = run.visit_times;
  if (static_cast<double>(times.size()) < run.visits) {
    spread(run.start, days, fixed_cost * run.visits);
    return costs;
  }
  for (std::size_t i = 1; i < times.size(); ++i) spread(times[i - 1], times[i], fixed_cost);
  if (times.size() > 1)
    spread(times.back(), days,
           fixed_cost * std::min(1.0, (days - times.back()) * (run.visits - 1) / (times.back() - run.start)));
  return costs;
}

}  // namespace restock::vending
