#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/remedies.hpp"
#include "demand/poisson_law.hpp"
#include "game/regression.hpp"
#include "game/stage.hpp"
#include "numerics/random.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace {

constexpr double kMostDemand = 1e6;

void check(const std::vector<Observation>& history, const GameOptions& options) {
  game::check_rules(options.rules);
  runtime::require_between("the number of periods", static_cast<double>(history.size()), 2, 10'000);
  if (options.warm_up > static_cast<int>(history.size())) {
    throw InputError(fmt::format("the history has {} periods, fewer than the warm-up of {}", history.size(),
                                 options.warm_up),
                     {remedy::lower(Setting::kWarmUp)});
  }
  runtime::require_between("the warm-up", options.warm_up, options.intercept ? 3 : 2, 1e4);
  runtime::require_between("the smoothing weight", options.smoothing, 0, 1);
  runtime::require_between("the safety factor", options.safety_factor, 0, 100);
  runtime::require_between("the number of runs", options.runs, 0, 100'000);
  for (const double cost :
       {options.cost_spread, options.first_major_cost.value_or(0), options.first_minor_cost.value_or(0)}) {
    runtime::require_amount("a cost's start or spread", cost);
  }
  for (const Observation& seen : history) {
    runtime::require_between("a period's demand", seen.demand, 0, kMostDemand);
    runtime::require_amount("a major cost", seen.major_cost);
    runtime::require_amount("a minor cost", seen.minor_cost);
  }
}

std::vector<GamePeriod> plan_periods(const std::vector<Observation>& history, const GameOptions& options,
                                     const game::Opponents& opponents, const Context& context) {
  GameStage stage{.major_cost = options.first_major_cost.value_or(history[0].major_cost),
                  .minor_cost = options.first_minor_cost.value_or(history[0].minor_cost)};
  std::vector<GamePeriod> periods;
  for (int seen = 1; seen <= static_cast<int>(history.size()); ++seen) {
    stage.major_cost = std::lerp(stage.major_cost, history[seen - 1].major_cost, options.smoothing);
    stage.minor_cost = std::lerp(stage.minor_cost, history[seen - 1].minor_cost, options.smoothing);
    if (seen < options.warm_up) continue;
    report_progress(context, std::nullopt);
    std::vector<double> coefficients = game::regress(std::span(history).first(seen), options.intercept);
    stage.rate = game::predict(coefficients, stage.major_cost, stage.minor_cost);
    const double safety = options.safety_factor * std::sqrt(stage.rate);
    const double top = safety + std::sqrt(2 * stage.major_cost * stage.rate / options.rules.holding_cost);
    if (!(std::max(top, stage.rate) < 100 * kMostDemand))
      throw LimitError(
          fmt::format("the forecast for period {} gives levels beyond 1e8, the limit", seen + 1));
    stage.must_order = static_cast<int>(std::ceil(stage.rate + safety));
    stage.order_up_to = std::max(stage.must_order + 1, static_cast<int>(std::ceil(top)));
    periods.push_back(
        {seen + 1, stage, std::move(coefficients), game::solve_stage(stage, options.rules, opponents)});
  }
  return periods;
}

/// As in the paper's Algorithm 1, the observations serve as the means of each run's.
void add_band(const std::vector<Observation>& history, const GameOptions& options,
              const game::Opponents& opponents, const Context& context, GameResult& result) {
  std::vector<kernels::InverseTable> demands;
  for (const Observation& seen : history)
    demands.push_back(demand::inverse_sampler(demand::poisson_law(seen.demand, "a period's demand")));
  std::vector<std::vector<int>> runs(options.runs);
  runtime::for_each_scenario(context, runs.size(), [&](std::size_t run, const Context& own) {
    numerics::Random random(runtime::stream_of(context), run + 1);
    std::vector<Observation> drawn = history;
    for (std::size_t t = 0; t < drawn.size(); ++t) {
      drawn[t].demand = demands[t].view()(random.bits());
      for (double* cost : {&drawn[t].major_cost, &drawn[t].minor_cost})
        *cost = std::max(0.0, *cost + options.cost_spread * random.normal());
    }
    try {
      for (const GamePeriod& period : plan_periods(drawn, options, opponents, own))
        runs[run].push_back(period.level.can_order);
    } catch (const InputError&) {
      runs[run].clear();
    }
  });
  const std::size_t failed = std::erase_if(runs, [](const std::vector<int>& run) { return run.empty(); });
  if (failed > 0)
    result.warnings.push_back(fmt::format(
        "{} of {} runs drew a history that cannot be fitted, and are not in the band", failed, options.runs));
  for (std::size_t t = 0; t < result.periods.size() && !runs.empty(); ++t) {
    std::vector<int> levels;
    for (const std::vector<int>& run : runs) levels.push_back(run[t]);
    std::sort(levels.begin(), levels.end());
    result.periods[t].band_lower = levels[levels.size() / 40];
    result.periods[t].band_upper = levels[levels.size() - 1 - levels.size() / 40];
  }
}

/// Each period's observed units fall at random moments, among Poisson opportunities.
std::vector<PathPoint> trace_path(const std::vector<Observation>& history,
                                  const std::vector<GamePeriod>& periods, const Context& context) {
  numerics::Random random(runtime::stream_of(context), 0);
  std::vector<PathPoint> path{{periods[0].period - 1.0, periods[0].stage.order_up_to}};
  for (const GamePeriod& period : std::span(periods).first(periods.size() - 1)) {
    std::vector<std::pair<double, bool>> events{{0.0, false}};
    for (int unit = 1; unit <= std::lround(history[period.period - 1].demand); ++unit)
      events.emplace_back(random.uniform(), true);
    std::sort(events.begin(), events.end());
    events.emplace_back(1.0, false);
    int position = path.back().position;
    for (std::size_t i = 0; i + 1 < events.size(); ++i) {
      const double time = period.period - 1 + events[i].first;
      if (events[i].second) path.push_back({time, --position});
      const double wait = position <= period.stage.must_order ? 0.0
                          : position <= period.level.can_order
                              ? random.exponential(period.level.opportunity_rate)
                              : HUGE_VAL;
      if (events[i].first + wait < events[i + 1].first)
        path.push_back({time + wait, position = period.stage.order_up_to});
    }
  }
  return path;
}

}  // namespace

GameResult play_game(const std::vector<Observation>& history, const GameOptions& options,
                     const Context& context) {
  check_context(context);
  check(history, options);
  const game::Opponents opponents(options.rules);
  GameResult result{plan_periods(history, options, opponents, context)};
  const auto count = [&](auto holds) {
    return std::count_if(result.periods.begin(), result.periods.end(), holds);
  };
  if (const auto narrow =
          count([](const GamePeriod& p) { return p.stage.order_up_to == p.stage.must_order + 1; })) {
    result.warnings.push_back(fmt::format(
        "in {} periods eq. 9 leaves no room above s, so S is s + 1; use a shorter period", narrow));
  }
  if (const auto level = options.rules.others_can_order) {
    if (const auto moved = count([&](const GamePeriod& p) {
          return *level < p.stage.must_order || *level >= p.stage.order_up_to;
        })) {
      result.warnings.push_back(fmt::format(
          "in {} periods the others' can-order level is outside s to S - 1, and was moved to the nearer end",
          moved));
    }
  }
  if (options.runs > 0) add_band(history, options, opponents, context, result);
  result.path = trace_path(history, result.periods, context);
  return result;
}

}  // namespace restock
