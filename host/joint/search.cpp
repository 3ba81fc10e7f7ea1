#include "joint/search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "joint/item_cycle.hpp"
#include "restock/can_order.hpp"

namespace restock::joint {
namespace {

constexpr std::uint64_t kFirstSearchRun = std::uint64_t{1} << 48;
constexpr std::size_t kMostItemsToMoveAlone = 4;

/// A search's runs are too few to fill a card, and give the same counts on either back end.
Context on_cpu(Context context) {
  context.backend = Backend::kCpu;
  return context;
}

/// The draws that keep a search's noise well below 0.1% of the cost. A larger family has less noise.
double fine_draws(const Model& model) { return 1e6 * std::sqrt(static_cast<double>(model.items.size())); }

/// The runs that have those, if they are affordable.
std::uint64_t fine_runs(const RuleSimulator& simulator, RunLength length) {
  const double draws = fine_draws(simulator.model());
  return 32 * static_cast<std::uint64_t>(std::clamp(draws / simulator.draws_per_run(length) / 32, 1.0, 32.0));
}

/// By how much the item's levels should move, if the orders kept their times.
int best_shift(const Model& model, const Replications& runs, std::size_t item, const JointLevels& levels) {
  return ItemCycle(model.items[item], 0, runs.depths(item)).cheapest_level() - levels.order_up_to;
}

void shift(JointLevels& levels, int units) {
  if (levels.base == levels.order_up_to) *levels.base += units;
  if (levels.must_order) *levels.must_order += units;
  levels.order_up_to += units;
  levels.can_order += units;
}

/// The threshold is searched as a height above the least that the risk can be, so that it can be scaled.
class TriggerSearch {
 public:
  TriggerSearch(const RuleSimulator& simulator, JointRule start, const Context& context)
      : simulator_(simulator),
        model_(simulator.model()),
        context_(on_cpu(context)),
        rule_(std::move(start)),
        cycle_(simulator.certain_cycle(rule_)) {}

  const JointRule& rule() const { return rule_; }
  double cost() const { return cost_; }

  /// Sizes the runs for the present rule, and prices it on them.
  void take_runs(bool is_fine) {
    constexpr std::uint64_t kCoarseShare = 6;
    length_ = simulator_.length_for(rule_);
    const std::uint64_t fine = fine_runs(simulator_, length_);
    runs_ = is_fine ? fine : std::max<std::uint64_t>(32, fine / kCoarseShare / 32 * 32);
    if (is_smooth()) {
      // Independent cycles may be cut into runs of any length.
      const double share = is_fine ? 0.5 : 0.5 / kCoarseShare;
      const double wanted = share * fine_draws(model_) / simulator_.draws_per_run(length_);
      runs_ =
          32 * static_cast<std::uint64_t>(std::clamp(std::ceil(wanted / 64), 1.0, 16.0)) * (is_fine ? 2 : 1);
      length_.steps *= std::min(1.0, wanted / static_cast<double>(runs_));
    }
    cost_ = HUGE_VAL;
    offer(rule_);
  }

  /// Moves each item to the level that is cheapest for its own record of depths. With no minor costs, cycles
  /// are independent, and it pays to wait while Σ G is below the rule's cost rate; that gives the next
  /// threshold.
  ///
  /// A record ends where the item itself starts orders, so it hides what other levels would gain by other
  /// times of ordering, and the levels can stall. A `tilt` pushes them on: holding counts as that share
  /// dearer.
  bool settle_levels(bool moves_threshold, double tilt = 0) {
    JointRule next = rule_;
    double cost = cost_;
    for (std::size_t i = 0; i < next.levels.size(); ++i) {
      const ItemCycle record(model_.items[i], 0, depths_[i]);
      shift(next.levels[i],
            record.cheapest_level(tilt * model_.items[i].cost.stock_slope) - next.levels[i].order_up_to);
      if (tilt == 0)
        cost += record.cost(next.levels[i].order_up_to) - record.cost(rule_.levels[i].order_up_to);
    }
    if (moves_threshold) {
      set_height(next, knows_threshold() ? cost - model_.least_cost : height_of(rule_));
    }
    return offer(next);
  }

