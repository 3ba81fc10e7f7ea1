#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "runtime/placement.hpp"
#include "vending/exact/requests.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/logs/timeline.hpp"
#include "vending/resolve.hpp"

namespace restock {
namespace {

constexpr std::string_view kHindsight = "cycle:hindsight";
/// A forecast is compared with one noisy year, so four digits are plenty.
const SolveOptions kForecastOptions{Method::kAuto, 1e-4};

/// Puts the items in order of name, and returns where each of the log's went.
std::vector<int> sort_items(const std::vector<Item>& items, Site& site) {
  std::vector<int> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return items[a].name < items[b].name; });
  std::vector<int> position(items.size());
  for (const int item : order) {
    position[item] = static_cast<int>(site.items.size());
    site.items.push_back(items[item]);
  }
  return position;
}

std::vector<double> known_cycles(const vending::Model& model, const std::vector<Policy>& rules) {
  const FixedCycle best = vending::best_cycle(model);
  std::vector<double> lengths{1, best.cycle_length.value_or(1),
                              vending::best_integer_cycle(model, best).cycle_length.value_or(1)};
  for (const Policy& rule : rules) {
    if (rule.kind == Policy::Kind::kCycle) lengths.push_back(rule.value);
  }
  return lengths;
}

/// By threshold. They share the transform's passes.
std::map<double, Evaluation> evaluate_thresholds(const Site& site, std::vector<double> thresholds,
                                                 const Context& context) {
  std::sort(thresholds.rbegin(), thresholds.rend());
  std::vector<kernels::Scenario> scenarios;
  for (const double threshold : thresholds) scenarios.push_back({site.fixed_cost, threshold});
  std::map<double, Evaluation> evaluations;
  if (scenarios.empty()) return evaluations;
  const vending::Request request{&site, scenarios};
  const auto attempts = vending::evaluate_requests({&request, 1}, {Policy::Kind::kTrigger}, kForecastOptions,
                                                   context, vending::Company::kAlone);
  for (std::size_t i = 0; i < thresholds.size(); ++i) evaluations[thresholds[i]] = attempts[i].value();
  return evaluations;
}

/// Resolves the rules, and returns the forecasts of those that are triggers. Finding the optimum gives its
/// cost too.
std::map<double, Evaluation> resolve_rules(const Site& site, const vending::Model& model,
                                           std::vector<Policy>& rules, const Context& context,
                                           std::vector<std::string>& warnings) {
  std::optional<Evaluation> optimum;
  std::vector<double> thresholds;
  for (Policy& rule : rules) {
    if (rule.kind == Policy::Kind::kOptimal) {
      if (!optimum) optimum = vending::optimum_on_cpu(site, context);
      rule = optimum->policy;
      continue;
    }
    rule = vending::resolve(site, model, rule, context, warnings);
    if (rule.kind == Policy::Kind::kTrigger && !vending::never_visits(model, rule))
      thresholds.push_back(rule.value);
  }
  std::map<double, Evaluation> forecasts = evaluate_thresholds(site, std::move(thresholds), context);
  if (optimum) forecasts[optimum->policy.value] = *optimum;
  return forecasts;
}

}  // namespace

Replay replay(const SalesLog& log, const ReplayOptions& options, const Context& context) {
  check_context(context);
  const std::vector<std::string> names =
      !options.policies.empty()
          ? options.policies
          : std::vector<std::string>{"cycle:1", "cycle:optimal", "cycle:integer", std::string(kHindsight),
                                     "alpha-g", "alpha-ghat",    "optimal"};
  std::vector<Policy> rules;
  for (const std::string& name : names) rules.push_back(parse_policy(name == kHindsight ? "cycle:1" : name));

  FitOptions fit_options = options.fit;
  fit_options.fixed_cost = options.fixed_cost;
  if (fit_options.memory_budget == 0) fit_options.memory_budget = context.memory_budget;
  Replay result{fit(log, fit_options), {{}, options.fixed_cost, options.lead_time, options.floor}};
  result.warnings = result.fit.warnings;
  result.first_day = options.fit.until.value_or(result.fit.first_day);
  const Site& site = result.site;
  const std::vector<int> position = sort_items(result.fit.items, result.site);
  const vending::Model model(site);
  const vending::Timeline timeline(log, site, position, result.first_day, memory_budget(context));
  result.days = timeline.days();
  result.units_by_item = timeline.units_by_item();
  std::size_t unseen = 0;
  for (std::size_t i = 0; i < site.items.size(); ++i)
    unseen += site.items[i].rate == 0 && result.units_by_item[i] > 0 ? 1 : 0;
  if (unseen > 0) {
    result.warnings.push_back(
        fmt::format("{} items are first sold after the fitted days: their losses count, but the model knows "
                    "nothing of them",
                    unseen));
  }

  const std::map<double, Evaluation> triggers = resolve_rules(site, model, rules, context, result.warnings);
  for (std::size_t i = 0; i < rules.size(); ++i) {
    if (names[i] == kHindsight)
      rules[i].value = timeline.best_cycle_in_hindsight(known_cycles(model, rules), context);
    ReplayedPolicy& replayed = result.policies.emplace_back(timeline.run(model, rules[i]));
    replayed.name = names[i];
    replayed.forecast_cost = model.empty_risk * static_cast<double>(result.days);
    if (vending::never_visits(model, rules[i])) continue;
    const Evaluation forecast = rules[i].kind == Policy::Kind::kTrigger
                                    ? triggers.at(rules[i].value)
                                    : evaluate(site, rules[i], kForecastOptions, context);
    replayed.forecast_cost = forecast.cost.cost_rate * static_cast<double>(result.days);
    replayed.feasible = forecast.feasible;
    if (forecast.provenance.backend == Backend::kCuda) result.backend = Backend::kCuda;
    result.warnings.insert(result.warnings.end(), forecast.provenance.warnings.begin(),
                           forecast.provenance.warnings.end());
  }
  return result;
}

}  // namespace restock
