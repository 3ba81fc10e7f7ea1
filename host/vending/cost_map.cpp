#include <fmt/core.h>

#include <algorithm>

#include "restock/error.hpp"
#include "restock/simulate.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"
#include "vending/engine/job.hpp"
#include "vending/resolve.hpp"

namespace restock {
namespace {

using Parameter = SiteAxis::Parameter;

constexpr double kMostCells = 1e6;

double& field_of(Parameter parameter, Case& row) {
  if (parameter == Parameter::kFixedCost) return row.fixed_cost;
  if (parameter == Parameter::kLeadTime) return row.lead_time;
  return parameter == Parameter::kDemandScale ? row.demand_scale : row.stockout_scale;
}

/// Row by row.
Cases cases_of_cells(Case row, const SiteAxis& x, const SiteAxis& y) {
  Cases cases;
  for (const double up : y.values) {
    for (const double across : x.values) {
      for (const double value : {across, up}) runtime::require_amount("a value on an axis", value);
      field_of(x.parameter, row) = across;
      field_of(y.parameter, row) = up;
      cases.add(row);
    }
  }
  return cases;
}

struct CellResult {
  CostMapCell cell;
  bool accurate = true;
  bool on_gpu = false;
};

void fill_exact_cells(const Sites& sites, const Cases& cases, const CostMapOptions& options,
                      const Context& context, std::vector<CellResult>& results) {
  for (const auto& [policy, cost] : {std::pair{&options.policy, &CostMapCell::policy_cost},
                                     {&options.baseline, &CostMapCell::baseline_cost}}) {
    const Answers answers = answer_cases(sites, cases, {options.exact, {*policy}}, context);
    for (std::size_t i = 0; i < answers.size(); ++i) {
      if (answers.failure[i]) std::rethrow_exception(answers.failure[i]);
      CellResult& result = results[i];
      result.cell.*cost = answers.rule.cost_rate[i];
      result.cell.feasible = result.cell.feasible && answers.feasible[i] != 0;
      result.accurate = result.accurate && answers.provenance[i].tolerance_met;
      result.on_gpu = result.on_gpu || answers.provenance[i].backend == Backend::kCuda;
    }
  }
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
    if (rule.kind == Policy::Kind::kCycle &&
        !kernels::can_be_driven(rule.value, site.lead_time, model.longest_cycle))
      result.cell.feasible = false;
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
  result.accurate = simulation.precision_met && simulation.intervals_hold && warnings.empty();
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
  Sites sites;
  const Cases cases = cases_of_cells(vending::case_of(site, sites.add(site.items)), x, y);
  Context sharing = context;
  if (!sharing.shared) sharing.shared = make_shared_work();
  if (options.simulated) {
    runtime::for_each_scenario(sharing, count, [&](std::size_t i, const Context& own) {
      results[i] = simulated_cell(site_of_case(sites, cases[i]), options, own);
    });
  } else {
    fill_exact_cells(sites, cases, options, sharing, results);
  }
  for (std::size_t i = 0; i < count; ++i) {
    CostMapCell& cell = results[i].cell;
    cell.x = x.values[i % x.values.size()];
    cell.y = y.values[i / x.values.size()];
    if (cell.baseline_cost > 0) cell.ratio = cell.policy_cost / cell.baseline_cost;
  }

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
    map.warnings.push_back(
        fmt::format("in {} cells a fixed cycle is shorter than the lead time{}, so it cannot be driven",
                    infeasible, site.longest_cycle ? " or longer than the longest cycle" : ""));
  }
  if (rough > 0)
    map.warnings.push_back(fmt::format("in {} cells the tolerance or precision was not met", rough));
  return map;
}

}  // namespace restock
