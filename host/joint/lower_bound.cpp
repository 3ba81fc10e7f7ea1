#include "joint/lower_bound.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "joint/item_cycle.hpp"
#include "joint/value_iteration.hpp"

namespace restock::joint {
namespace {

constexpr double kGroupTolerance = 1e-4;
constexpr int kMostGroupSweeps = 150;

struct Split {
  std::vector<double> shares;
  std::vector<ItemRule> rules;
  std::vector<double> costs;
  double total = -HUGE_VAL;
};

/// Shares that sum to K, and give each item that has one a setup cost in proportion to its weight.
std::vector<double> shares_by_weight(const Model& model, const std::vector<double>& weights) {
  std::vector<std::size_t> order(weights.size());
  std::iota(order.begin(), order.end(), 0);
  const auto entry = [&](std::size_t i) { return model.items[i].minor_cost() / weights[i]; };
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return entry(a) < entry(b); });
  double setups = model.fixed_cost;
  double weight = 0;
  for (const std::size_t i : order) {
    if (weight > 0 && entry(i) >= setups / weight) break;
    setups += model.items[i].minor_cost();
    weight += weights[i];
  }
  std::vector<double> shares;
  for (std::size_t i = 0; i < weights.size(); ++i)
    shares.push_back(std::max(0.0, weights[i] * setups / weight - model.items[i].minor_cost()));
  return shares;
}

// An item's cost is concave in its setup cost, with the slope 1/T for a time T between its orders. So the
// best shares make those times equal, and T² is about in proportion to the setup cost.
Split best_split(const Model& model, const kernels::Executor& executor) {
  constexpr int kRounds = 10;
  const std::size_t count = model.items.size();
  std::vector<double> weights;
  for (const ModelItem& item : model.items) weights.push_back(item.cycle_slope());
  Split best;
  Split split{{}, std::vector<ItemRule>(count), std::vector<double>(count)};
  for (int round = 0; round < (count > 1 ? kRounds : 1); ++round) {
    split.shares = shares_by_weight(model, weights);
    executor.for_each(count, [&](std::size_t i) {
      const ModelItem& item = model.items[i];
      const double setup = split.shares[i] + item.minor_cost();
      ItemRule& rule = split.rules[i];
      rule = ItemCycle::watched(item, model.decay).optimise(setup, round > 0 ? &rule : nullptr);
      split.costs[i] = std::min(rule.cost, item.cost.never_ordering());
      // Whole levels make T jump, so the later steps are shorter.
      const double wanted = setup / (rule.order_time * rule.order_time);
      if (wanted > 0) weights[i] *= std::pow(wanted / weights[i], round < kRounds / 2 ? 1 : 0.4);
    });
    split.total = std::accumulate(split.costs.begin(), split.costs.end(), 0.0);
    if (split.total > best.total) best = split;
  }
  return best;
}

/// Neighbours in `order`, three at a time if a sweep is quick enough, and otherwise two.
std::vector<std::vector<std::size_t>> form_groups(const Model& model, const Split& split,
                                                  const std::vector<std::size_t>& order) {
  constexpr double kTermsPerItem = 3e5;
  constexpr double kTermsOfSmallFamily = 3e7;
  const auto sharing =
      std::count_if(split.shares.begin(), split.shares.end(), [](double share) { return share > 0; });
  const double per_item =
      std::max(kTermsPerItem, kTermsOfSmallFamily / static_cast<double>(sharing * sharing + 1) * 2);
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t first = 0; first < order.size() && split.shares[order[first]] > 0;
       first += groups.back().size()) {
    std::vector<std::size_t>& group = groups.emplace_back(
        order.begin() + first, order.begin() + std::min(order.size(), first + kMostOptimalItems));
    for (; group.size() > 1; group.pop_back()) {
      double share = 0;
      for (const std::size_t i : group) share += split.shares[i];
      if (ValueIteration(model, group, share).terms_per_sweep() <=
          per_item * static_cast<double>(group.size()))
        break;
    }
  }
  return groups;
}

}  // namespace

LowerBounds lower_bounds(const Model& model, const kernels::Executor& executor) {
  Split split = best_split(model, executor);
  LowerBounds bounds;
  for (std::size_t i = 0; i < model.items.size(); ++i) {
    const ModelItem& item = model.items[i];
    if (item.cost.is_flat() &&
        item.cost.never_ordering() < ItemCycle::watched(item, model.decay).optimise(item.minor_cost()).cost)
      bounds.needless.push_back(i);
    if (!item.cost.is_unimodal)
      split.costs[i] = ValueIteration(model, {&i, 1}, split.shares[i])
                           .solve(kGroupTolerance, kMostGroupSweeps, executor)
                           .lower;
    bounds.split += split.costs[i];
  }

  std::vector<std::size_t> order(model.items.size());
  std::iota(order.begin(), order.end(), 0);
  const auto rank = [&](std::size_t i) { return std::pair(-split.shares[i], split.rules[i].order_time); };
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return rank(a) < rank(b); });
  const std::vector<std::vector<std::size_t>> groups = form_groups(model, split, order);
  std::vector<double> gains(groups.size(), 0.0);
  executor.for_each(groups.size(), [&](std::size_t g) {
    if (groups[g].size() == 1) return;
    double share = 0;
    double apart = 0;
    for (const std::size_t i : groups[g]) {
      share += split.shares[i];
      apart += split.costs[i];
    }
    gains[g] = std::max(
        0.0,
        ValueIteration(model, groups[g], share).solve(kGroupTolerance, kMostGroupSweeps, {}).lower - apart);
  });
  bounds.grouped = std::accumulate(gains.begin(), gains.end(), bounds.split);
  return bounds;
}

}  // namespace restock::joint
