#include "report/site_charts.hpp"

#include <algorithm>
#include <cmath>

#include "report/layout.hpp"
#include "restock/decide.hpp"

namespace restock::commands {
namespace {

using Style = plot::Series::Style;

constexpr int kSamples = 240;
constexpr const char* kCostLabel = "cost per unit of time";

plot::Series point(std::string label, double x, double y) {
  return {std::move(label), Style::kPoints, {x}, {y}};
}

plot::Series level(std::string label, const std::vector<double>& x, double y) {
  return {std::move(label), Style::kDashed, {x.front(), x.back()}, {y, y}};
}

std::vector<double> evenly(double from, double to) {
  std::vector<double> values;
  for (int i = 0; i <= kSamples; ++i) values.push_back(std::lerp(from, to, 1.0 * i / kSamples));
  return values;
}

/// Room for the optimum and the fixed cycle, without the steep ends that would flatten them.
double cost_limit(const Solution& solution, const Evaluation* marked) {
  return std::max({1.25 * solution.optimal.cost.cost_rate, 1.15 * solution.drivable_cycle.cost_rate,
                   marked != nullptr ? marked->cost.cost_rate : 0.0});
}

plot::LineChart threshold_chart(const Site& site, const Solution& solution, const Context& context,
                                const Evaluation* marked) {
  const bool marks = marked != nullptr && marked->policy.kind == Policy::Kind::kTrigger;
  const double best = solution.optimal.threshold;
  const double from = std::min({0.2 * best, solution.has_approximations ? solution.alpha_g.threshold : best,
                                marks ? marked->policy.value : best});
  const std::vector<double> thresholds = evenly(from, std::max(2 * best, marks ? marked->policy.value : 0.0));
  plot::Series curve{"trigger rule"};
  for (const TriggerRule& rule : threshold_costs(site, thresholds, context)) {
    curve.x.push_back(rule.threshold);
    curve.y.push_back(rule.cost.cost_rate);
  }
  plot::LineChart chart{"Cost of calling when the risk passes a threshold",
                        "threshold on the risk ĝ",
                        kCostLabel,
                        {curve, level("best fixed cycle", thresholds, solution.drivable_cycle.cost_rate),
                         point("optimum " + figure(best, 4), best, solution.optimal.cost.cost_rate)},
                        cost_limit(solution, marked)};
  if (solution.has_approximations) {
    chart.series.push_back(point("alpha-g", solution.alpha_g.threshold, solution.alpha_g.cost.cost_rate));
    chart.series.push_back(
        point("alpha-ghat", solution.alpha_ghat.threshold, solution.alpha_ghat.cost.cost_rate));
  }
  if (marks) chart.series.push_back(point("this policy", marked->policy.value, marked->cost.cost_rate));
  return chart;
}

/// Twice the time in which the stock runs out, with each item weighed by its stockout cost.
double usual_cycle(const Site& site) {
  double stock_value = 0;
  double demand_value = 0;
  for (const Item& item : site.items) {
    if (item.rate > 0) stock_value += item.stockout_cost * item.slots;
    demand_value += item.stockout_cost * item.rate;
  }
  return stock_value > 0 ? 2 * stock_value / demand_value : 1.0;
}

plot::LineChart cycle_chart(const Site& site, const Solution& solution, const Evaluation* marked) {
  const bool marks =
      marked != nullptr && marked->policy.kind == Policy::Kind::kCycle && marked->cost.cycle_length;
  const double usual = usual_cycle(site);
  const double best = std::max(solution.drivable_cycle.cycle_length.value_or(usual), 1e-3 * usual);
  const auto cost = [&](double length) { return cycle_costs(site, {length}).front().cost_rate; };
  const double limit = std::max(cost_limit(solution, marked), 1.15 * cost(best));
  double from = best;
  double to = best;
  while (from > 0.3 * best && cost(from) < limit) from *= 0.95;
  while (to < 2.2 * best && cost(to) < limit) to *= 1.05;
  const double shown = marks ? marked->policy.value : best;
  plot::Series curve{"fixed cycle", Style::kLine, evenly(std::min(from, shown), std::max(to, shown))};
  for (const FixedCycle& cycle : cycle_costs(site, curve.x)) curve.y.push_back(cycle.cost_rate);
  plot::LineChart chart{"Cost of visiting on a fixed cycle",
                        "time between visits",
                        kCostLabel,
                        {curve, level("optimal trigger rule", curve.x, solution.optimal.cost.cost_rate)},
                        limit};
  if (const auto length = solution.drivable_cycle.cycle_length) {
    chart.series.push_back(
        point("best cycle " + figure(length, 4), *length, solution.drivable_cycle.cost_rate));
  }
  if (marks) chart.series.push_back(point("this policy", marked->policy.value, marked->cost.cost_rate));
  return chart;
}

/// Levels from a little below empty up to full, thinned to what a picture can show.
std::vector<int> shown_levels(const Item& item, std::optional<int> floor) {
  constexpr int kMostLevels = 80;
  const int lowest = std::clamp(floor.value_or(-2), -5, 0);
  const int step = (item.slots - lowest) / kMostLevels + 1;
  std::vector<int> levels;
  for (int level = item.slots; level >= lowest; level -= step) levels.push_back(level);
  std::reverse(levels.begin(), levels.end());
  return levels;
}

/// For two items; any others stay full.
plot::Heatmap trigger_set_chart(const Site& site, std::size_t across, std::size_t up,
                                const Solution& solution) {
  plot::Heatmap chart{.title = "When to call: the optimal trigger set",
                      .x_label = "level of " + site.items[across].name,
                      .y_label = "level of " + site.items[up].name,
                      .categories = {"wait", "call the van"}};
  std::vector<int> levels;
  for (const Item& item : site.items) levels.push_back(item.slots);
  std::vector<std::vector<int>> states;
  const std::vector<int> columns = shown_levels(site.items[across], site.floor);
  for (const int x : columns) chart.columns.push_back(std::to_string(x));
  for (const int y : shown_levels(site.items[up], site.floor)) {
    chart.rows.push_back(std::to_string(y));
    levels[up] = y;
    for (const int x : columns) {
      levels[across] = x;
      states.push_back(levels);
    }
  }
  for (const bool calls : calls_visit(site, states, solution.optimal.threshold)) {
    chart.values.push_back(calls || solution.regime == Regime::kAlways ? 1 : 0);
  }
  return chart;
}

}  // namespace

std::vector<plot::Chart> site_charts(const Site& site, const Solution& solution, const Context& context,
                                     const Evaluation* marked) {
  std::vector<plot::Chart> charts{threshold_chart(site, solution, context, marked),
                                  cycle_chart(site, solution, marked)};
  std::vector<std::size_t> demanded;
  for (std::size_t i = 0; i < site.items.size(); ++i) {
    if (site.items[i].rate > 0) demanded.push_back(i);
  }
  if (demanded.size() == 2) charts.emplace_back(trigger_set_chart(site, demanded[0], demanded[1], solution));
  return charts;
}

}  // namespace restock::commands
