#include "report/site_charts.hpp"

#include <algorithm>
#include <cmath>

#include "report/layout.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/model.hpp"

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
  return std::max({1.25 * solution.optimal.cost.cost_rate, 1.15 * solution.fixed_cycle.cost_rate,
                   marked != nullptr ? marked->cost.cost_rate : 0.0});
}

plot::LineChart threshold_chart(const Site& site, const Solution& solution, const Context& context,
                                const Evaluation* marked) {
  const bool marks = marked != nullptr && marked->policy.kind == Policy::Kind::kTrigger;
  const double best = solution.optimal.threshold;
  const double from = std::min({0.2 * best, solution.alpha_g.threshold, marks ? marked->policy.value : best});
  const std::vector<double> thresholds = evenly(from, std::max(2 * best, marks ? marked->policy.value : 0.0));
  plot::Series curve{"trigger rule"};
  for (const TriggerRule& rule : threshold_costs(site, thresholds, context)) {
    curve.x.push_back(rule.threshold);
    curve.y.push_back(rule.cost.cost_rate);
  }
  plot::LineChart chart{
      "Cost of calling when the risk passes a threshold",
      "threshold on the risk ĝ",
      kCostLabel,
      {curve, level("best fixed cycle", thresholds, solution.fixed_cycle.cost_rate),
       point("optimum " + figure(best, 4), best, solution.optimal.cost.cost_rate),
       point("alpha-g", solution.alpha_g.threshold, solution.alpha_g.cost.cost_rate),
       point("alpha-ghat", solution.alpha_ghat.threshold, solution.alpha_ghat.cost.cost_rate)},
      cost_limit(solution, marked)};
  if (marks) chart.series.push_back(point("this policy", marked->policy.value, marked->cost.cost_rate));
  return chart;
}

plot::LineChart cycle_chart(const vending::Model& model, const Solution& solution, const Evaluation* marked) {
  const bool marks =
      marked != nullptr && marked->policy.kind == Policy::Kind::kCycle && marked->cost.cycle_length;
  const double usual = model.stock_value > 0 ? 2 * model.stock_value / model.empty_fee : 1.0;
  const double best = std::max(solution.fixed_cycle.cycle_length.value_or(usual), 1e-3 * usual);
  const auto cost = [&](double length) { return vending::cycle_of_length(model, length).cost_rate; };
  const double limit = std::max(cost_limit(solution, marked), 1.15 * cost(best));
  double from = best;
  double to = best;
  while (from > 0.3 * best && cost(from) < limit) from *= 0.95;
  while (to < 2.2 * best && cost(to) < limit) to *= 1.05;
  const double shown = marks ? marked->policy.value : best;
  plot::Series curve{"fixed cycle", Style::kLine, evenly(std::min(from, shown), std::max(to, shown))};
  for (const double length : curve.x) curve.y.push_back(cost(length));
  plot::LineChart chart{"Cost of visiting on a fixed cycle",
                        "time between visits",
                        kCostLabel,
                        {curve, level("optimal trigger rule", curve.x, solution.optimal.cost.cost_rate)},
                        limit};
  if (const auto length = solution.fixed_cycle.cycle_length) {
    chart.series.push_back(point("best cycle " + figure(length, 4), *length, solution.fixed_cycle.cost_rate));
  }
  if (marks) chart.series.push_back(point("this policy", marked->policy.value, marked->cost.cost_rate));
  return chart;
}

/// Demands from the most down to none, thinned to what a picture can show.
std::vector<int> shown_demands(const vending::ModelItem& item) {
  constexpr int kMostLevels = 80;
  const int most =
      item.limit == vending::kNoLimit ? item.slots + 2 : std::clamp(item.limit, item.slots, item.slots + 5);
  std::vector<int> demands;
  for (int demanded = 0; demanded <= most; demanded += most / kMostLevels + 1) demands.push_back(demanded);
  std::reverse(demands.begin(), demands.end());
  return demands;
}

plot::Heatmap trigger_set_chart(const Site& site, const vending::Model& model, const Solution& solution) {
  const vending::ModelItem& across = model.items[0];
  const vending::ModelItem& up = model.items[1];
  plot::Heatmap chart{.title = "When to call: the optimal trigger set",
                      .x_label = "level of " + site.items[across.index].name,
                      .y_label = "level of " + site.items[up.index].name,
                      .categories = {"wait", "call the van"}};
  for (const int x : shown_demands(across)) chart.columns.push_back(std::to_string(across.slots - x));
  for (const int y : shown_demands(up)) {
    chart.rows.push_back(std::to_string(up.slots - y));
    for (const int x : shown_demands(across)) {
      const bool calls = solution.regime == Regime::kAlways || x >= across.limit || y >= up.limit ||
                         across.fee(x) + up.fee(y) > vending::with_ties(solution.optimal.threshold);
      chart.values.push_back(calls ? 1 : 0);
    }
  }
  return chart;
}

}  // namespace

std::vector<plot::Chart> site_charts(const Site& site, const Solution& solution, const Context& context,
                                     const Evaluation* marked) {
  const vending::Model model(site);
  std::vector<plot::Chart> charts{threshold_chart(site, solution, context, marked),
                                  cycle_chart(model, solution, marked)};
  if (model.items.size() == 2) charts.emplace_back(trigger_set_chart(site, model, solution));
  return charts;
}

}  // namespace restock::commands
