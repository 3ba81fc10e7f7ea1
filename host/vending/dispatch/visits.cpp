#include "vending/dispatch/visits.hpp"

#include <cmath>

namespace restock::vending {

KnapsackChoice choose_visits(const std::vector<Candidate>& candidates, const VanLimits& limits,
                             std::size_t most_steps) {
  double precedence = 1;  // More than all the prizes together.
  for (const Candidate& site : candidates) precedence += std::abs(site.prize);
  std::vector<double> prizes;
  std::vector<double> minutes;
  std::vector<double> units;
  for (const Candidate& site : candidates) {
    prizes.push_back(site.prize + (site.is_due ? precedence : 0));
    minutes.push_back(site.minutes);
    units.push_back(site.units);
  }
  std::vector<KnapsackLimit> rooms;
  if (limits.visits) rooms.push_back({*limits.visits, std::vector<double>(candidates.size(), 1.0)});
  if (limits.minutes) rooms.push_back({*limits.minutes, std::move(minutes)});
  if (limits.units) rooms.push_back({*limits.units, std::move(units)});
  return fill_knapsack(prizes, rooms, most_steps);
}

}  // namespace restock::vending
