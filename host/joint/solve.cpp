#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "core/remedies.hpp"
#include "joint/given_rule.hpp"
#include "joint/lower_bound.hpp"
#include "joint/reviews.hpp"
#include "joint/search.hpp"
#include "joint/value_iteration.hpp"
#include "runtime/placement.hpp"
#include "runtime/side_by_side.hpp"

namespace restock {
namespace joint {
namespace {

/// A policy that is too large a job. Where it is only a rival, the advice does not apply.
class OutOfReach : public LimitError {
 public:
  OutOfReach(const std::string& cause, const std::string& advice)
      : LimitError(cause + "; " + advice), cause_length_(cause.size()) {}

  std::string cause() const { return {what(), cause_length_}; }

 private:
  std::size_t cause_length_;
};

/// How much a policy may take. A rival gets less than the one that was asked for.
struct Effort {
  double relative_error;
  double most_draws;
  double quantity_terms;
  double terms_per_sweep;
  std::size_t can_order_items;
};
constexpr Effort kFullEffort{7e-4, 6e8, 1e11, 3e9, kMostJointItems};
constexpr Effort kRivalEffort{2e-3, 6e7, 1e9, 1e7, 150};

/// A policy at its best, as a cost rate.
struct Outcome {
  JointRule rule;
  Estimate cost;
  std::optional<Replications> runs;
  std::vector<int> optimal_order;
  std::vector<std::string> warnings;
};

Outcome exact_outcome(const PricedRule& priced) {
  return {priced.rule, {priced.cost, 0, priced.cost, priced.cost}};
}

/// Any thread may use it.
class Solver {
 public:
  Solver(const Model& model, const JointOptions& options, const Context& context)
      : model_(model), options_(options), context_(context), executor_(runtime::place_on_cpu(context)) {}

  Outcome find(const JointRule& given, const Effort& effort) {
    switch (given.policy) {
      case JointPolicy::kPeriodic:
        return exact_outcome(given.interval || !given.levels.empty()
                                 ? best_periodic_rule(model_, given, executor_)
                                 : periodic());
      case JointPolicy::kQuantity:
        return exact_outcome(best_quantity_rule(model_, given, given.quantity ? 0 : *periodic().rule.interval,
                                                effort.quantity_terms, executor_));
      case JointPolicy::kCanOrder:
        if (model_.items.size() > effort.can_order_items)
          throw LimitError(fmt::format("its search is slow for over {} items", effort.can_order_items));
        return simulate(given.levels.empty() ? best_can_order_rule(simulator(), context_) : given, effort);
      case JointPolicy::kOptimal:
        return optimise(effort);
      case JointPolicy::kTrigger:
        break;
    }
    const bool is_whole = given.threshold && !given.levels.empty();
    return simulate(is_whole ? given : best_trigger(simulator(), given, periodic().rule, context_), effort);
  }

  /// Of following the optimum's levels. For one item with one cheapest stretch, they are the whole policy.
  std::optional<Estimate> cost_of_levels(const Outcome& optimum) {
    if (model_.items.size() == 1 && model_.items[0].cost.is_unimodal) return optimum.cost;
    try {
      return simulate({JointPolicy::kCanOrder, optimum.rule.levels}, kRivalEffort).cost;
    } catch (const runtime::ShareTooSmall&) {
      throw;
    } catch (const LimitError&) {
      return std::nullopt;
    }
  }

 private:
  const PricedRule& periodic() {
    const std::lock_guard lock(periodic_mutex_);
    if (!periodic_) periodic_ = best_periodic_rule(model_, {JointPolicy::kPeriodic}, executor_);
    return *periodic_;
  }

  const RuleSimulator& simulator() {
    const std::lock_guard lock(simulator_mutex_);
    if (!simulator_) simulator_.emplace(model_);
    return *simulator_;
  }

