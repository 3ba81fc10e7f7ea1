#include "joint/trigger.hpp"

#include <algorithm>
#include <cmath>

#include "core/host_device.hpp"

namespace restock::joint {
namespace {

std::vector<const demand::DemandLaw*> laws_of(const Model& model) {
  std::vector<const demand::DemandLaw*> laws;
  for (const ModelItem& item : model.items) laws.push_back(&item.demand);
  return laws;
}

/// The highest position that has a risk.
int first_at_risk(const JointLevels& levels) {
  return std::min(levels.can_order, levels.base.value_or(levels.can_order));
}

double least_risk(const ModelItem& item, const JointLevels& levels) {
  return std::min(0.0, risk_at(item, levels, std::min(first_at_risk(levels), item.cost.cheapest)));
}

/// A demand that the item passes in three such cycles about once in 100,000 times, or less.
double reach_in(const ModelItem& item, double cycle) {
  return 3 * item.rate() * cycle + 6 * std::sqrt(3 * item.variance * cycle) + 8 * item.variance / item.rate();
}

}  // namespace

double risk_at(const ModelItem& item, const JointLevels& levels, int position) {
  return levels.base && position <= first_at_risk(levels)
             ? item.cost.at(position) - item.cost.at(*levels.base)
             : 0;
}

RuleSimulator::RuleSimulator(const Model& model)
    : model_(model), demand_(laws_of(model), model.in_periods, model.decay) {}

// The time to the first order if demand came at its mean rate, and then the wait for a customer. If the risk
// never gets to the threshold, it is the time until the first item has run out twice over.
double RuleSimulator::certain_cycle(const JointRule& rule) const {
  constexpr double kGrowth = 1.1;
  const auto has_ordered = [&](double time) {
    double risk = 0;
    bool can_rise = false;
    for (std::size_t i = 0; i < model_.items.size(); ++i) {
      const ModelItem& item = model_.items[i];
      const JointLevels& levels = rule.levels[i];
      if (item.rate() * time > kMostPositions) return true;
      const int position = levels.order_up_to - static_cast<int>(item.rate() * time);
      if (levels.must_order && position <= *levels.must_order) return true;
      risk += risk_at(item, levels, position);
      can_rise = can_rise || levels.must_order || !item.cost.is_flat() ||
                 position > std::min(levels.can_order, -levels.order_up_to);
    }
    return risk > rule.threshold.value_or(0) || (rule.threshold && !can_rise);
  };
  double time = 1 / model_.customer_rate;
  while (time < forgetting_time() && !has_ordered(time)) time *= kGrowth;
  return std::min(time + 1 / model_.customer_rate, forgetting_time()) + (model_.in_periods ? 0.5 : 0);
}

// By then a discounted run has nearly always been restarted.
double RuleSimulator::forgetting_time() const { return model_.decay > 0 ? 4 / model_.decay : HUGE_VAL; }

JointRule RuleSimulator::completed(JointRule rule) const {
  if (!rule.threshold) return rule;
  const double cycle = certain_cycle(rule);
  double least_sum = 0;
  for (std::size_t i = 0; i < rule.levels.size(); ++i)
    least_sum += least_risk(model_.items[i], rule.levels[i]);
  for (std::size_t i = 0; i < rule.levels.size(); ++i) {
    const ModelItem& item = model_.items[i];
    JointLevels& levels = rule.levels[i];
    if (levels.must_order) continue;
    require_span(reach_in(item, cycle));
    const double enough = *rule.threshold - (least_sum - least_risk(item, levels));
    int position = levels.can_order - static_cast<int>(reach_in(item, cycle));
    // Below its table, G is a line.
    const int on_line = std::min(first_at_risk(levels), item.cost.low) - position;
    position += kernels::count_leading(
        std::max(0, on_line), [&](int k) { return risk_at(item, levels, position + k + 1) > enough; });
    while (position < levels.can_order && risk_at(item, levels, position + 1) > enough) ++position;
    levels.must_order = position;
  }
  return rule;
}

RunLength RuleSimulator::length_for(const JointRule& rule) const {
  // Runs are many cycles long, which makes light of their set-up. Where a cycle itself is long, a few will
  // do.
  constexpr double kCycles = 64;
  constexpr double kFewCycles = 4;
  constexpr double kManyDraws = 3e4;
  constexpr double kSlowCycles = 12;
  constexpr double kLeapsPerCycle = 32;
  const double cycle_time = certain_cycle(rule);
  RunLength length;
  const double leap_work = RunLength::kCustomersPerLeapingKind * static_cast<double>(demand_.kinds().size());
  if (!model_.in_periods && cycle_time * demand_.steps_per_time() > kLeapsPerCycle * leap_work)
    length = {.leap_time = cycle_time / kLeapsPerCycle, .work_per_step = leap_work};
  const double steps_per_time = length.leap_time > 0 ? 1 / length.leap_time : demand_.steps_per_time();
  const double cycle = cycle_time * steps_per_time;
  length.steps = 1;
  length.steps = std::clamp(kManyDraws / draws_per_run(length), kFewCycles * cycle, kCycles * cycle);
  for (std::size_t i = 0; i < rule.levels.size(); ++i) {
    const ModelItem& item = model_.items[i];
    const double gap = rule.levels[i].order_up_to - rule.levels[i].can_order;
    if (gap == 1) continue;
    length.warms_up = true;
    const double own_cycle = std::min(gap / item.rate() + 1 / item.demand.customer_rate(), forgetting_time());
    const double slow = own_cycle * steps_per_time + cycle;
    length.steps = std::max(length.steps, kSlowCycles * slow);
  }
  // A restart forgets everything. Where those are common, the stretches between them are the cycles.
  const double between_restarts = model_.decay > 0 ? steps_per_time / model_.decay : HUGE_VAL;
  if (between_restarts > std::max(length.steps / kFewCycles, kFewCycles * cycle)) return length;
  return {std::max(length.steps, kFewCycles * between_restarts), false, between_restarts, length.leap_time,
          length.work_per_step};
}

double RuleSimulator::draws_per_run(RunLength length) const {
  return std::min(length.steps, length.most_steps()) * length.work_per_step * (length.warms_up ? 1.25 : 1) *
         demand_.job().rules.words_per_step();
}

Replications RuleSimulator::replications(const JointRule& rule, RunLength length, std::uint64_t first_run,
                                         Replications::Errors errors) const {
  const JointRule whole = completed(rule);
  backlog::RunRule run{{}, rule.threshold.value_or(0), model_.fixed_cost};
  for (std::size_t i = 0; i < whole.levels.size(); ++i) {
    const ModelItem& item = model_.items[i];
    const JointLevels& levels = whole.levels[i];
    backlog::RunItem& rows = run.items.emplace_back();
    rows.join = levels.order_up_to - levels.can_order;
    rows.start = std::max(0, levels.order_up_to);
    rows.minor_cost = item.minor_cost();
    rows.values.resize(1);
    rows.starts_orders = levels.must_order.has_value();
    const int last = levels.must_order.value_or(std::min(levels.can_order, item.cost.low) - 1);
    for (int position = levels.order_up_to; position > last; --position) {
      rows.risks.push_back(risk_at(item, levels, position));
      rows.values[0].push_back(item.cost.at(position));
    }
  }
  return {demand_, run, length, first_run, errors};
}

}  // namespace restock::joint
