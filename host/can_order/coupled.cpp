#include "can_order/coupled.hpp"

#include <algorithm>
#include <cmath>

#include "backlog/runs.hpp"
#include "core/remedies.hpp"
#include "restock/error.hpp"

namespace restock::can_order {
namespace {

// A run is about 40 cycles of the slowest item.
constexpr double kCyclesPerRun = 40;
constexpr double kLeastCustomers = 16'000;

enum Table : std::size_t { kCost, kFillRate, kTables };

/// An item pays for an order when its own customer takes it past c, and the rest of K if also past s. So each
/// position has all its costs in a table.
backlog::RunItem rows_of(const ItemModel& model, CanOrderRule rule) {
  const CanOrderItem& item = model.item();
  backlog::RunItem rows;
  rows.join = rule.order_up_to - rule.can_order;
  rows.risks.assign(rule.order_up_to - rule.must_order, 0.0);
  rows.values.resize(kTables);
  for (int position = rule.order_up_to; position > rule.must_order; --position) {
    const double joins = position > rule.can_order ? model.rate_of_at_least(position - rule.can_order) : 0;
    const double triggers = model.rate_of_at_least(position - rule.must_order);
    const double units_short = model.units_short(position);
    rows.values[kCost].push_back(model.inventory_cost(position) + item.penalty * units_short +
                                 item.joining_cost * joins +
                                 (item.trigger_cost - item.joining_cost) * triggers);
    rows.values[kFillRate].push_back(1 - units_short / item.rate);
  }
  return rows;
}

}  // namespace

void simulate_family(const std::vector<ItemModel>& models, const CanOrderOptions& options,
                     const Context& context, CanOrderFamily& family) {
  std::vector<const demand::DemandLaw*> laws;
  backlog::RunRule rule;
  double slowest = 0;
  for (std::size_t i = 0; i < models.size(); ++i) {
    const CanOrderResult& result = family.items[i];
    laws.push_back(&models[i].demand());
    rule.items.push_back(rows_of(models[i], result.rule));
    slowest = std::max(slowest, models[i].evaluate(result.rule, result.opportunity_rate).cycle_length);
  }
  // Orders from outside are those of an item that costs nothing, and orders at each of its customers.
  const demand::DemandLaw outside(options.opportunity_rate);
  if (options.opportunity_rate > 0) {
    laws.push_back(&outside);
    rule.items.emplace_back().risks = {0.0};
    rule.items.back().values.assign(kTables, {0.0});
  }

  try {
    const backlog::RunDemand demand(laws, false, 0);
    const double cycle = slowest * demand.steps_per_time();
    const std::string warning =
        "a run is too short for the slowest item to forget its start, so its simulated figures are biased";
    if (backlog::RunLength::kMostSteps < 10 * cycle &&
        std::count(family.warnings.begin(), family.warnings.end(), warning) == 0)
      family.warnings.push_back(warning);
    backlog::Replications runs(demand, rule, {std::max(kCyclesPerRun * cycle, kLeastCustomers), true}, 0,
                               backlog::Replications::Errors::kWanted);
    runs.add(options.replications, context);
    family.simulated.resize(models.size());
    for (std::size_t i = 0; i < models.size(); ++i)
      family.simulated[i] = {runs.mean_value(kCost, i), runs.mean_value(kFillRate, i),
                             family.simulated[i].raised_by};
    family.simulated_cost_rate = runs.cost_estimate();
    family.backend = runs.backend();
  } catch (const backlog::TooManyPositions& error) {
    throw LimitError(error.what(), {remedy::use(Setting::kReplications, "0")});
  }
}

}  // namespace restock::can_order