  /// The first runs show how many are needed.
  Outcome simulate(const JointRule& rule, const Effort& effort) {
    constexpr double kRunsPerTile = 32;
    constexpr double kPilotDraws = 2e6;
    Outcome outcome{simulator().completed(rule)};
    if (model_.decay == 0 && std::ranges::none_of(outcome.rule.levels, [](const JointLevels& levels) {
          return levels.must_order.has_value();
        })) {
      double cost = 0;
      for (const ModelItem& item : model_.items) cost += item.cost.never_ordering();
      return exact_outcome({rule, cost});
    }
    const RunLength length = simulator().length_for(outcome.rule);
    if (length.steps > length.most_steps()) {
      outcome.warnings.emplace_back(
          "a run is too short for the slowest item to forget its start, so the simulated cost may be biased");
    }
    Replications& runs = outcome.runs.emplace(
        simulator().replications(outcome.rule, length, 0, Replications::Errors::kWanted));
    const double draws = simulator().draws_per_run(length);
    const auto in_tiles = [&](double count) {
      return static_cast<std::uint64_t>(kRunsPerTile * std::ceil(count / kRunsPerTile));
    };
    runs.add(options_.replications > 0 ? options_.replications
                                       : in_tiles(std::clamp(kPilotDraws / draws, 64.0, 256.0)),
             context_);
    const Estimate pilot = runs.cost_estimate();
    if (options_.replications == 0 && pilot.std_error > effort.relative_error * pilot.value) {
      const auto size = static_cast<double>(runs.size());
      const double wanted = size * std::pow(pilot.std_error / (effort.relative_error * pilot.value), 2);
      runs.add(in_tiles(std::max(0.0, std::min({wanted, effort.most_draws / draws, 1e7}) - size)), context_);
    }
    outcome.cost = runs.cost_estimate();
    return outcome;
  }

  Outcome optimise(const Effort& effort) const {
    constexpr double kTolerance = 1e-8;
    constexpr double kWideBounds = 1e-6;
    constexpr double kMostSweeps = 3000;
    constexpr double kLeastSweeps = 100;
    if (model_.items.size() > kMostOptimalItems) {
      throw OutOfReach(
          fmt::format("the optimal policy is found for up to {} items with demand, and there are {}",
                      kMostOptimalItems, model_.items.size()),
          "choose the policy trigger");
    }
    std::vector<std::size_t> all(model_.items.size());
    std::iota(all.begin(), all.end(), 0);
    ValueIteration iteration(model_, all, model_.fixed_cost, options_.positions);
    if (iteration.terms_per_sweep() > effort.terms_per_sweep) {
      throw OutOfReach(
          fmt::format("the optimal policy has {:.3g} states, which would take too long", iteration.states()),
          "choose the policy trigger, or count demand in larger units");
    }
    Context on_cpu = context_;
    on_cpu.backend = Backend::kCpu;
    if (const auto shortfall = runtime::shortfall(on_cpu, {0, iteration.bytes()}))
      throw BudgetError("the optimal policy " + *shortfall, {remedy::raise(Setting::kMemoryBudget)});
    const double sweeps =
        std::min(kMostSweeps, kLeastSweeps * effort.terms_per_sweep / iteration.terms_per_sweep());
    const auto [lower, upper] = iteration.solve(kTolerance, static_cast<int>(sweeps), executor_);
    // Rounding can cross the bounds.
    const double rounding = 1e-12 * upper;
    Outcome outcome{
        {JointPolicy::kOptimal},
        {(lower + upper) / 2, 0, std::min(lower, upper) - rounding, std::max(lower, upper) + rounding}};
    outcome.rule.levels = iteration.levels();
    if (!options_.positions.empty()) outcome.optimal_order = iteration.order_at(options_.positions);
    if (upper - lower > kWideBounds * upper)
      outcome.warnings.push_back(
          fmt::format("the optimal cost is bounded only to {:.2g} of itself", (upper - lower) / upper));
    return outcome;
  }

  const Model& model_;
  const JointOptions& options_;
  const Context& context_;
  kernels::Executor executor_;
  std::mutex periodic_mutex_;
  std::optional<PricedRule> periodic_;
  std::mutex simulator_mutex_;
  std::optional<RuleSimulator> simulator_;
};

Estimate reported_difference(const Model& model, const Estimate& rate) {
  return {model.reported_difference(rate.value), model.reported_difference(rate.std_error),
          model.reported_difference(rate.lower), model.reported_difference(rate.upper)};
}

Estimate reported(const Model& model, const Estimate& rate) {
  return {model.reported(rate.value), model.reported_difference(rate.std_error), model.reported(rate.lower),
          model.reported(rate.upper)};
}

Estimate excess_of(const Outcome& rival, const Outcome& chosen) {
  if (rival.runs && chosen.runs) return chosen.runs->excess_of(*rival.runs);
  return {rival.cost.value - chosen.cost.value, rival.cost.std_error + chosen.cost.std_error,
          rival.cost.lower - chosen.cost.upper, rival.cost.upper - chosen.cost.lower};
}

JointOrder order_at(const Model& model, const Outcome& outcome, const std::vector<int>& positions) {
  const JointRule& rule = outcome.rule;
  if (rule.policy == JointPolicy::kOptimal) return {outcome.optimal_order};
  bool orders = rule.policy == JointPolicy::kPeriodic || rule.policy == JointPolicy::kQuantity;
  double risk = 0;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    risk += risk_at(model.items[i], rule.levels[i], positions[i]);
    orders = orders || positions[i] <= rule.levels[i].must_order.value_or(INT32_MIN);
  }
  JointOrder order;
  if (rule.threshold) order.risk = risk;
  orders = orders || risk > rule.threshold.value_or(HUGE_VAL);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const JointLevels& levels = rule.levels[i];
    order.units.push_back(orders && positions[i] <= levels.can_order ? levels.order_up_to - positions[i] : 0);
  }
  return order;
}

/// Another policy at its best, or why it is left out.
struct Rival {
  JointPolicy policy;
  std::optional<Outcome> outcome;
  std::string omission;

