#include "report/replay_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/fit_report.hpp"
#include "report/page.hpp"
#include "report/solution_text.hpp"
#include "restock/tables.hpp"

namespace restock::commands {
namespace {

std::string label_of(const ReplayedPolicy& policy, bool has_one_rule) {
  const bool says_all = policy.policy.kind == Policy::Kind::kReorder ||
                        policy.name == to_string(policy.policy) || policy.name == "foresight" ||
                        policy.name == "learning";
  if (says_all || !has_one_rule) return policy.name;
  return policy.name + " (" +
         (std::isfinite(policy.policy.value) ? figure(policy.policy.value, 4) : "never") + ")";
}

std::string money(double value) { return value >= 1 ? fmt::format("{:.2f}", value) : figure(value, 3); }

std::string forecast_figure(const ReplayedPolicy& policy) {
  const double tolerance = policy.name == "learning" ? 1e-2 : 4e-4;  // The library's.
  const double cost = policy.forecast_cost;
  if (std::isnan(cost)) return "-";
  constexpr double kWidestForOneFigure = 1.5;
  if (const std::optional<Bounds>& range = policy.forecast_range;
      range && range->upper > kWidestForOneFigure * range->lower)
    return figure(range->lower, 2) + " to " + figure(range->upper, 2);
  if (policy.policy.kind != Policy::Kind::kTrigger) return money(cost);
  return known_figure(cost, (1 - tolerance) * cost, (1 + tolerance) * cost);
}

/// That of the sum of two sites' costs, which stray independently.
Bounds joined_range(const ReplayedPolicy& first, const ReplayedPolicy& second) {
  const Bounds a = first.forecast_range.value_or(Bounds());
  const Bounds b = second.forecast_range.value_or(Bounds());
  const double sum = first.forecast_cost + second.forecast_cost;
  return {sum - std::hypot(first.forecast_cost - a.lower, second.forecast_cost - b.lower),
          sum + std::hypot(a.upper - first.forecast_cost, b.upper - second.forecast_cost)};
}

std::string instruction(const ReplayedPolicy& policy, bool has_one_rule) {
  if (policy.name == "learning") return "Call by the rates that are learned each day (learning).";
  if (!has_one_rule) return fmt::format("Give each site its own rule of the kind {}.", policy.name);
  if (policy.policy.kind == Policy::Kind::kCycle && std::isfinite(policy.policy.value))
    return fmt::format("Visit every {} days ({}).", figure(policy.policy.value, 3), policy.name);
  return fmt::format("{}{} ({}).", describe_policy(policy.policy, true),
                     policy.policy.kind == Policy::Kind::kTrigger ? " a day" : "", policy.name);
}

plot::LineChart risk_chart(const Replay& site, const ReplayedPolicy& policy) {
  using Style = plot::Series::Style;
  plot::Series risk{"risk"};
  plot::Series threshold{"threshold", Style::kDashed};
  for (const RiskPoint& point : policy.risk) {
    risk.x.push_back(point.time);
    risk.y.push_back(point.risk);
    threshold.y.push_back(point.threshold);
  }
  threshold.x = risk.x;
  // They are marked on the risk. Drawn at their own cost, a few would dwarf it.
  plot::Series losses{"a day with lost sales", Style::kPoints};
  for (std::size_t first = 0, end = 0; first < risk.x.size(); first = end) {
    const auto day = static_cast<std::size_t>(risk.x[first]);
    while (end < risk.x.size() && static_cast<std::size_t>(risk.x[end]) == day) ++end;
    if (day >= policy.lost_by_day.size() || policy.lost_by_day[day] == 0) continue;
    const auto highest = std::max_element(risk.y.begin() + first, risk.y.begin() + end) - risk.y.begin();
    losses.x.push_back(risk.x[highest]);
    losses.y.push_back(risk.y[highest]);
  }
  const plot::Series visits{"visits", Style::kPoints, policy.visit_times,
                            std::vector<double>(policy.visit_times.size(), 0.0)};
  return {"The risk under the policy " + policy.name + (site.fit.site.empty() ? "" : " at " + site.fit.site),
          "days from " + iso_date(site.first_day),
          "cost a day",
          {risk, threshold, visits, losses}};
}

}  // namespace

ReplayReport::ReplayReport(std::vector<Replay> replays)
    : sites(std::move(replays)), evidence(weigh_replays(sites)), totals(sites.front().policies) {
  for (std::size_t site = 1; site < sites.size(); ++site) {
    for (std::size_t p = 0; p < totals.size(); ++p) {
      const ReplayedPolicy& own = sites[site].policies[p];
      ReplayedPolicy& total = totals[p];
      total.visits += own.visits;
      total.lost_units += own.lost_units;
      total.visit_cost += own.visit_cost;
      total.stockout_cost += own.stockout_cost;
      total.total_cost += own.total_cost;
      if (total.forecast_range && own.forecast_range) total.forecast_range = joined_range(total, own);
      total.forecast_cost += own.forecast_cost;
      total.feasible = total.feasible && own.feasible;
      total.visit_times.clear();
    }
  }
}

TextTable ReplayReport::table() const {
  TextTable table{{"policy", "visits", "lost units", "total cost", "forecast", "forecast error", "fair cost",
                   "saving", "95% interval"}};
  for (std::size_t i = 0; i < totals.size(); ++i) {
    const ReplayedPolicy& p = totals[i];
    const std::optional<Estimate>& saving = evidence.savings[i];
    const bool has_saving = saving && i != evidence.reference;
    table.rows.push_back({label_of(p, sites.size() == 1), std::to_string(p.visits),
                          std::to_string(p.lost_units), money(p.total_cost), forecast_figure(p),
                          percent(p.forecast_cost / p.total_cost - 1), money(evidence.fair_costs[i]),
                          has_saving ? percent(saving->value) : "-",
                          has_saving ? percent(saving->lower, 0) + " to " + percent(saving->upper, 0) : "-"});
  }
  return table.without_blank_columns();
}

std::vector<std::string> ReplayReport::advice() const {
  if (!evidence.recommended) return {"None of these policies could have been chosen beforehand, and driven."};
  const ReplayedPolicy& best = totals[*evidence.recommended];
  const ReplayedPolicy& reference = totals[evidence.reference];
  std::vector<std::string> sentences{instruction(best, sites.size() == 1)};
  if (totals.size() == 1) return sentences;
  if (best.visits == std::ssize(sites) && reference.visits == best.visits)
    return {"No visit pays within this log: it costs more than the sales that it would save."};
  const std::optional<Estimate>& saving = evidence.savings[*evidence.recommended];
  if (&best == &reference) {
    sentences.emplace_back("The log does not show any other policy to be cheaper.");
  } else if (saving && saving->lower > 0) {
    sentences.push_back(fmt::format("The log shows that it saves {} to {} against {}.",
                                    percent(saving->lower, 0), percent(saving->upper, 0), reference.name));
  } else {
    sentences.push_back(
        fmt::format("That is the model's choice. The log is too short to show whether it beats {}, and does "
                    "not show any other policy to be cheaper.",
                    reference.name));
  }
  sentences.push_back(
      fmt::format("Savings are in fair cost, against {}. The total cost is that of one start, with its luck. "
                  "The fair cost is the "
                  "mean of several, with each visit's cost spread over its cycle.",
                  reference.name));
  const auto has_dear_items = [](const Replay& site) {
    return std::ranges::any_of(site.policies,
                               [](const ReplayedPolicy& p) { return !p.model_errors.empty(); });
  };
  if (std::ranges::any_of(sites, has_dear_items))
    sentences.emplace_back(
        "It also leans on the model for the dearest items' losses, of which a log holds too few.");
  sentences.emplace_back(
      "A cycle visits by the calendar, every so many days. The other policies watch the levels, and call at "
      "a risk.");
  if (std::any_of(totals.begin(), totals.end(), [](const ReplayedPolicy& p) { return p.needs_hindsight; }))
    sentences.emplace_back(
        "Hindsight and foresight know the sales beforehand, and are there only to compare with.");
  return sentences;
}

std::vector<plot::Chart> ReplayReport::charts() const {
  constexpr std::size_t kMostSitesDrawn = 5;
  plot::BarChart costs{
      "What each policy would have cost", "cost over the replayed days", {"visits", "lost sales"}};
  for (const ReplayedPolicy& p : totals)
    costs.bars.push_back({label_of(p, sites.size() == 1), {p.visit_cost, p.stockout_cost}});
  std::vector<plot::Chart> charts{costs, dispersion_chart(sites.front().fit)};
  const auto has_risk = [](const ReplayedPolicy& p) { return !p.risk.empty(); };
  std::size_t drawn = evidence.recommended.value_or(0);
  if (!has_risk(totals[drawn])) drawn = std::find_if(totals.begin(), totals.end(), has_risk) - totals.begin();
  for (std::size_t site = 0; drawn < totals.size() && site < std::min(sites.size(), kMostSitesDrawn); ++site)
    charts.emplace_back(risk_chart(sites[site], sites[site].policies[drawn]));
  return charts;
}

std::string ReplayReport::page(const std::string& name, const std::string& summary,
                               const std::vector<std::string>& warnings) const {
  constexpr std::size_t kItemsAtRisk = 15;
  Page page("Replay of " + name, summary);
  page.advise(advice());
  page.note(kRiskExplained);
  page.heading("Policies compared");
  page.table(table());
  page.charts(charts());
  const std::size_t best = evidence.recommended.value_or(0);
  page.heading("Items at risk");
  page.note("The dearest losses under " + totals[best].name + ".");
  std::vector<double> costs;
  std::vector<std::vector<std::string>> rows;
  for (const Replay& site : sites) {
    for (std::size_t i = 0; i < site.site.items.size(); ++i) {
      const Item& item = site.site.items[i];
      const std::int64_t lost = site.policies[best].lost_by_item[i];
      costs.push_back(static_cast<double>(lost) * item.stockout_cost);
      rows.push_back({(site.fit.site.empty() ? "" : site.fit.site + ": ") + item.name,
                      std::to_string(item.slots), std::to_string(site.units_by_item[i]), std::to_string(lost),
                      figure(costs.back())});
    }
  }
  TextTable items{{"item", "slots", "units demanded", "units lost", "cost of those"}};
  for (const std::size_t i : largest_first(costs, kItemsAtRisk)) items.rows.push_back(rows[i]);
  page.table(items);
  return page.finish(warnings);
}

}  // namespace restock::commands