  /// With a discount, the cost is that of a cycle only if the rule orders at the start, or if the
  /// start weighs little.
  bool knows_threshold() const {
    constexpr double kLightStart = 0.05;
    double risk = 0;
    for (std::size_t i = 0; i < rule_.levels.size(); ++i)
      risk += risk_at(model_.items[i], rule_.levels[i], 0);
    return !model_.has_minor_costs && (model_.decay * cycle_ < kLightStart || risk > *rule_.threshold);
  }

  /// With many items and independent cycles the cost is smooth in the rule, so little noise is in the way.
  bool is_smooth() const { return rule_.levels.size() > kMostItemsToMoveAlone && knows_threshold(); }

  /// Where a shortage is very dear, a lower level looks ruinous on the record, though the rule would only
  /// order sooner. So here no position counts as dearer than the item's mean cost plus that of all the
  /// orders.
  bool lower_levels(bool moves_threshold) {
    constexpr int kLevelsTried = 48;
    const auto mean_cost = [&](std::size_t i, int level, double most) {
      double sum = 0;
      for (int depth = 0; depth < std::ssize(depths_[i]); ++depth)
        sum += depths_[i][depth] * std::min(most, model_.items[i].cost.at(level - depth));
      return sum;
    };
    std::vector<double> means;
    for (std::size_t i = 0; i < depths_.size(); ++i)
      means.push_back(mean_cost(i, rule_.levels[i].order_up_to, HUGE_VAL));
    const double order_costs = cost_ - std::accumulate(means.begin(), means.end(), 0.0);
    JointRule next = rule_;
    double cost = cost_;
    for (std::size_t i = 0; i < depths_.size(); ++i) {
      const int top = rule_.levels[i].order_up_to;
      const int lowest = model_.items[i].cost.cheapest;
      const double present = mean_cost(i, top, means[i] + order_costs);
      std::pair<double, int> best{present, top};
      for (int level = top - 1; level >= lowest; level -= 1 + (top - lowest) / kLevelsTried)
        best = std::min(best, {mean_cost(i, level, means[i] + order_costs), level});
      shift(next.levels[i], best.second - top);
      cost += best.first - present;
    }
    if (moves_threshold) set_height(next, knows_threshold() ? cost - model_.least_cost : height_of(rule_));
    return offer(next);
  }

  /// A parabola through three heights, which wide steps keep clear of the noise. False if the middle one was
  /// not the cheapest.
  bool fit_threshold(double factor) {
    const JointRule middle = rule_;
    const double middle_cost = cost_;
    const auto price = [&](double steps) {
      JointRule next = middle;
      set_height(next, height_of(middle) * std::pow(factor, steps));
      offer(next);
      return last_cost_;
    };
    const double lower = price(-1);
    const double higher = price(1);
    // Few items have few states, and then a whole range of thresholds is one rule.
    constexpr double kWidestFactor = 20;
    const bool is_cheapest = middle_cost <= std::min(lower, higher);
    if (is_cheapest && (lower == middle_cost || higher == middle_cost) && factor < kWidestFactor)
      return fit_threshold(factor * factor);
    const double curvature = lower + higher - 2 * middle_cost;
    if (curvature > 0) price(std::clamp((lower - higher) / (2 * curvature), -2.0, 2.0));
    return is_cheapest;
  }

  /// Tries the items from `first` to `end` with a higher and a lower S, or c.
  bool move_levels(std::size_t first, std::size_t end, bool moves_top, bool moves_threshold) {
    for (const int direction : {1, -1}) {
      if (walk({first, end, direction, moves_top, moves_threshold})) return true;
    }
    return false;
  }

  void set_height(JointRule& rule, double height) const {
    rule.threshold = std::max(0.0, height - base_height(rule));
  }

 private:
  static constexpr int kMostTries = 120;

  struct Move {
    std::size_t first;
    std::size_t end;
    int direction;
    bool moves_top;
    bool moves_threshold;
  };

