#include "restock/allocate.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "core/remedies.hpp"
#include "restock/error.hpp"
#include "restock/many.hpp"
#include "runtime/checks.hpp"
#include "vending/allocate/cycle_allocation.hpp"
#include "vending/allocate/slot_values.hpp"
#include "vending/engine/plan.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock {
namespace {

using vending::Model;
using vending::with_slots;
using Slots = std::vector<int>;

// The effort comes from estimates of work, never from the clock, so that the answer is always the same.
constexpr double kSecondsToTryAll = 4;
constexpr double kSecondsToSearch = 0.5;
constexpr double kLeastSearchSteps = 12;
constexpr std::size_t kItemsAtOnce = 1 << 18;
constexpr std::size_t kMovesAtOnce = 4;
// What a step takes beside its exact method: the model's tables and the fixed cycle. These are orders of
// magnitude.
constexpr double kSecondsPerClosedFormItem = 1e-5;
constexpr double kSecondsToStartStep = 1e-4;

std::vector<SlotRange> checked_ranges(const Site& site, const AllocateOptions& options) {
  runtime::require_between("the total of slots", options.total_slots, 0, kMostSlotsPerSite);
  std::vector<SlotRange> ranges =
      options.ranges.empty() ? std::vector<SlotRange>(site.items.size()) : options.ranges;
  if (ranges.size() != site.items.size()) throw InputError("there must be one range of slots for each item");
  double least = 0;
  double most = 0;
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const std::string name = fmt::format("slots of item '{}'", site.items[i].name);
    runtime::require_between("the greatest " + name, ranges[i].most, 0, kMostSlotsPerItem);
    runtime::require_between("the least " + name, ranges[i].least, 0, ranges[i].most);
    least += ranges[i].least;
    most += ranges[i].most;
  }
  if (options.total_slots < least || options.total_slots > most) {
    throw InputError(fmt::format("the total of slots is {}, but the items take at least {} and at most {}",
                                 options.total_slots, least, most),
                     options.total_slots < least
                         ? Remedies{remedy::raise(Setting::kTotalSlots), remedy::lower(Setting::kLeastSlots)}
                         : Remedies{remedy::lower(Setting::kTotalSlots), remedy::raise(Setting::kMostSlots)});
  }
  for (SlotRange& range : ranges)
    range.most = std::min(range.most, range.least + options.total_slots - static_cast<int>(least));
  return ranges;
}

/// Every split, or nothing if there are more than `most`.
std::optional<std::vector<Slots>> all_splits(const std::vector<SlotRange>& ranges, int total, double most) {
  std::vector<Slots> splits{{}};
  double least_after = 0;
  double most_after = 0;
  for (const SlotRange& range : ranges) {
    least_after += range.least;
    most_after += range.most;
  }
  for (const SlotRange& range : ranges) {
    least_after -= range.least;
    most_after -= range.most;
    std::vector<Slots> longer;
    for (const Slots& split : splits) {
      const int left = total - std::accumulate(split.begin(), split.end(), 0);
      for (auto slots = static_cast<int>(std::max<double>(range.least, left - most_after));
           slots <= std::min<double>(range.most, left - least_after); ++slots) {
        if (static_cast<double>(longer.size()) >= most) return std::nullopt;
        longer.emplace_back(split).push_back(slots);
      }
    }
    splits = std::move(longer);
  }
  return splits;
}

class TriggerSearch {
 public:
  TriggerSearch(const Site& site, const std::vector<SlotRange>& ranges, const Context& context)
      : site_(site), ranges_(ranges), context_(context) {}

  const Slots& slots() const { return slots_; }
  const Evaluation& optimum() const { return optimum_; }

  /// Keeps the cheapest of these, if it beats the best so far.
  bool try_all(std::span<const Slots> splits) {
    const std::size_t at_once = std::max<std::size_t>(1, kItemsAtOnce / site_.items.size());
    bool improved = false;
    for (std::size_t first = 0; first < splits.size(); first += at_once) {
      if (try_together(splits.subspan(first, std::min(at_once, splits.size() - first)))) improved = true;
    }
    return improved;
  }
  bool try_one(const Slots& split) { return try_all({&split, 1}); }

