#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "can_order/coupled.hpp"
#include "core/remedies.hpp"
#include "restock/error.hpp"
#include "restock/site.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace {

using can_order::ItemModel;

constexpr int kMostRounds = 50;
constexpr std::size_t kSmallFamily = 16;  ///< Sweeps alone bring its rates near enough between rounds.
constexpr int kMostNewtonSteps = 40;
constexpr int kMostSettlingRounds = 500;

/// Each item sees the others' orders as Poisson opportunities, at the sum of their trigger rates.
class Decomposition {
 public:
  Decomposition(const std::vector<ItemModel>& models, std::vector<CanOrderResult> start, double outside_rate,
                const Context& context)
      : models_(models), results_(std::move(start)), outside_rate_(outside_rate), context_(context) {}

  std::vector<CanOrderResult>& results() { return results_; }

  /// False if the rules go round in a cycle, or still change after the last round.
  bool iterate() {
    std::vector<std::vector<CanOrderRule>> seen;
    for (int round = 0; round < kMostRounds; ++round) {
      sweep([&](std::size_t i, double rate) { return models_[i].solve(rate, &results_[i]); });
      const bool unchanged = !seen.empty() && rules() == seen.back();
      const auto repeats = std::count(seen.begin(), seen.end(), rules());
      if (unchanged && settled_) return true;
      if (repeats >= 3) break;
      seen.push_back(rules());
      settled_ = unchanged && settle();
      if (!unchanged && results_.size() > kSmallFamily) newton_step();
    }
    return false;
  }

  /// Solves for the opportunity rates under the present rules.
  bool settle() {
    for (int step = 0; step < kMostNewtonSteps; ++step) {
      const double moved = newton_step();
      if (!(moved > 1e-13)) break;
    }
    for (int round = 0; round < kMostSettlingRounds; ++round) {
      if (sweep([&](std::size_t i, double rate) { return evaluated(i, rate); }) < 1e-12) return true;
    }
    return false;
  }

  /// Moves all three of an item's levels, which leaves every order's timing as it was.
  void raise(std::size_t i, int units) {
    CanOrderRule& rule = results_[i].rule;
    rule = {rule.order_up_to + units, rule.can_order + units, rule.must_order + units};
    results_[i] = evaluated(i, results_[i].opportunity_rate);
  }

 private:
  std::vector<CanOrderRule> rules() const {
    std::vector<CanOrderRule> all;
    for (const CanOrderResult& result : results_) all.push_back(result.rule);
    return all;
  }

  CanOrderResult evaluated(std::size_t i, double rate) const {
    CanOrderResult result =
        models_[i].describe(models_[i].evaluate(results_[i].rule, rate), rate, results_[i].penalty);
    result.converged = results_[i].converged;
    return result;
  }

  /// Sweeps alone settle the more slowly the more items there are. With each trigger rate taken as linear in
  /// its opportunity rate, β = f + d·(total − β − μ), their total solves one linear equation. Returns as
  /// `sweep`.
  double newton_step() {
    report_progress(context_, std::nullopt);
    double total = outside_rate_;
    for (const CanOrderResult& result : results_) total += result.trigger_rate;
    std::vector<std::pair<double, double>> lines;  // β = first + second · total
    double intercept = outside_rate_;
    double slope = 0;
    for (std::size_t i = 0; i < results_.size(); ++i) {
      const double rate = std::max(0.0, total - results_[i].trigger_rate);
      const double step = 1e-6 * total;
      const double f = models_[i].evaluate(results_[i].rule, rate).trigger_rate;
      const double d =
          std::clamp((models_[i].evaluate(results_[i].rule, rate + step).trigger_rate - f) / step, -0.9, 0.0);
      lines.emplace_back((f - d * rate) / (1 + d), d / (1 + d));
      intercept += lines.back().first;
      slope += lines.back().second;
    }
    double moved = 0;
    for (std::size_t i = 0; i < results_.size(); ++i) {
      const double next = std::max(0.0, lines[i].first + lines[i].second * intercept / (1 - slope));
      moved += std::abs(next - std::exchange(results_[i].trigger_rate, next));
    }
    return moved / total;
  }

