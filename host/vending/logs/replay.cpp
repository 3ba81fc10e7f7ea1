#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "restock/text.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"
#include "vending/engine/job.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/logs/policy_runs.hpp"
#include "vending/logs/site_logs.hpp"
#include "vending/resolve.hpp"

namespace restock {
namespace {

constexpr std::string_view kHindsight = "cycle:hindsight";
constexpr std::string_view kLearning = "learning";
constexpr std::string_view kForesight = "foresight";
/// A forecast is compared with one noisy year, so three digits are plenty.
const SolveOptions kForecastOptions{Method::kAuto, 4e-4};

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
std::map<double, Evaluation> evaluate_thresholds(const Site& site, const std::vector<double>& thresholds,
                                                 const Context& context) {
  const Answers answers =
      vending::price_thresholds(site, thresholds, kForecastOptions, vending::Job::Purpose::kAnswers, context)
          .answers;
  std::map<double, Evaluation> evaluations;
  for (std::size_t i = 0; i < thresholds.size(); ++i) evaluations[thresholds[i]] = evaluation_at(answers, i);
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
  std::map<double, Evaluation> forecasts = evaluate_thresholds(site, thresholds, context);
  if (optimum) forecasts[optimum->policy.value] = *optimum;
  return forecasts;
}

ReplayedPolicy priced(const Site& site, vending::PolicyRun run) {
  ReplayedPolicy result{.visits = static_cast<std::int64_t>(run.visits),
                        .visit_cost = run.visits * site.fixed_cost};
  for (std::size_t i = 0; i < site.items.size(); ++i) {
    result.lost_units += run.lost_by_item[i];
    result.stockout_cost += static_cast<double>(run.lost_by_item[i]) * site.items[i].stockout_cost;
  }
  result.total_cost = result.visit_cost + result.stockout_cost;
  result.lost_by_item = std::move(run.lost_by_item);
  result.visit_times = std::move(run.visit_times);
  result.lost_by_day = std::move(run.lost_by_day);
  result.risk = std::move(run.risk);
  return result;
}

/// The run from the first day gives the totals. The daily costs are means over it and a few later starts, so
/// that no policy gains from how its visits happen to fall.
ReplayedPolicy replay_policy(const vending::PolicyRunner& runner, const std::string& name, const Policy& rule,
                             const Replay& replay, const Context& context) {
  constexpr std::int64_t kDaysBetweenStarts = 3;
  constexpr std::int64_t kDaysForEachStart = 20;
  std::vector<vending::PolicyRun> runs(std::clamp<std::int64_t>(replay.days / kDaysForEachStart, 1, 4));
  runtime::for_each_scenario(context, runs.size(), [&](std::size_t i, const Context& own) {
    const auto start = static_cast<double>(kDaysBetweenStarts * i);
    runs[i] = name == kLearning    ? runner.run_learning(start, own)
              : name == kForesight ? runner.run_foresight(start, own)
                                   : runner.run(rule, start);
  });
  std::vector<double> daily(replay.days, 0.0);
  for (const vending::PolicyRun& run : runs) {
    const std::vector<double> costs = vending::fair_daily_costs(run, replay.site.fixed_cost);
    for (auto day = static_cast<std::size_t>(run.start); day < daily.size(); ++day)
      daily[day] += costs[day] / static_cast<double>(std::min(runs.size(), day / kDaysBetweenStarts + 1));
  }
  const double forecast = runs.front().forecast;
  const double threshold = runs.front().threshold;
  ReplayedPolicy result = priced(replay.site, std::move(runs.front()));
  result.name = name;
  result.policy = name == kLearning ? Policy{Policy::Kind::kTrigger, threshold} : rule;
  result.forecast_cost = name == kLearning ? forecast : NAN;
  result.daily_costs = std::move(daily);
  result.needs_hindsight = name == kHindsight || name == kForesight;
  return result;
}

std::vector<std::string> policy_names(const ReplayOptions& options) {
  if (!options.policies.empty()) return options.policies;
  std::vector<std::string> names{"cycle:1", "cycle:optimal", "cycle:integer", std::string(kHindsight),
                                 "alpha-g", "alpha-ghat",    "optimal"};
  if (options.review) names.insert(names.end(), {std::string(kLearning), std::string(kForesight)});
  return names;
}

void check_visit_days(const ReplayOptions& options) {
  const auto allowed = std::count(options.visit_days.begin(), options.visit_days.end(), true);
  if (allowed == 0) throw InputError("there is no weekday on which a van can come");
  if (allowed < 7 && !options.review) throw InputError("days for visits need a review interval, such as 1");
  if (options.review)
    runtime::require_between("the review interval of a replay", *options.review, 0.01, kMostLogDays);
}

void warn_of_unseen_items(Replay& result) {
  std::size_t unseen = 0;
  for (std::size_t i = 0; i < result.site.items.size(); ++i)
    unseen += result.site.items[i].rate == 0 && result.units_by_item[i] > 0 ? 1 : 0;
  if (unseen == 0) return;
  result.warnings.push_back(
      fmt::format("{} items are first sold after the fitted days: their losses count, but the model knows "
                  "nothing of them",
                  unseen));
}

}  // namespace

Replay replay(const SalesLog& log, const ReplayOptions& options, const Context& context) {
  check_context(context);
  check_visit_days(options);
  const std::vector<std::string> names = policy_names(options);
  std::vector<Policy> rules;
  for (const std::string& name : names)
    rules.push_back(
        parse_policy(name == kHindsight || name == kLearning || name == kForesight ? "cycle:1" : name));

  FitOptions fit_options = options.fit;
  fit_options.fixed_cost = options.fixed_cost;
  if (fit_options.memory_budget == 0) fit_options.memory_budget = context.memory_budget;
  Replay result;
  result.fit = fit(log, fit_options);
  result.site = {{}, options.fixed_cost, options.lead_time, options.floor, options.review};
  result.warnings = result.fit.warnings;
  result.first_day = options.fit.until.value_or(result.fit.first_day);
  const Site& site = result.site;
  const std::vector<int> position = sort_items(result.fit.items, result.site);
  const vending::Model model(site);
  const vending::Timeline timeline(log, site, position, result.first_day, memory_budget(context));
  result.days = timeline.days();
  result.units_by_item = timeline.units_by_item();
  warn_of_unseen_items(result);

  const std::map<double, Evaluation> triggers = resolve_rules(site, model, rules, context, result.warnings);
  const vending::PolicyRunner runner(timeline, site, model, options.visit_days);
  for (std::size_t i = 0; i < rules.size(); ++i) {
    if (names[i] == kHindsight)
      rules[i].value = timeline.best_cycle_in_hindsight(known_cycles(model, rules), context);
    ReplayedPolicy& replayed =
        result.policies.emplace_back(replay_policy(runner, names[i], rules[i], result, context));
    if (names[i] == kLearning || names[i] == kForesight) continue;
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

std::vector<Replay> replay_fleet(const SalesLog& log, const ReplayOptions& options, const Context& context) {
  check_context(context);
  const std::vector<vending::SiteLog> logs = vending::split_by_site(log, context);
  std::vector<double> openings(logs.size(), HUGE_VAL);
  for (std::size_t i = 0; i < logs.size() && logs.size() > 1; ++i)
    logs[i].log.scan([&](const Sale& sale) { openings[i] = std::min(openings[i], std::floor(sale.time)); });
  std::vector<Replay> replays(logs.size());
  for (std::size_t i = 0; i < logs.size(); ++i) {
    ReplayOptions own = options;
    const bool opens_late = options.fit.until && logs.size() > 1 && openings[i] >= *options.fit.until;
    if (opens_late)
      own.fit.until = openings[i] + *options.fit.until - *std::min_element(openings.begin(), openings.end());
    try {
      replays[i] = replay(logs[i].log, own, context);
    } catch (const InputError& error) {
      if (logs[i].name.empty()) throw;
      error.rethrow_at("site " + text::excerpt(logs[i].name));
    }
    replays[i].fit.site = logs[i].name;
    if (opens_late) {
      replays[i].warnings.push_back(
          fmt::format("it opened after the fitted days ended, so it is fitted on its own first {} days",
                      replays[i].fit.days));
    }
  }
  return replays;
}

}  // namespace restock
