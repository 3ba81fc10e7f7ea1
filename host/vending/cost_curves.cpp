// The costs of many thresholds or cycles of one site, to draw them.
#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "runtime/checks.hpp"
#include "vending/engine/job.hpp"
#include "vending/engine/methods.hpp"
#include "vending/exact/simple_rules.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock {
namespace {

/// The thresholds call at some point, and come from the highest down. Those that the kernel does not take, or
/// would take longer for, come from one curve of another method.
std::map<double, Cost> trace_curve(const Site& site, const vending::Model& model,
                                   const std::vector<double>& thresholds, const Context& context) {
  // The estimates are good to about a hundredth of the bounds' width.
  constexpr double kKernelTolerance = 1e-2;
  constexpr double kOtherTolerance = 1e-5;
  const Answers answers = vending::price_thresholds(site, thresholds, {Method::kAuto, kKernelTolerance},
                                                    vending::Job::Purpose::kSketch, context)
                              .answers;
  std::map<double, Cost> costs;
  std::unique_ptr<vending::CostCurve> curve;
  for (std::size_t i = 0; i < thresholds.size(); ++i) {
    const Cost found = evaluation_at(answers, i).cost;
    const bool is_blank = std::isnan(found.cost_rate);
    if (is_blank && (site.review || site.longest_cycle)) continue;
    if (is_blank && !curve) {
      const vending::OtherMethods others(model, thresholds[i], {Method::kAuto, kOtherTolerance}, context);
      curve = others.make_curve(others.order().front());
      curve->refine(30, 2);
    }
    costs[thresholds[i]] = is_blank ? curve->rule(thresholds[i]) : found;
  }
  return costs;
}

}  // namespace

// Neither the transform nor a list of states takes much longer for many thresholds than for the highest.
std::vector<TriggerRule> threshold_costs(const Site& site, const std::vector<double>& thresholds,
                                         const Context& context) {
  check_context(context);
  const vending::Model model(site);
  std::vector<double> calling;
  for (const double threshold : thresholds) {
    vending::check_threshold(threshold);
    if (!model.always_calls(threshold) && !model.never_calls(threshold)) calling.push_back(threshold);
  }
  std::sort(calling.rbegin(), calling.rend());
  const std::map<double, Cost> costs = trace_curve(site, model, calling, context);

  std::vector<TriggerRule> rules;
  for (const double threshold : thresholds) {
    if (model.always_calls(threshold) && model.lead_time == 0) continue;
    const std::optional<Cost> extreme = vending::extreme_threshold_cost(model, threshold);
    if (!extreme && !costs.contains(threshold)) continue;
    rules.push_back({threshold, extreme ? *extreme : costs.at(threshold)});
  }
  return rules;
}

std::vector<FixedCycle> cycle_costs(const Site& site, const std::vector<double>& lengths) {
  const vending::Model model(site);
  std::vector<FixedCycle> cycles;
  for (const double length : lengths) {
    runtime::require_between("the cycle length", length, 0, std::numeric_limits<double>::max());
    cycles.push_back(vending::cycle_of_length(model, length));
  }
  return cycles;
}

}  // namespace restock
