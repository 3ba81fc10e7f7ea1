#include <fmt/core.h>

#include <algorithm>

#include "restock/error.hpp"
#include "restock/simulate.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"
#include "vending/resolve.hpp"

namespace restock {
namespace {

using Parameter = SiteAxis::Parameter;

constexpr double kMostCells = 1e6;

void apply(Parameter parameter, double value, Site& site) {
  runtime::require_amount("a value on an axis", value);
  if (parameter == Parameter::kFixedCost) site.fixed_cost = value;
  if (parameter == Parameter::kLeadTime) site.lead_time = value;
  for (Item& item : site.items) {
    if (parameter == Parameter::kDemandScale) item.rate *= value;
    if (parameter == Parameter::kStockoutScale) item.stockout_cost *= value;
  }
}

struct CellResult {
  CostMapCell cell;
  bool accurate = true;
  bool on_gpu = false;
};

CellResult exact_cell(const Site& site, const CostMapOptions& options, const Context& context) {
  const Evaluation policy = evaluate(site, options.policy, options.exact, context);
  const Evaluation baseline = evaluate(site, options.baseline, options.exact, context);
  return {{.policy_cost = policy.cost.cost_rate,
           .baseline_cost = baseline.cost.cost_rate,
           .feasible = policy.feasible && baseline.feasible},
          policy.provenance.tolerance_met && baseline.provenance.tolerance_met,
          policy.provenance.backend == Backend::kCuda || baseline.provenance.backend == Backend::kCuda};
}

/// Every cell sees the same random numbers, which keeps the picture smooth. Never visiting has a known cost.
CellResult simulated_cell(const Site& site, const CostMapOptions& options, const Context& context) {
  const vending::Model model(site);
  CellResult result{{.policy_cost = model.empty_risk, .baseline_cost = model.empty_risk, .std_error = 0.0}};
  std::vector<std::string> warnings;
  std::vector<Policy> visiting;
  std::vector<double*> costs;
  for (const auto& [policy, cost] : {std::pair{&options.policy, &result.cell.policy_cost},
                                     {&options.baseline, &result.cell.baseline_cost}}) {
    const Policy rule = vending::resolve(site, model, *policy, context, warnings);
    if (rule.kind == Policy::Kind::kCycle && rule.value < site.lead_time) result.cell.feasible = false;
    if (vending::never_visits(model, rule)) continue;
    visiting.push_back(rule);
    costs.push_back(cost);
  }
  if (visiting.empty()) return result;
  const Simulation simulation = simulate(site, visiting, *options.simulated, context);
  for (std::size_t i = 0; i < costs.size(); ++i) *costs[i] = simulation.policies[i].cost_rate.value;
  const Estimate& first = simulation.policies[0].cost_rate;
  if (visiting.size() == 2) {
    result.cell.std_error = simulation.comparisons[0].ratio.value_or(Estimate()).std_error;
  } else if (first.std_error > 0) {
    result.cell.std_error =
        first.std_error / first.value * result.cell.policy_cost / result.cell.baseline_cost;
  }
  result.accurate = simulation.precision_met && warnings.empty();
  result.on_gpu = simulation.backend == Backend::kCuda;
  return result;
}

}  // namespace

CostMap map_cost_ratio(const Site& site, const SiteAxis& x, const SiteAxis& y, const CostMapOptions& options,
                       const Context& context) {
  check_context(context);
  if (x.parameter == y.parameter) throw InputError("the two axes must be different parameters");
  const std::size_t count = x.values.size() * y.values.size();
  runtime::require_between("the number of cells", static_cast<double>(count), 1, kMostCells);
  std::vector<CellResult> results(count);
  Context sharing = context;
  if (!sharing.shared && context.backend != Backend::kCuda) sharing.shared = make_shared_work();
  runtime::for_each_scenario(sharing, count, [&](std::size_t i, const Context& own) {
    const double across = x.values[i % x.values.size()];
    const double up = y.values[i / x.values.size()];
    Site varied = site;
    apply(x.parameter, across, varied);
    apply(y.parameter, up, varied);
    results[i] = options.simulated ? simulated_cell(varied, options, own) : exact_cell(varied, options, own);
    CostMapCell& cell = results[i].cell;
    cell.x = across;
    cell.y = up;
    if (cell.baseline_cost > 0) cell.ratio = cell.policy_cost / cell.baseline_cost;
  });

  CostMap map;
  std::size_t infeasible = 0;
  std::size_t rough = 0;
  for (const CellResult& result : results) {
    map.cells.push_back(result.cell);
    if (result.on_gpu) map.backend = Backend::kCuda;
    infeasible += result.cell.feasible ? 0 : 1;
    rough += result.accurate ? 0 : 1;
  }
  if (infeasible > 0) {
    map.warnings.push_back(fmt::format(
        "in {} cells a fixed cycle is shorter than the lead time, so it cannot be driven", infeasible));
  }
  if (rough > 0)
    map.warnings.push_back(fmt::format("in {} cells the tolerance or precision was not met", rough));
  return map;
}

}  // namespace restock