  /// Repeats the move while it gains, and the search has tries left. False if the first one did not gain.
  bool walk(const Move& move) {
    bool has_gained = false;
    for (++tries_; tries_ < kMostTries; ++tries_) {
      if (!offer(moved(move))) break;
      has_gained = true;
    }
    return has_gained;
  }

  JointRule moved(const Move& move) const {
    constexpr int kStepsPerGap = 12;
    const auto [first, end, direction, moves_top, moves_threshold] = move;
    JointRule next = rule_;
    for (std::size_t i = first; i < end; ++i) {
      JointLevels& levels = next.levels[i];
      const int step = direction * std::max(1, (levels.order_up_to - levels.can_order) / kStepsPerGap);
      const int can_order = levels.can_order + (moves_top ? 0 : step);
      if (moves_top && levels.order_up_to + step >= 0) shift(levels, step);
      const bool always_joins = model_.items[i].minor_cost() == 0;
      levels.can_order = always_joins ? levels.order_up_to - 1 : std::min(can_order, levels.order_up_to - 1);
    }
    if (moves_threshold) set_height(next, height_of(rule_));
    return next;
  }

  double base_height(const JointRule& rule) const {
    double sum = 0;
    for (std::size_t i = 0; i < rule.levels.size(); ++i)
      sum += model_.items[i].cost.at(*rule.levels[i].base) - model_.items[i].cost.least();
    return sum;
  }
  double height_of(const JointRule& rule) const { return *rule.threshold + base_height(rule); }

  /// Keeps the rule if it is cheaper.
  bool offer(const JointRule& rule) {
    last_cost_ = cost_;
    if (cost_ < HUGE_VAL && rule.levels == rule_.levels && rule.threshold == rule_.threshold) return false;
    Replications runs =
        simulator_.replications(rule, length_, kFirstSearchRun, Replications::Errors::kUnwanted);
    runs.add(runs_, context_);
    last_cost_ = runs.cost();
    if (!(last_cost_ < cost_)) return false;
    rule_ = rule;
    cost_ = last_cost_;
    depths_.clear();
    for (std::size_t i = 0; i < rule.levels.size(); ++i) depths_.push_back(runs.depths(i));
    return true;
  }