  double seconds_per_step() const {
    const Site site = with_slots(site_, slots_);
    const Model model(site);
    if (vending::regime_of(model) != Regime::kTrigger)
      return kSecondsPerClosedFormItem * static_cast<double>(slots_.size());
    double by_other_methods = HUGE_VAL;
    if (!site.review && !site.longest_cycle) {
      const Context on_cpu{.backend = Backend::kCpu};
      const vending::OtherMethods choice(model, std::max(model.full_risk, optimum_.policy.value), {}, on_cpu);
      by_other_methods = choice.demands(choice.order().front()).cpu_seconds;
    }
    Sites sites;
    const vending::SiteSize size(sites, sites.add(site.items), site.floor);
    const kernels::Questions questions = vending::questions_of({{.approximations = false}}, nullptr, {});
    return kSecondsToStartStep + std::min(by_other_methods, size.suits_kernel
                                                                ? vending::transform_seconds(size, questions)
                                                                : HUGE_VAL);
  }

  /// Moves many slots at once while the estimates say that it pays, then single slots, the most promising
  /// first.
  void descend(double most_steps) {
    for (bool improved = true; improved && steps_ < most_steps && optimum_.cost.cycle_length;) {
      const std::vector<Move> moves = promising_moves(static_cast<std::size_t>(most_steps));
      improved = false;
      for (std::size_t count = disjoint_gains(moves).size(); count > 1 && !improved && steps_ < most_steps;
           count /= 3) {
        std::vector<Move> together = disjoint_gains(moves);
        together.resize(count);
        improved = try_one(moved(together));
      }
      for (std::size_t next = 0; next < moves.size() && !improved && steps_ < most_steps;) {
        std::vector<Slots> splits;
        for (; next < moves.size() && splits.size() < kMovesAtOnce; ++next)
          splits.push_back(moved({moves[next]}));
        improved = try_all(splits);
      }
    }
  }

 private:
  /// With no lead time, a site that is at its floor when full is visited without end.
  static bool is_always_visited(const Site& site) {
    return site.lead_time == 0 && site.floor &&
           std::any_of(site.items.begin(), site.items.end(),
                       [&](const Item& item) { return item.slots <= *site.floor; });
  }

  bool try_together(std::span<const Slots> splits) {
    std::vector<Site> sites;
    for (const Slots& split : splits) sites.push_back(with_slots(site_, split));
    const std::vector<Attempt<Evaluation>> optima =
        evaluate_many(sites, {Policy::Kind::kOptimal}, {}, context_);
    steps_ += static_cast<double>(splits.size());
    bool improved = false;
    for (std::size_t i = 0; i < splits.size(); ++i) {
      const Evaluation optimum =
          is_always_visited(sites[i]) ? Evaluation{.cost = {HUGE_VAL}} : optima[i].value();
      if (!slots_.empty() && !(optimum.cost.cost_rate < optimum_.cost.cost_rate * (1 - 1e-12))) continue;
      slots_ = splits[i];
      optimum_ = optimum;
      improved = true;
    }
    return improved;
  }

  struct Move {
    double change;
    std::size_t from;
    std::size_t to;

    auto operator<=>(const Move&) const = default;
  };