  /// Updates the items in turn, and returns how much the trigger rates moved, as a share of their sum.
  template <class Update>
  double sweep(Update update) {
    report_progress(context_, std::nullopt);
    std::vector<double> later(results_.size() + 1, outside_rate_);
    for (std::size_t i = results_.size(); i-- > 0;) later[i] = later[i + 1] + results_[i].trigger_rate;
    double earlier = 0;
    double moved = 0;
    for (std::size_t i = 0; i < results_.size(); ++i) {
      const double before = results_[i].trigger_rate;
      results_[i] = update(i, earlier + later[i + 1]);
      earlier += results_[i].trigger_rate;
      moved += std::abs(results_[i].trigger_rate - before);
    }
    return moved / later[0];
  }

  const std::vector<ItemModel>& models_;
  std::vector<CanOrderResult> results_;
  double outside_rate_;
  const Context& context_;
  bool settled_ = false;
};

/// Without `verify`, the rules that the user gave stay as they are.
void meet_model_targets(const std::vector<ItemModel>& models, Decomposition& decomposition) {
  for (std::size_t i = 0; i < models.size(); ++i) {
    while (!models[i].item().rule &&
           decomposition.results()[i].fill_rate < models[i].item().fill_rate.value_or(0))
      decomposition.raise(i, 1);
  }
}

/// The runs keep their random numbers and their orders' timing, so each item can be raised by itself.
void verify(const std::vector<ItemModel>& models, Decomposition& decomposition,
            const CanOrderOptions& options, const Context& context, CanOrderFamily& family) {
  for (int round = 0; round < 100; ++round) {
    bool raised = false;
    for (std::size_t i = 0; i < models.size(); ++i) {
      const double gap = models[i].item().fill_rate.value_or(-1) - family.simulated[i].fill_rate.lower;
      if (gap <= 0) continue;
      // Most of the gap at once, by the model's own slope; never more than a few times too far in the tail.
      const double start = decomposition.results()[i].fill_rate;
      const double goal = start + std::min(0.8 * gap, 0.5 * (1 - start));
      do {
        decomposition.raise(i, 1);
        ++family.simulated[i].raised_by;
      } while (decomposition.results()[i].fill_rate < goal);
      raised = true;
    }
    if (!raised) return;
    family.items = decomposition.results();
    can_order::simulate_family(models, options, context, family);
  }
  family.converged = false;
  family.warnings.emplace_back("raising the levels did not converge: some item still misses its fill rate");
}

void warn_of_misses(const std::vector<ItemModel>& models, CanOrderFamily& family) {
  std::vector<std::size_t> missing;
  const bool is_simulated = !family.simulated.empty();
  for (std::size_t i = 0; i < models.size(); ++i) {
    const double most =
        is_simulated ? family.simulated[i].fill_rate.upper : family.items[i].fill_rate * (1 + 1e-12);
    if (most < models[i].item().fill_rate.value_or(0)) missing.push_back(i);
  }
  if (missing.empty()) return;
  const CanOrderItem& first = models[missing[0]].item();
  family.warnings.push_back(fmt::format(
      "in the {} {} of {} items miss their fill rate ('{}' gets {:.4f} for a target of {})",
      is_simulated ? "simulated system" : "model", missing.size(), models.size(), first.name,
      is_simulated ? family.simulated[missing[0]].fill_rate.value : family.items[missing[0]].fill_rate,
      *first.fill_rate));
  family.remedies[family.warnings.back()] = {remedy::use(Setting::kVerify)};
}

/// With a penalty alone, a backlog costs nothing to keep. Never ordering then costs π·λ, and is no (S, c, s)
/// rule.
void warn_of_needless_stock(const std::vector<ItemModel>& models, CanOrderFamily& family) {
  for (std::size_t i = 0; i < models.size(); ++i) {
    const CanOrderItem& item = models[i].item();
    const double never = item.penalty * item.rate;
    if (item.shortage_cost > 0 || item.fill_rate || item.penalty == 0 || never >= family.items[i].cost_rate)
      continue;
    family.warnings.push_back(
        fmt::format("never stocking item '{}', and paying its penalty on every unit, costs only {:.4g}, "
                    "against {:.4g} for its rule",
                    item.name, never, family.items[i].cost_rate));
  }
}

