#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/placement.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/logs/timeline.hpp"
#include "vending/resolve.hpp"

namespace restock {
namespace {

constexpr std::string_view kHindsight = "cycle:hindsight";
/// A forecast is compared with one noisy year, so four digits are plenty.
constexpr double kForecastTolerance = 1e-4;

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

  for (Policy& rule : rules) rule = vending::resolve(site, model, rule, context, result.warnings);
  for (std::size_t i = 0; i < rules.size(); ++i) {
    if (names[i] == kHindsight)
      rules[i].value = timeline.best_cycle_in_hindsight(known_cycles(model, rules), context);
    ReplayedPolicy& replayed = result.policies.emplace_back(timeline.run(model, rules[i]));
    replayed.name = names[i];
    replayed.forecast_cost = model.empty_risk * static_cast<double>(result.days);
    if (vending::never_visits(model, rules[i])) continue;
    const Evaluation forecast = evaluate(site, rules[i], {Method::kAuto, kForecastTolerance}, context);
    replayed.forecast_cost = forecast.cost.cost_rate * static_cast<double>(result.days);
    replayed.feasible = forecast.feasible;
    if (forecast.provenance.backend == Backend::kCuda) result.backend = Backend::kCuda;
    result.warnings.insert(result.warnings.end(), forecast.provenance.warnings.begin(),
                           forecast.provenance.warnings.end());
  }
  return result;
}

}  // namespace restock