  const RuleSimulator& simulator_;
  const Model& model_;
  Context context_;
  JointRule rule_;
  double cycle_;  ///< Roughly.
  double cost_ = HUGE_VAL;
  double last_cost_ = HUGE_VAL;
  std::vector<std::vector<double>> depths_;
  RunLength length_;
  std::uint64_t runs_ = 0;
  int tries_ = 0;
};

/// What a search may change.
struct Freedom {
  bool levels;
  bool threshold;
};

// The ratios between the heights that a threshold is tried at.
constexpr double kCoarseFactor = 1.4;
constexpr double kFineFactor = 1.15;

constexpr double kStrongTilt = 0.6;
constexpr double kSlightTilt = 0.25;

void push_levels(TriggerSearch& search, Freedom free, double tilt) {
  constexpr int kMostPushes = 12;
  for (const double own_tilt : {tilt, -tilt}) {
    int pushes = 0;
    for (; pushes < kMostPushes; ++pushes) {
      if (!search.settle_levels(free.threshold, own_tilt)) break;
    }
    if (pushes > 0) return;
  }
}

void search_coarsely(TriggerSearch& search, Freedom free) {
  constexpr int kMostRounds = 24;
  search.take_runs(false);
  for (int round = 0; round < kMostRounds; ++round) {
    const bool is_bracketed =
        !free.threshold || (free.levels && search.knows_threshold()) || search.fit_threshold(kCoarseFactor);
    const bool has_moved =
        free.levels && (search.settle_levels(free.threshold) || search.lower_levels(free.threshold));
    if (is_bracketed && !has_moved) break;
  }
  if (free.levels) push_levels(search, free, kStrongTilt);
}

void search_finely(TriggerSearch& search, const Model& model, Freedom free) {
  constexpr int kMostRounds = 3;
  const std::size_t items = model.items.size();
  search.take_runs(true);
  for (int round = 0; round < kMostRounds; ++round) {
    if (free.levels) search.settle_levels(free.threshold);
    if (free.levels) push_levels(search, free, kSlightTilt);
    if (free.levels && search.is_smooth()) break;
    bool has_moved = free.threshold && !search.fit_threshold(kFineFactor);
    for (const bool moves_top : {true, false}) {
      if (!free.levels || !(moves_top || model.has_minor_costs)) continue;
      if (model.has_minor_costs)
        has_moved = search.move_levels(0, items, moves_top, free.threshold) || has_moved;
      for (std::size_t i = 0; i < items && items <= kMostItemsToMoveAlone; ++i)
        has_moved = search.move_levels(i, i + 1, moves_top, free.threshold) || has_moved;
    }
    if (!has_moved) break;
  }
}

/// The can-order model's time grows with the square of the sizes, and it only gives a start here.
Batches common_sizes(const demand::DemandLaw& demand) {
  constexpr double kRareShare = 2e-3;
  Batches batches;
  double left = 1;
  for (const int size : demand.size_chances().sizes()) {
    const double chance = left - demand.sizes()[size] < kRareShare ? left : demand.sizes()[size];
    batches.sizes.push_back({size, chance});
    left -= chance;
    if (left == 0) break;
  }
  return batches;
}

}  // namespace

// Risk may count from each item's S, which is right with no minor costs, or from its cheapest position, so
// that it does not jump when the item gets to its c. With minor costs both are tried.
JointRule best_trigger(const RuleSimulator& simulator, const JointRule& given, const JointRule& start,
                       const Context& context) {
  const Model& model = simulator.model();
  const Freedom free{given.levels.empty(), !given.threshold};
  if (!free.levels && !free.threshold) return given;
  std::optional<TriggerSearch> best;
  for (const bool counts_from_top : {false, true}) {
    if (counts_from_top ? !free.levels : free.levels && !model.has_minor_costs) continue;
    JointRule rule = given;
    if (free.levels) rule.levels = start.levels;
    for (std::size_t i = 0; free.levels && i < rule.levels.size(); ++i)
      rule.levels[i].base = counts_from_top ? rule.levels[i].order_up_to : model.items[i].cost.cheapest;
    if (free.threshold) rule.threshold = model.fixed_cost / *start.interval;
    TriggerSearch search(simulator, rule, context);
    search_coarsely(search, free);
    if (!best || search.cost() < best->cost()) best.emplace(search);
  }
  search_finely(*best, model, free);
  return best->rule();
}

// That model has continuous time and no discount. In periods an item waits for the period's end, and pays for
// its closing level, which is about one more period of lead time.
JointRule best_can_order_rule(const RuleSimulator& simulator, const Context& context) {
  const Model& model = simulator.model();
  std::vector<CanOrderItem> items;
  for (const ModelItem& item : model.items) {
    const JointItem& given = *item.given;
    CanOrderItem& own = items.emplace_back();
    own.name = given.name;
    own.rate = given.rate;
    own.batches = common_sizes(item.demand);
    own.lead_time = {{given.lead_time + (model.in_periods ? 1 : 0)}};
    own.holding_cost = item.cost.stock_slope;
    own.shortage_cost = item.cost.backlog_slope;
    own.penalty = given.penalty * std::pow(model.discount, given.lead_time);
    own.trigger_cost = model.fixed_cost + given.minor_cost;
    own.joining_cost = given.minor_cost;
  }
  JointRule rule{JointPolicy::kCanOrder};
  for (const CanOrderResult& result : solve_can_order(items, {.replications = 0}, on_cpu(context)).items)
    rule.levels.push_back({result.rule.order_up_to, result.rule.can_order, result.rule.must_order});
  const RunLength length = simulator.length_for(rule);
  Replications runs = simulator.replications(rule, length, kFirstSearchRun, Replications::Errors::kUnwanted);
  runs.add(std::max<std::uint64_t>(32, fine_runs(simulator, length) / 4), on_cpu(context));
  for (std::size_t i = 0; i < rule.levels.size(); ++i)
    shift(rule.levels[i], best_shift(model, runs, i, rule.levels[i]));
  return rule;
}

}  // namespace restock::joint