  /// Pairs of the best givers and takers: the k-th of each, and all pairs among the first few.
  std::vector<Move> promising_moves(std::size_t most_steps) const {
    const std::vector<vending::SlotValue> values = vending::slot_values(
        with_slots(site_, slots_), optimum_.policy.value, runtime::place_on_cpu(context_));
    std::vector<std::pair<double, std::size_t>> givers;
    std::vector<std::pair<double, std::size_t>> takers;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (slots_[i] > ranges_[i].least) givers.emplace_back(values[i].one_less, i);
      if (slots_[i] < ranges_[i].most) takers.emplace_back(values[i].one_more, i);
    }
    std::sort(givers.begin(), givers.end());
    std::sort(takers.begin(), takers.end());
    std::vector<Move> moves;
    const auto add = [&](std::size_t g, std::size_t t) {
      if (g < givers.size() && t < takers.size() && givers[g].second != takers[t].second) {
        moves.push_back({givers[g].first + takers[t].first, givers[g].second, takers[t].second});
      }
    };
    const std::size_t few = std::min<std::size_t>(most_steps, 30);
    for (std::size_t pair = 0; pair < few * few; ++pair) add(pair / few, pair % few);
    for (std::size_t k = few; k < givers.size(); ++k) add(k, k);
    std::sort(moves.begin(), moves.end());
    return moves;
  }

  std::vector<Move> disjoint_gains(const std::vector<Move>& moves) const {
    std::vector<bool> used(slots_.size(), false);
    std::vector<Move> chosen;
    for (const Move& move : moves) {
      if (move.change >= 0 || used[move.from] || used[move.to]) continue;
      used[move.from] = used[move.to] = true;
      chosen.push_back(move);
    }
    return chosen;
  }

  Slots moved(const std::vector<Move>& moves) const {
    Slots slots = slots_;
    for (const Move& move : moves) {
      --slots[move.from];
      ++slots[move.to];
    }
    return slots;
  }

  const Site& site_;
  const std::vector<SlotRange>& ranges_;
  const Context& context_;
  Slots slots_;
  Evaluation optimum_;
  double steps_ = 0;
};

std::optional<Slots> own_slots_if_allowed(const Site& site, const std::vector<SlotRange>& ranges, int total) {
  Slots slots;
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    slots.push_back(site.items[i].slots);
    total -= slots[i];
    if (slots[i] < ranges[i].least || slots[i] > ranges[i].most) return std::nullopt;
  }
  return total == 0 ? std::optional(slots) : std::nullopt;
}

}  // namespace

Allocation allocate(const Site& site, const AllocateOptions& options, const Context& context) {
  check_context(context);
  check_site(site);
  const std::vector<SlotRange> ranges = checked_ranges(site, options);
  const vending::CycleAllocator allocator(site, ranges, options.total_slots);
  Allocation result{.proven_optimal = true, .cycle_slots = allocator.best(context)};
  result.cycle = vending::best_drivable_cycle(Model(with_slots(site, result.cycle_slots)));
  if (options.for_fixed_cycle) {
    result.slots = result.cycle_slots;
    result.cost_rate = result.cycle.cost_rate;
    result.cost_rate_before = vending::best_drivable_cycle(Model(site)).cost_rate;
    result.policy = {Policy::Kind::kCycle, result.cycle.cycle_length.value_or(HUGE_VAL)};
    return result;
  }

  result.cost_rate_before = evaluate(site, {Policy::Kind::kOptimal}, {}, context).cost.cost_rate;
  TriggerSearch search(site, ranges, context);
  search.try_one(result.cycle_slots);
  const double seconds = search.seconds_per_step();
  if (const auto splits =
          all_splits(ranges, options.total_slots, std::max(kLeastSearchSteps, kSecondsToTryAll / seconds))) {
    search.try_all(*splits);
  } else {
    const auto own = own_slots_if_allowed(site, ranges, options.total_slots);
    if (own && result.cost_rate_before < search.optimum().cost.cost_rate) search.try_one(*own);
    search.descend(std::max(kLeastSearchSteps, kSecondsToSearch / seconds));
    result.proven_optimal = false;
  }
  const Evaluation& optimum = search.optimum();
  if (std::isinf(optimum.cost.cost_rate))
    throw InputError("some item is at the floor even when full", {remedy::raise(Setting::kLeastSlots)});
  result.slots = search.slots();
  result.cost_rate = optimum.cost.cost_rate;
  result.policy = optimum.policy;
  result.backend = optimum.provenance.backend;
  result.warnings = optimum.provenance.warnings;
  return result;
}

}  // namespace restock
