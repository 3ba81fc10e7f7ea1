// Any weighted sum of the limits is a limit too, and with one limit the best fractional choice is greedy.
// That bounds each branch. The weights are first tuned to make the bound at the root small.
#include "vending/dispatch/knapsack.hpp"

#include <algorithm>
#include <cmath>

namespace restock::vending {
namespace {

constexpr double kRounding = 1e-12;

/// The candidates in order of prize for what they use of a weighted sum of the limits.
class MergedLimit {
 public:
  MergedLimit(std::vector<std::size_t> candidates, const std::vector<double>& prizes,
              const std::vector<KnapsackLimit>& limits, const std::vector<double>& weights)
      : order(std::move(candidates)) {
    std::vector<double> uses(prizes.size(), 0.0);
    for (std::size_t k = 0; k < limits.size(); ++k) {
      if (limits[k].room == 0) continue;
      room += weights[k];
      for (const std::size_t i : order) uses[i] += weights[k] * limits[k].uses[i] / limits[k].room;
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return uses[a] / prizes[a] < uses[b] / prizes[b]; });
    for (const std::size_t i : order) {
      used.push_back(used.back() + uses[i]);
      won.push_back(won.back() + prizes[i]);
    }
  }

  /// The first place from `first` on that does not fit into `left`.
  std::size_t end_of_fit(std::size_t first, double left) const {
    const double most = used[first] + std::max(left, 0.0);
    return std::upper_bound(used.begin(), used.end(), most) - used.begin() - 1;
  }

  double bound(std::size_t first, double left) const {
    const std::size_t end = end_of_fit(first, left);
    if (end == order.size()) return won[end] - won[first];
    const double share = std::max(0.0, used[first] + left - used[end]) / (used[end + 1] - used[end]);
    return won[end] - won[first] + share * (won[end + 1] - won[end]);
  }

  std::vector<std::size_t> order;
  std::vector<double> used{0.0};  ///< Before each place,
  std::vector<double> won{0.0};   ///< and the same for the prizes.
  double room = 0;
};

/// A limit that the greedy choice overruns gains weight.
MergedLimit merge_limits(const std::vector<std::size_t>& candidates, const std::vector<double>& prizes,
                         const std::vector<KnapsackLimit>& limits) {
  constexpr int kRounds = 40;
  std::vector<double> weights(limits.size(), 1.0);
  MergedLimit best(candidates, prizes, limits, weights);
  MergedLimit last = best;
  for (int round = 0; limits.size() > 1 && round < kRounds; ++round) {
    const std::size_t end = std::min(last.end_of_fit(0, last.room) + 1, candidates.size());
    for (std::size_t k = 0; k < limits.size(); ++k) {
      double used = 0;
      for (std::size_t place = 0; place < end; ++place) used += limits[k].uses[last.order[place]];
      if (limits[k].room > 0) weights[k] *= std::pow(std::clamp(used / limits[k].room, 0.5, 2.0), 3);
    }
    last = MergedLimit(candidates, prizes, limits, weights);
    if (last.bound(0, last.room) < best.bound(0, best.room)) best = last;
  }
  return best;
}

class KnapsackSearch {
 public:
  KnapsackSearch(const std::vector<double>& prizes, const std::vector<KnapsackLimit>& limits)
      : prizes_(prizes), limits_(limits), used_(limits.size(), 0.0) {}

  /// Depth first, taking before leaving, so the first choice found is the greedy one.
  KnapsackChoice run(std::size_t most_steps) {
    std::vector<std::size_t> candidates;
    for (std::size_t i = 0; i < prizes_.size(); ++i) {
      if (prizes_[i] > 0 && fits(i)) candidates.push_back(i);
    }
    const MergedLimit merged = merge_limits(candidates, prizes_, limits_);
    left_ = merged.room;
    std::vector<std::size_t> path;
    std::vector<std::size_t> best;
    double best_prize = 0;
    bool is_finished = false;
    std::size_t place = 0;
    for (std::size_t step = 0; step < most_steps + candidates.size() && !is_finished; ++step) {
      if (place < candidates.size() && prize_ + merged.bound(place, left_) > best_prize * (1 + 1e-9)) {
        if (fits(merged.order[place])) {
          path.push_back(place);
          add(merged, place, 1);
        }
        ++place;
        continue;
      }
      if (prize_ > best_prize * (1 + kRounding)) {
        best_prize = prize_;
        best = path;
      }
      is_finished = path.empty();
      if (is_finished) break;
      add(merged, path.back(), -1);
      place = path.back() + 1;
      path.pop_back();
    }
    KnapsackChoice choice{std::vector<bool>(prizes_.size(), false)};
    for (const std::size_t taken : best) {
      choice.is_taken[merged.order[taken]] = true;
      choice.prize += prizes_[merged.order[taken]];
    }
    choice.most_prize = is_finished ? choice.prize : std::max(choice.prize, merged.bound(0, merged.room));
    return choice;
  }

 private:
  bool fits(std::size_t i) const {
    for (std::size_t k = 0; k < limits_.size(); ++k) {
      if (used_[k] + limits_[k].uses[i] > limits_[k].room * (1 + kRounding)) return false;
    }
    return true;
  }

  void add(const MergedLimit& merged, std::size_t place, double sign) {
    const std::size_t i = merged.order[place];
    for (std::size_t k = 0; k < limits_.size(); ++k) used_[k] += sign * limits_[k].uses[i];
    prize_ += sign * prizes_[i];
    left_ -= sign * (merged.used[place + 1] - merged.used[place]);
  }

  const std::vector<double>& prizes_;
  const std::vector<KnapsackLimit>& limits_;
  std::vector<double> used_;
  double prize_ = 0;
  double left_ = 0;
};

}  // namespace

KnapsackChoice fill_knapsack(const std::vector<double>& prizes, const std::vector<KnapsackLimit>& limits,
                             std::size_t most_steps) {
  return KnapsackSearch(prizes, limits).run(most_steps);
}

}  // namespace restock::vending
