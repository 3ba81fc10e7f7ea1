#include "vending/engine/packed_curves.hpp"

#include <algorithm>
#include <cmath>

#include "demand/demand_law.hpp"
#include "vending/exact/one_site.hpp"
#include "vending/exact/optimum.hpp"

namespace restock::vending {
namespace {

void pack_items(const Sites& sites, std::size_t site, int floor, kernels::PackedCurves& packed) {
  const std::span<const int> slots = sites.slots(site);
  const std::span<const double> rates = sites.rates(site);
  const std::span<const double> costs = sites.stockout_costs(site);
  const std::span<const Batches> batches = sites.batches(site);
  int first_rung = 0;
  for (std::size_t i = 0; i < slots.size(); ++i) {
    if (rates[i] == 0) continue;
    const int rungs = kernels::rungs_of(slots[i], floor);
    packed.items.push_back({rates[i], costs[i], slots[i], first_rung, kernels::kSingleUnits});
    first_rung += rungs;
    if (batches.empty() || is_single_units(batches[i])) continue;
    const auto [sizes, mean] = demand::purchases_of(batches[i]);
    if (sizes.size() == 2) continue;
    const std::size_t first = packed.sizes.size();
    packed.items.back().first_size = static_cast<int>(first);
    packed.sizes.resize(first + rungs, 0.0);
    std::copy_n(sizes.begin(), std::min<std::size_t>(rungs, sizes.size()), &packed.sizes[first]);
    packed.sizes[first] = rates[i] / mean;
  }
}

/// From a curve's units to those of one of its cases.
class Units {
 public:
  explicit Units(const Case& row) : row_(row), rate_(row.demand_scale * row.stockout_scale) {}

  double money(double amount) const { return amount * row_.stockout_scale; }

  TriggerRule rule(const kernels::RuleAnswer& found) const {
    Cost cost{rate_ * found.cost, rate_ * found.lower, rate_ * found.upper};
    if (std::isfinite(found.length)) cost.cycle_length = time(found.length);
    if (found.states >= 0) cost.continue_states = static_cast<std::uint64_t>(found.states);
    if (found.shortest < found.longest) cost.cycle_bounds = {time(found.shortest), time(found.longest)};
    return {rate_ * found.threshold, cost};
  }

  FixedCycle cycle(const kernels::CycleAnswer& found, double length) const {
    if (std::isinf(length)) return {std::nullopt, rate_ * found.cost};
    return {length, rate_ * found.cost,
            kernels::can_be_driven(length, row_.lead_time, row_.longest_cycle.value_or(HUGE_VAL))};
  }

  // The lengths that are a lead time, a longest cycle or a whole number stay exactly that.
  FixedCycle best_cycle(const kernels::Answer& answer) const {
    return cycle(answer.cycle, best_length(answer));
  }
  FixedCycle drivable_cycle(const kernels::Answer& answer) const {
    return cycle(answer.drivable_cycle, std::max(row_.lead_time, best_length(answer)));
  }
  FixedCycle whole_cycle(const kernels::Answer& answer) const {
    return cycle(answer.whole_cycle, std::rint(time(answer.whole_cycle.length)));
  }

 private:
  double time(double length) const { return length / row_.demand_scale; }
  double best_length(const kernels::Answer& answer) const {
    const double length = time(answer.cycle.length);
    return length * (1 + kTie) >= row_.longest_cycle.value_or(HUGE_VAL)
               ? row_.longest_cycle.value_or(HUGE_VAL)
               : length;
  }