  void find(Solver& solver) {
    try {
      outcome.emplace(solver.find({policy}, kRivalEffort));
    } catch (const runtime::ShareTooSmall&) {
      throw;
    } catch (const OutOfReach& error) {
      omission = error.cause();
    } catch (const LimitError& error) {
      omission = error.what();
    }
  }
};

std::vector<Rival> rivals_of(const Model& model, const JointRule& given) {
  const bool is_given = !given.levels.empty() || given.threshold || given.interval || given.quantity;
  std::vector<Rival> rivals;
  for (const JointPolicy policy : {JointPolicy::kTrigger, JointPolicy::kPeriodic, JointPolicy::kQuantity,
                                   JointPolicy::kCanOrder, JointPolicy::kOptimal}) {
    if (policy == given.policy && !is_given) continue;
    if (policy == JointPolicy::kOptimal && model.items.size() > kMostOptimalItems) continue;
    rivals.push_back({policy});
  }
  return rivals;
}

void compare(const Model& model, const Outcome& chosen, const Rival& rival, JointSolution& solution) {
  if (!rival.outcome) return solution.omissions.push_back({rival.policy, rival.omission});
  const Outcome& found = *rival.outcome;
  solution.rivals.push_back(
      {found.rule, reported(model, found.cost), reported_difference(model, excess_of(found, chosen))});
  if (rival.policy == JointPolicy::kOptimal)
    solution.lower_bound = std::max(solution.lower_bound, solution.rivals.back().cost.lower);
}

}  // namespace
}  // namespace joint

JointSolution solve_joint(const JointProblem& problem, const JointOptions& options, const Context& context) {
  check_context(context);
  const joint::Model model(problem);
  const JointOptions own = joint::model_options(problem, model, options);
  // Each part has stretches that only one thread can work on.
  runtime::SideBySide parts(context);
  joint::Solver solver(model, own, parts.context());
  joint::Outcome chosen;
  joint::LowerBounds bounds;
  std::vector<joint::Rival> rivals;
  if (own.compare) rivals = joint::rivals_of(model, own.rule);
  parts.add([&] { chosen = solver.find(own.rule, joint::kFullEffort); });
  parts.add([&] { bounds = joint::lower_bounds(model, runtime::place_on_cpu(parts.context())); });
  for (joint::Rival& rival : rivals) parts.add([&] { rival.find(solver); });
  parts.run();

  JointSolution solution{chosen.rule, joint::reported(model, chosen.cost)};
  solution.warnings = chosen.warnings;
  if (chosen.runs) {
    solution.replications = chosen.runs->size();
    solution.backend = chosen.runs->backend();
  }
  if (!own.positions.empty()) solution.order = joint::order_at(model, chosen, own.positions);

  solution.split_bound = model.reported(bounds.split);
  solution.lower_bound = model.reported(bounds.grouped);
  if (own.rule.policy == JointPolicy::kOptimal) {
    solution.lower_bound = solution.cost.lower;
    if (const auto cost = solver.cost_of_levels(chosen)) solution.levels_cost = joint::reported(model, *cost);
  }
  for (const std::size_t i : bounds.needless) {
    solution.warnings.push_back(
        fmt::format("it is cheapest never to stock {}, and to pay its penalty on every unit",
                    joint::label_of(problem, model.items[i].given - problem.items.data())));
  }
  for (const joint::Rival& rival : rivals) joint::compare(model, chosen, rival, solution);
  joint::add_idle_items(problem, options, solution);
  return solution;
}

}  // namespace restock
