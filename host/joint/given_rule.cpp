#include "joint/given_rule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/checks.hpp"

namespace restock::joint {
namespace {

constexpr double kMostLevel = 1e8;
constexpr double kMostReplications = 1e8;

void check_parameters(const Model& model, const JointRule& rule) {
  const auto require_policy = [&](bool is_given, JointPolicy policy, const char* message) {
    if (is_given && rule.policy != policy) throw InputError(message);
  };
  require_policy(rule.threshold.has_value(), JointPolicy::kTrigger,
                 "only the policy trigger has a threshold");
  require_policy(rule.interval.has_value(), JointPolicy::kPeriodic,
                 "only the policy periodic has an interval");
  require_policy(rule.quantity.has_value(), JointPolicy::kQuantity,
                 "only the policy quantity has a quantity");
  if (rule.threshold) runtime::require_amount("the threshold", *rule.threshold);
  if (rule.quantity)
    runtime::require_between("the quantity", static_cast<double>(*rule.quantity), 1, kMostPositions);
  if (rule.interval) {
    runtime::require_between("the interval", *rule.interval, 1e-6 / model.customer_rate,
                             runtime::kLargestAmount);
    if (model.in_periods && *rule.interval != std::floor(*rule.interval))
      throw InputError(fmt::format("in periods the interval is a whole number, and not {}", *rule.interval));
  }
  if (!rule.levels.empty() && rule.policy == JointPolicy::kOptimal)
    throw InputError(
        "the optimal policy is not made of levels; leave out order_up_to, or choose another policy");
}

JointLevels checked_levels(const Model& model, const ModelItem& item, JointPolicy policy,
                           JointLevels levels) {
  runtime::require_between("order_up_to", levels.order_up_to, model.decay > 0 ? 0 : -kMostLevel, kMostLevel);
  const double lowest = levels.order_up_to - kMostPositions;
  runtime::require_between("can_order", levels.can_order, lowest, levels.order_up_to - 1);
  if (levels.must_order) runtime::require_between("must_order", *levels.must_order, lowest, levels.can_order);
  if (levels.base) runtime::require_between("base_level", *levels.base, lowest, kMostLevel);
  if (policy == JointPolicy::kCanOrder && !levels.must_order && !item.cost.is_flat())
    throw InputError("a can-order rule needs must_order, unless a backlog costs nothing to keep");
  if (policy != JointPolicy::kTrigger) levels.base.reset();
  if (policy == JointPolicy::kPeriodic || policy == JointPolicy::kQuantity) levels.must_order.reset();
  if (policy == JointPolicy::kTrigger && !levels.base)
    levels.base = model.has_minor_costs ? item.cost.cheapest : levels.order_up_to;
  return levels;
}

void require_each(std::size_t given, std::size_t items, const char* what) {
  if (given != 0 && given != items)
    throw InputError(fmt::format("there are {} {} for {} items", given, what, items));
}

}  // namespace

JointOptions model_options(const JointProblem& problem, const Model& model, const JointOptions& options) {
  check_parameters(model, options.rule);
  require_each(options.rule.levels.size(), problem.items.size(), "sets of levels");
  require_each(options.positions.size(), problem.items.size(), "positions");
  if (options.replications > 0)
    runtime::require_between("the replications", static_cast<double>(options.replications), 2,
                             kMostReplications);
  JointOptions own = options;
  own.rule.levels.clear();
  own.positions.clear();
  auto modelled = model.items.begin();
  for (std::size_t i = 0; i < problem.items.size(); ++i) {
    try {
      if (!options.positions.empty())
        runtime::require_between("the position", options.positions[i], -kMostLevel, kMostLevel);
      if (problem.items[i].rate == 0) {
        if (!options.rule.levels.empty() && options.rule.levels[i].order_up_to != 0)
          throw InputError("it has no demand, so its order_up_to must be 0");
        continue;
      }
      const ModelItem& item = *modelled++;
      if (!options.positions.empty()) own.positions.push_back(options.positions[i]);
      if (!options.rule.levels.empty())
        own.rule.levels.push_back(checked_levels(model, item, options.rule.policy, options.rule.levels[i]));
    } catch (const InputError& error) {
      error.rethrow_at(label_of(problem, i));
    }
  }
  return own;
}

void add_idle_items(const JointProblem& problem, const JointOptions& options, JointSolution& solution) {
  const bool orders =
      solution.order && std::any_of(solution.order->units.begin(), solution.order->units.end(),
                                    [](int units) { return units > 0; });
  for (std::size_t i = 0; i < problem.items.size(); ++i) {
    if (problem.items[i].rate != 0) continue;
    const auto add_to = [&](JointRule& rule) { rule.levels.insert(rule.levels.begin() + i, {0, -1}); };
    add_to(solution.rule);
    for (JointRival& rival : solution.rivals) add_to(rival.rule);
    if (solution.order)
      solution.order->units.insert(solution.order->units.begin() + i,
                                   orders ? std::max(0, -options.positions[i]) : 0);
  }
}

}  // namespace restock::joint