  const Case& row_;
  double rate_;
};

void conclude(const kernels::RuleAnswer& rule, const Cost& cost, double tolerance, Provenance& provenance) {
  if (rule.is_closed_form) {
    provenance.method = Method::kClosedForm;
  } else {
    judge(cost, tolerance, provenance);
  }
}

}  // namespace

kernels::PackedCurves pack_curves(const Job& job, std::span<const Curve* const> curves) {
  kernels::PackedCurves packed;
  const auto shares_items = [&](std::size_t i) {
    return i > 0 && curves[i]->site == curves[i - 1]->site &&
           job.cases.floor[curves[i]->rows.front()] == job.cases.floor[curves[i - 1]->rows.front()];
  };
  std::size_t items = 0;
  for (std::size_t i = 0; i < curves.size(); ++i) items += shares_items(i) ? 0 : curves[i]->size.items;
  packed.items.reserve(items);
  packed.curves.reserve(curves.size());
  packed.seconds.reserve(curves.size());
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const Curve& curve = *curves[i];
    const Case first = job.cases[curve.rows.front()];
    const int floor = first.floor.value_or(kernels::kNoFloor);
    if (!shares_items(i)) pack_items(job.sites, curve.site, floor, packed);
    packed.curves.push_back(
        {.questions = curve.questions,
         .lead_time = first.demand_scale * first.lead_time,
         .review = first.demand_scale * first.review.value_or(0),
         .floor = floor,
         .first_item = static_cast<int>(packed.items.size()) - curve.size.items,
         .items = curve.size.items,
         .rungs = static_cast<int>(curve.size.rungs),
         .first_scenario = static_cast<int>(packed.scenarios.size()),
         .scenarios = static_cast<int>(curve.rows.size()),
         .is_listed = is_listed(curve.route),
         .longest_cycle = first.longest_cycle ? first.demand_scale * *first.longest_cycle : HUGE_VAL});
    packed.seconds.push_back(seconds_of(curve));
    for (const std::size_t row : curve.rows) packed.scenarios.push_back(scenario_of(job, row));
  }
  return packed;
}

Solution solution_of(const Case& row, const kernels::Questions& questions, const kernels::Answer& answer,
                     Provenance provenance) {
  const Units units(row);
  Solution solution{.regime = regime_of(answer.outcome),
                    .optimal = units.rule(answer.optimum),
                    .fixed_cycle = units.best_cycle(answer),
                    .integer_cycle = units.whole_cycle(answer),
                    .a_min = units.money(answer.a_min),
                    .provenance = std::move(provenance),
                    .has_approximations = questions.alpha_g,
                    .drivable_cycle = units.drivable_cycle(answer)};
  if (row.floor) solution.a_max = units.money(answer.a_max);
  if (solution.has_approximations) {
    solution.alpha_g = units.rule(answer.rules[0]);
    solution.alpha_ghat = units.rule(answer.rules[1]);
    for (TriggerRule* rule : {&solution.alpha_g, &solution.alpha_ghat})
      rule->cost = at_least(rule->cost, solution.optimal.cost);
  }
  if (questions.optimum) {
    conclude(answer.optimum, solution.optimal.cost, questions.tolerance, solution.provenance);
  } else {
    solution.provenance.method = Method::kClosedForm;
  }
  flag_short_cycle(solution.fixed_cycle, row.lead_time, solution.provenance);
  return solution;
}

Evaluation evaluation_of(const Case& row, const Policy& policy, const kernels::Questions& questions,
                         const kernels::Answer& answer, Provenance provenance) {
  const Units units(row);
  if (questions.given_cycle || questions.best_cycle) {
    const FixedCycle cycle = questions.given_cycle   ? units.cycle(answer.cycle, policy.value)
                             : questions.whole_cycle ? units.whole_cycle(answer)
                                                     : units.drivable_cycle(answer);
    provenance.method = Method::kClosedForm;
    flag_short_cycle(cycle, row.lead_time, provenance);
    return {{Policy::Kind::kCycle, cycle.cycle_length.value_or(HUGE_VAL)},
            rounded_cost(cycle.cost_rate, cycle.cycle_length),
            cycle.feasible,
            std::move(provenance)};
  }
  const kernels::RuleAnswer& found =
      questions.optimum ? answer.optimum : answer.rules[questions.alpha_ghat ? 1 : 0];
  const TriggerRule rule = units.rule(found);
  conclude(found, rule.cost, questions.optimum ? questions.tolerance : questions.threshold_tolerance,
           provenance);
  const bool is_given = questions.given_threshold && !questions.optimum;
  return {{Policy::Kind::kTrigger, is_given ? policy.value : rule.threshold},
          rule.cost,
          true,
          std::move(provenance)};
}

}  // namespace restock::vending
