#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "restock/error.hpp"
#include "restock/simulate.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"
#include "vending/exact/method_choice.hpp"
#include "vending/exact/requests.hpp"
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

Site site_of_cell(Site site, const SiteAxis& x, const SiteAxis& y, std::size_t cell) {
  apply(x.parameter, x.values[cell % x.values.size()], site);
  apply(y.parameter, y.values[cell / x.values.size()], site);
  return site;
}

struct CellResult {
  CostMapCell cell;
  bool accurate = true;
  bool on_gpu = false;
};

/// The cells that differ only in their visit cost, which share the transform's passes. If neither axis is the
/// visit cost, each cell is its own line.
class Lines {
 public:
  Lines(const Site& site, const SiteAxis& x, const SiteAxis& y) : site_(site), x_(x), y_(y) {
    const SiteAxis* shared = x.parameter == Parameter::kFixedCost   ? &x
                             : y.parameter == Parameter::kFixedCost ? &y
                                                                    : nullptr;
    fixed_costs_ = shared != nullptr ? shared->values : std::vector<double>{site.fixed_cost};
    for (const double cost : fixed_costs_) runtime::require_amount("a value on an axis", cost);
    dearest_first_.resize(fixed_costs_.size());
    std::iota(dearest_first_.begin(), dearest_first_.end(), 0);
    std::stable_sort(dearest_first_.begin(), dearest_first_.end(),
                     [&](std::size_t a, std::size_t b) { return fixed_costs_[a] > fixed_costs_[b]; });
  }

  std::size_t length() const { return fixed_costs_.size(); }
  std::size_t count() const { return x_.values.size() * y_.values.size() / length(); }

  /// The cell of a line's k-th scenario.
  std::size_t cell(std::size_t line, std::size_t k) const {
    return y_.parameter == Parameter::kFixedCost ? dearest_first_[k] * x_.values.size() + line
                                                 : line * length() + dearest_first_[k];
  }

  Site site(std::size_t line) const { return site_of_cell(site_, x_, y_, cell(line, 0)); }

  std::vector<kernels::Scenario> scenarios(const Policy& policy) const {
    std::vector<kernels::Scenario> scenarios;
    for (const std::size_t index : dearest_first_) scenarios.push_back({fixed_costs_[index], policy.value});
    return scenarios;
  }

 private:
  const Site& site_;
  const SiteAxis& x_;
  const SiteAxis& y_;
  std::vector<double> fixed_costs_;
  std::vector<std::size_t> dearest_first_;
};

CellResult exact_cell(const Evaluation& policy, const Evaluation& baseline) {
  return {{.policy_cost = policy.cost.cost_rate,
           .baseline_cost = baseline.cost.cost_rate,
           .feasible = policy.feasible && baseline.feasible},
          policy.provenance.tolerance_met && baseline.provenance.tolerance_met,
          policy.provenance.backend == Backend::kCuda || baseline.provenance.backend == Backend::kCuda};
}

void fill_exact_cells(const Site& site, const Lines& lines, const CostMapOptions& options,
                      const Context& context, std::vector<CellResult>& results) {
  constexpr std::size_t kHeldPerBatch = 1 << 18;  // Items and cells.
  vending::check_options(options.exact);
  const std::size_t per_batch =
      std::max<std::size_t>(1, kHeldPerBatch / (site.items.size() + lines.length()));
  for (std::size_t first = 0; first < lines.count(); first += per_batch) {
    std::vector<Site> sites;
    for (std::size_t line = first; line < std::min(first + per_batch, lines.count()); ++line)
      sites.push_back(lines.site(line));
    const auto evaluate_all = [&](const Policy& policy) {
      const std::vector<kernels::Scenario> scenarios = lines.scenarios(policy);
      std::vector<vending::Request> requests;
      for (const Site& own : sites) requests.push_back({&own, scenarios});
      return vending::evaluate_requests(requests, policy, options.exact, context);
    };
    const std::vector<Attempt<Evaluation>> policy = evaluate_all(options.policy);
    const std::vector<Attempt<Evaluation>> baseline = evaluate_all(options.baseline);
    for (std::size_t i = 0; i < policy.size(); ++i) {
      results[lines.cell(first + i / lines.length(), i % lines.length())] =
          exact_cell(policy[i].value(), baseline[i].value());
    }
    report_progress(context, static_cast<double>(first + sites.size()) / static_cast<double>(lines.count()));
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
  Context sharing = context;
  if (!sharing.shared && context.backend != Backend::kCuda) sharing.shared = make_shared_work();
  if (options.simulated) {
    runtime::for_each_scenario(sharing, count, [&](std::size_t i, const Context& own) {
      results[i] = simulated_cell(site_of_cell(site, x, y, i), options, own);
    });
  } else {
    fill_exact_cells(site, Lines(site, x, y), options, sharing, results);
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
    map.warnings.push_back(fmt::format(
        "in {} cells a fixed cycle is shorter than the lead time, so it cannot be driven", infeasible));
  }
  if (rough > 0)
    map.warnings.push_back(fmt::format("in {} cells the tolerance or precision was not met", rough));
  return map;
}

}  // namespace restock
