#include "vending/allocate/cycle_allocation.hpp"

#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/placement.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock::vending {

Site with_slots(Site site, const std::vector<int>& slots) {
  for (std::size_t i = 0; i < slots.size(); ++i) site.items[i].slots = slots[i];
  return site;
}

CycleAllocator::CycleAllocator(const Site& site, std::vector<SlotRange> ranges, int total_slots)
    : site_(site), ranges_(std::move(ranges)), total_slots_(total_slots) {
  for (const Item& item : site.items) laws_.emplace_back(item.rate, item.batches);
}

std::vector<double> CycleAllocator::tail(std::size_t item, double length) const {
  demand::Window law;
  laws_[item].capped(length, ranges_[item].most + 1, 1e-18, law);
  std::vector<double> at_least(law.end() + 1, 1.0);
  at_least.back() = 0;
  for (int q = law.end() - 1; q > law.first; --q)
    at_least[q] = std::min(1.0, at_least[q + 1] + law.mass[q - law.first]);
  return at_least;
}

// Slot q saves b·P(D ≥ q), which falls with q, so the best slots overall make the best split.
CycleAllocator::Split CycleAllocator::split_at(double length) const {
  Split split{length, {}, 0.0};
  std::vector<std::pair<double, std::size_t>> savings;
  int spare = total_slots_;
  for (const SlotRange& range : ranges_) {
    split.slots.push_back(range.least);
    spare -= range.least;
  }
  const auto keep_best = [&] {
    if (savings.size() <= static_cast<std::size_t>(spare)) return;
    std::nth_element(savings.begin(), savings.begin() + spare, savings.end(), std::greater());
    split.price = savings[spare].first;
    savings.resize(spare);
  };
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const Item& item = site_.items[i];
    if (item.rate == 0) continue;
    const std::vector<double> at_least =
        std::isinf(length) ? std::vector<double>(ranges_[i].most + 1, 1.0) : tail(i, length);
    const int most = std::min(ranges_[i].most, static_cast<int>(at_least.size()) - 1);
    for (int q = ranges_[i].least + 1; q <= most && item.stockout_cost * at_least[q] > split.price; ++q) {
      savings.emplace_back(item.stockout_cost * at_least[q], i);
    }
    if (savings.size() > 4 * static_cast<std::size_t>(spare)) keep_best();
  }
  keep_best();
  for (const auto& saving : savings) ++split.slots[saving.second];
  // Slots that save nothing are shared out evenly.
  spare -= static_cast<int>(savings.size());
  while (spare > 0) {
    const int share = std::max(1, spare / static_cast<int>(ranges_.size()));
    for (std::size_t i = 0; i < ranges_.size(); ++i) {
      const int more = std::min({share, spare, ranges_[i].most - split.slots[i]});
      split.slots[i] += more;
      spare -= more;
    }
  }
  return split;
}

// Each shortage is convex in the length, so it lies above its tangent at the middle. The least sum of
// tangents is concave, so the bound is lowest at an end; there, a price on slots frees each item to choose
// its own.
double CycleAllocator::lower_bound(const Split& from, const Split& to) const {
  const double middle = (from.length + to.length) / 2;
  const std::array ends{&from, &to};
  std::array<double, 2> costs{site_.fixed_cost - from.price * total_slots_,
                              site_.fixed_cost - to.price * total_slots_};
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const std::vector<double> at_least = tail(i, middle);
    const int most = std::clamp(static_cast<int>(at_least.size() + laws_[i].sizes().size()), ranges_[i].least,
                                ranges_[i].most);
    const std::vector<double> slopes = laws_[i].loss_rates(middle, most);
    std::array<double, 2> least{HUGE_VAL, HUGE_VAL};
    double shortage = laws_[i].shortage(middle, most);
    for (int q = most; q >= ranges_[i].least; --q) {
      for (const int end : {0, 1}) {
        const double tangent = shortage + (ends[end]->length - middle) * slopes[q];
        least[end] = std::min(least[end], site_.items[i].stockout_cost * tangent + ends[end]->price * q);
      }
      if (q < static_cast<int>(at_least.size())) shortage += at_least[q];
    }
    costs = {costs[0] + least[0], costs[1] + least[1]};
  }
  return std::min(costs[0] / from.length, costs[1] / to.length);
}

// Branch and bound over the length. The cost has a local minimum for nearly every split, so no descent is
// safe.
std::vector<int> CycleAllocator::best(const Context& context) const {
  const auto cycle_of = [&](const std::vector<int>& slots) {
    return best_drivable_cycle(Model(with_slots(site_, slots)));
  };
  std::vector<int> best_slots = best_for(HUGE_VAL);
  const Model richest(with_slots(site_, best_slots));
  FixedCycle best = cycle_of(best_slots);
  const double usual = total_slots_ / std::max(richest.customer_rate, 1e-300);
  if (!best.cycle_length) return best_slots;
  if (site_.fixed_cost == 0) return best_for(site_.lead_time > 0 ? site_.lead_time : usual / 4);
  const auto consider = [&](std::vector<int> slots) {
    while (slots != best_slots) {
      const FixedCycle cycle = cycle_of(slots);
      if (!(cycle.cost_rate < best.cost_rate)) return;
      best = cycle;
      best_slots = std::exchange(slots, best_for(*cycle.cycle_length));
    }
  };
  consider(best_for(*best.cycle_length));
  consider(best_for(usual / 2));
  if (site_.lead_time > 0) consider(best_for(site_.lead_time));

  // A cycle costs at least A/T, and at least Σ λb − (Σ bQ − A)/T.
  const double shortest = std::max(site_.lead_time, site_.fixed_cost / best.cost_rate);
  double longest = site_.longest_cycle.value_or(HUGE_VAL);
  if (best.cost_rate < richest.empty_risk || !site_.longest_cycle) {
    longest = std::min(longest, (richest.stock_value - site_.fixed_cost) /
                                    std::max(richest.empty_risk - best.cost_rate, 1e-9 * best.cost_rate));
  }
  std::vector<std::pair<Split, Split>> open;
  if (shortest < longest) open.emplace_back(split_at(shortest), split_at(longest));
  while (!open.empty()) {
    report_progress(context, std::nullopt);
    const auto [from, to] = std::move(open.back());
    open.pop_back();
    if (to.length < from.length * (1 + 1e-7) || lower_bound(from, to) >= best.cost_rate * (1 - 1e-9))
      continue;
    const Split middle = split_at(std::sqrt(from.length * to.length));
    if (middle.slots != from.slots && middle.slots != to.slots) consider(middle.slots);
    if (to.length >= longest) consider(to.slots);
    if (from.length <= shortest) consider(from.slots);
    open.emplace_back(middle, to);
    open.emplace_back(from, middle);
  }
  return best_slots;
}

}  // namespace restock::vending
