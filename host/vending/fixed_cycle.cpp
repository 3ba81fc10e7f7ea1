#include "vending/fixed_cycle.hpp"

#include <cmath>

namespace restock::vending {
namespace {

/// For the kernel's formulas. The demand laws take items that are too large for the kernel's own.
auto terms_of(const Model& model) {
  return [&model](double length) {
    kernels::CycleTerms terms{0, break_even_visit_cost(model, length)};
    for (const ModelItem& item : model.items)
      terms.shortage += item.stockout_cost * item.demand.shortage(length, item.slots);
    return terms;
  };
}

FixedCycle fixed_cycle_of(const Model& model, kernels::CycleAnswer cycle) {
  return {cycle.length, cycle.cost,
          kernels::can_be_driven(cycle.length, model.drive_time, model.longest_cycle)};
}

}  // namespace

FixedCycle cycle_of_length(const Model& model, double length) {
  RESTOCK_EXPECT(length >= 0);
  auto terms = terms_of(model);
  if (length > 0) return fixed_cycle_of(model, kernels::cycle_of_length(terms, model.fixed_cost, length));
  double cost = model.fixed_cost;
  for (const ModelItem& item : model.items)
    cost += item.stockout_cost * item.demand.loss_rates(0, item.slots).back();
  return fixed_cycle_of(model, {0, cost});
}

double break_even_visit_cost(const Model& model, double length) {
  double cost = 0;
  for (const ModelItem& item : model.items) {
    cost += item.stockout_cost * item.demand.shortage_convexity(length, item.slots);
  }
  return cost;
}

double least_visit_cost(const Model& model) {
  auto terms = terms_of(model);
  return kernels::least_visit_cost(terms, model, model.lead_time, model.review);
}

FixedCycle best_cycle(const Model& model) {
  if (model.fixed_cost == 0 && model.stock_value > 0) return cycle_of_length(model, 0);
  auto terms = terms_of(model);
  const kernels::CycleAnswer best = kernels::best_cycle_within(
      terms, model.fixed_cost, kernels::first_bracket(model), model, model.longest_cycle);
  return std::isinf(best.length) ? FixedCycle{std::nullopt, best.cost} : fixed_cycle_of(model, best);
}

FixedCycle drivable(const Model& model, const FixedCycle& best) {
  if (!best.cycle_length) return best;
  auto terms = terms_of(model);
  return fixed_cycle_of(model,
                        kernels::drivable_cycle(terms, model.fixed_cost, {*best.cycle_length, best.cost_rate},
                                                model.drive_time));
}

FixedCycle best_integer_cycle(const Model& model, const FixedCycle& best) {
  if (!best.cycle_length) return best;
  auto terms = terms_of(model);
  return fixed_cycle_of(model, kernels::best_cycle_in_steps(terms, model.fixed_cost, *best.cycle_length,
                                                            kernels::least_whole_cycle(model.drive_time), 1,
                                                            model.longest_cycle));
}

std::optional<double> largest_visit_cost(const Model& model) {
  if (!model.has_limit) return std::nullopt;
  if (model.limit_at_full) return 0.0;
  double longest = std::numeric_limits<double>::infinity();
  for (const ModelItem& item : model.items) longest = std::min(longest, item.limit / item.demand.rate());
  return break_even_visit_cost(model, longest);
}

}  // namespace restock::vending