/// An item with no demand is never ordered. It holds nothing, unless its rule is given.
CanOrderResult idle_result(const CanOrderItem& item) {
  const CanOrderRule rule = item.rule.value_or(CanOrderRule{0, -1, -1});
  backlog::check_numbers(can_order::numbers_of(item));
  return {.rule = rule,
          .cost_rate =
              std::max({0.0, item.holding_cost * rule.order_up_to, -item.shortage_cost * rule.order_up_to}),
          .fill_rate = 1};
}

void add_idle_items(const std::vector<CanOrderItem>& items, CanOrderFamily& family) {
  const auto exactly = [](double value) { return Estimate{value, 0, value, value}; };
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (items[i].rate != 0) continue;
    const CanOrderResult idle = idle_result(items[i]);
    family.items.insert(family.items.begin() + i, idle);
    family.independent.insert(family.independent.begin() + i, idle);
    if (!family.simulated_cost_rate) continue;
    family.simulated.insert(family.simulated.begin() + i, {exactly(idle.cost_rate), exactly(1)});
    Estimate& total = *family.simulated_cost_rate;
    for (double* value : {&total.value, &total.lower, &total.upper}) *value += idle.cost_rate;
  }
}

CanOrderFamily solve_demanded_items(const std::vector<CanOrderItem>& items, const CanOrderOptions& options,
                                    const Context& context) {
  const std::vector<ItemModel> models(items.begin(), items.end());
  CanOrderFamily family{.independent = std::vector<CanOrderResult>(items.size())};
  runtime::place_on_cpu(context).for_each(items.size(), [&](std::size_t i) {
    CanOrderItem alone = items[i];
    if (alone.fill_rate || alone.shortage_cost > 0 || alone.penalty > 0) alone.rule.reset();
    family.independent[i] = items[i].rule ? solve_can_order_item(alone, 0) : models[i].solve(0, nullptr);
  });

  Decomposition decomposition(models, family.independent, options.opportunity_rate, context);
  if (!decomposition.iterate()) {
    family.converged = false;
    family.warnings.emplace_back(
        "the iteration over items did not converge to one set of rules; the last set was kept, and its rates "
        "and fill rates worked out again");
    if (!decomposition.settle())
      family.warnings.emplace_back("the opportunity rates did not converge either");
    meet_model_targets(models, decomposition);
  }
  family.items = decomposition.results();
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (family.items[i].converged && family.independent[i].converged) continue;
    family.converged = false;
    family.warnings.push_back(fmt::format(
        "the search for item '{}' did not converge, so its rule may not be the best", items[i].name));
  }
  if (options.replications > 0) can_order::simulate_family(models, options, context, family);
  if (options.verify) verify(models, decomposition, options, context, family);
  warn_of_misses(models, family);
  warn_of_needless_stock(models, family);
  return family;
}

}  // namespace

CanOrderResult solve_can_order_item(const CanOrderItem& item, double opportunity_rate) {
  runtime::require_amount("the opportunity rate", opportunity_rate);
  return ItemModel(item).solve(opportunity_rate, nullptr);
}

CanOrderFamily solve_can_order(const std::vector<CanOrderItem>& items, const CanOrderOptions& options,
                               const Context& context) {
  check_context(context);
  runtime::require_between("the number of items", static_cast<double>(items.size()), 1, kMostItems);
  runtime::require_amount("the opportunity rate", options.opportunity_rate);
  if (options.replications == 1 || (options.verify && options.replications == 0))
    throw InputError("a simulation needs at least 2 replications");
  std::vector<CanOrderItem> demanded;
  std::copy_if(items.begin(), items.end(), std::back_inserter(demanded),
               [](const CanOrderItem& item) { return item.rate != 0; });
  if (demanded.empty()) throw InputError("no item has a rate above 0, so there is nothing to order");
  CanOrderFamily family = solve_demanded_items(demanded, options, context);
  add_idle_items(items, family);
  return family;
}

}  // namespace restock
