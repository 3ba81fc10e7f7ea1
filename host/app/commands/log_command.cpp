// `fit` and `replay`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "commands/catalogue.hpp"
#include "commands/log_arguments.hpp"
#include "commands/site_arguments.hpp"
#include "report/page.hpp"
#include "report/solution_text.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Style = plot::Series::Style;

constexpr std::size_t kItemsShown = 10;

std::string span_text(double first_day, std::int64_t days) {
  return fmt::format("{} ({} to {})", counted(static_cast<double>(days), "day"), iso_date(first_day),
                     iso_date(first_day + static_cast<double>(days) - 1));
}

std::string fit_text(const Fit& fit) {
  return fmt::format("Fitted {} to {} over {}{}.", counted(static_cast<double>(fit.items.size()), "item"),
                     counted(static_cast<double>(fit.units), "unit"), span_text(fit.first_day, fit.days),
                     fit.batch_window
                         ? fmt::format(", with batches from windows of {}", counted(*fit.batch_window, "day"))
                         : "");
}

plot::LineChart dispersion_chart(const Fit& fit) {
  plot::Series items{"items", Style::kPoints};
  for (std::size_t i = 0; i < fit.items.size(); ++i) {
    items.x.push_back(fit.items[i].rate);
    items.y.push_back(fit.dispersion[i].value_or(NAN));
  }
  const plot::Series poisson{
      "Poisson demand", Style::kDashed, {0, *std::max_element(items.x.begin(), items.x.end())}, {1, 1}};
  return {"How bursty each item's demand is",
          "units a day",
          "variance over mean, in windows of " + counted(fit.dispersion_window, "day"),
          {items, poisson}};
}

std::string fleet_text(const std::vector<Fit>& fits) {
  if (fits.size() == 1) return fit_text(fits.front()) + '\n';
  TextTable table{{"site", "items", "units", "days", "from", "to"}};
  for (const Fit& fit : fits) {
    table.rows.push_back({fit.site, std::to_string(fit.items.size()), std::to_string(fit.units),
                          std::to_string(fit.days), iso_date(fit.first_day),
                          iso_date(fit.first_day + static_cast<double>(fit.days) - 1)});
  }
  return fmt::format("Fitted {}, each over its own days.\n\n{}",
                     counted(static_cast<double>(fits.size()), "site"), table.text(kItemsShown));
}

/// Adds the site's rows to the JSON, and returns its items in order of name.
SiteItems add_fitted_items(const Fit& fit, Json& rows) {
  std::vector<std::size_t> order(fit.items.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return fit.items[a].name < fit.items[b].name; });
  SiteItems site{fit.site};
  for (const std::size_t i : order) {
    const Item& item = site.items.emplace_back(fit.items[i]);
    Json& row = rows.emplace_back(fit.site.empty() ? Json::object() : Json{{"site", fit.site}});
    row["item"] = item.name;
    row["slots"] = item.slots;
    row["rate"] = item.rate;
    row["stockout_cost"] = item.stockout_cost;
    row["batch_mean"] = item.batches.mean;
    row["batch_cv2"] = item.batches.cv2;
    row["first_sale"] = fit.sold_days[i] ? Json(iso_date(fit.sold_days[i]->first)) : Json();
    row["last_sale"] = fit.sold_days[i] ? Json(iso_date(fit.sold_days[i]->last)) : Json();
  }
  return site;
}

TextTable busiest_items(const std::vector<SiteItems>& sites) {
  std::vector<std::pair<const SiteItems*, const Item*>> items;
  std::vector<double> rates;
  for (const SiteItems& site : sites) {
    for (const Item& item : site.items) {
      items.emplace_back(&site, &item);
      rates.push_back(item.rate);
    }
  }
  TextTable table{{"busiest items", "slots", "units a day", "stockout cost", "mean batch"}};
  for (const std::size_t i : largest_first(rates, kItemsShown)) {
    const auto [site, item] = items[i];
    table.rows.push_back({(site->name.empty() ? "" : site->name + ": ") + item->name,
                          std::to_string(item->slots), figure(item->rate, 4), figure(item->stockout_cost),
                          figure(item->batches.mean, 3)});
  }
  return table;
}

Report compute_fit(const Arguments& arguments, const Context& context) {
  LogInput input("fit", arguments, context);
  const auto fits = std::make_shared<const std::vector<Fit>>(fit_fleet(input.log(), input.fit_options()));
  const auto sites = std::make_shared<std::vector<SiteItems>>();
  Json rows = Json::array();
  std::int64_t units = 0;
  double first_day = HUGE_VAL;
  double end_day = -HUGE_VAL;
  for (const Fit& fit : *fits) {
    check_site({fit.items});
    sites->push_back(add_fitted_items(fit, rows));
    units += fit.units;
    first_day = std::min(first_day, fit.first_day);
    end_day = std::max(end_day, fit.first_day + static_cast<double>(fit.days));
  }

  Report report{.rows = "table"};
  report.result = {{"items", rows.size()},
                   {"units", units},
                   {"days", std::llround(end_day - first_day)},
                   {"first_day", iso_date(first_day)},
                   {"sites", fits->size()}};
  const std::string account = input.account(*fits, report);
  report.result["table"] = std::move(rows);
  const std::string hint = arguments.has("out") ? "The item table is in " + arguments.text("out") + "."
                                                : "--out ITEMS.csv writes the item table for solve.";
  report.text = [=] {
    return fmt::format("{}\n{}\n{}\n{}\n", account, fleet_text(*fits), busiest_items(*sites).text(), hint);
  };
  report.table = [=, has_sites = arguments.has("site-column")] {
    return has_sites ? format_fleet_table(*sites) : format_item_table(sites->front().items);
  };
  report.plot = [=] { return plot::render({dispersion_chart(fits->front())}); };
  return report;
}

std::string label_of(const ReplayedPolicy& policy) {
  const bool says_all =
      policy.policy.kind == Policy::Kind::kReorder || policy.name == to_string(policy.policy);
  return policy.name + (says_all ? "" : " (" + figure(policy.policy.value, 4) + ")");
}

std::string money(double value) { return value >= 1 ? fmt::format("{:.2f}", value) : figure(value, 3); }

std::string forecast_figure(const ReplayedPolicy& policy) {
  constexpr double kTolerance = 1e-4;  // The library's, for the forecast of a trigger rule.
  const double cost = policy.forecast_cost;
  if (policy.policy.kind != Policy::Kind::kTrigger) return money(cost);
  return known_figure(cost, (1 - kTolerance) * cost, (1 + kTolerance) * cost);
}

TextTable replay_table(const Replay& result) {
  TextTable table{{"policy", "visits", "lost units", "visit cost", "stockout cost", "total cost", "forecast",
                   "forecast error"}};
  for (const ReplayedPolicy& p : result.policies) {
    table.rows.push_back({label_of(p), std::to_string(p.visits), std::to_string(p.lost_units),
                          money(p.visit_cost), money(p.stockout_cost), money(p.total_cost),
                          forecast_figure(p), percent(p.forecast_cost / p.total_cost - 1)});
  }
  return table;
}

/// The cheapest that could have been chosen beforehand, and driven.
const ReplayedPolicy& best_of(const Replay& result) {
  const auto rank = [](const ReplayedPolicy& p) {
    return std::pair(p.name == "cycle:hindsight" || !p.feasible, p.total_cost);
  };
  return *std::min_element(result.policies.begin(), result.policies.end(),
                           [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
}

Texts replay_advice(const Replay& result) {
  const ReplayedPolicy& best = best_of(result);
  Texts sentences{
      fmt::format("{} ({}).", describe_policy(best.policy), best.name),
      fmt::format("On this log that would have cost {}{}.", figure(best.total_cost),
                  result.policies.size() > 1 ? ", the least of the policies that need no hindsight" : "")};
  for (const ReplayedPolicy& other : result.policies) {
    if (other.feasible && other.total_cost > best.total_cost &&
        (other.name == "cycle:1" || other.name == "cycle:optimal")) {
      sentences.push_back(
          fmt::format("It saves {} against {}.", percent(1 - best.total_cost / other.total_cost),
                      other.name == "cycle:1" ? "daily visits" : "the model's best fixed cycle"));
    }
  }
  return sentences;
}

std::vector<plot::Chart> replay_charts(const Replay& result) {
  plot::BarChart costs{
      "What each policy would have cost", "cost over the replayed days", {"visits", "lost sales"}};
  for (const ReplayedPolicy& p : result.policies)
    costs.bars.push_back({label_of(p), {p.visit_cost, p.stockout_cost}});
  return {costs, dispersion_chart(result.fit)};
}

std::string replay_page(const std::string& name, const std::string& summary, const Replay& result,
                        const Texts& warnings) {
  Page page("Replay of " + name, summary);
  page.advise(replay_advice(result));
  page.note(kRiskExplained);
  page.heading("Policies compared");
  page.table(replay_table(result));
  page.charts(replay_charts(result));
  const ReplayedPolicy& best = best_of(result);
  page.heading("Items at risk");
  page.note("The dearest losses under " + best.name + ".");
  std::vector<double> costs;
  for (std::size_t i = 0; i < best.lost_by_item.size(); ++i)
    costs.push_back(static_cast<double>(best.lost_by_item[i]) * result.site.items[i].stockout_cost);
  TextTable table{{"item", "slots", "units demanded", "units lost", "cost of those"}};
  for (const std::size_t i : largest_first(costs, 15)) {
    table.rows.push_back({result.site.items[i].name, std::to_string(result.site.items[i].slots),
                          std::to_string(result.units_by_item[i]), std::to_string(best.lost_by_item[i]),
                          figure(costs[i])});
  }
  page.table(table);
  return page.finish(warnings);
}

Report compute_replay(const Arguments& arguments, const Context& context) {
  LogInput input("replay", arguments, context);
  const ReplayOptions options{arguments.number("fixed-cost"), arguments.number("lead-time"),
                              arguments.optional_integer("floor"), arguments.texts("policy"),
                              input.fit_options()};
  const auto result = std::make_shared<const Replay>(replay(input.log(), options, context));
  Report report{.backend = result->backend, .rows = "policies"};
  for (const ReplayedPolicy& p : result->policies) {
    report.result["policies"].push_back({{"policy", p.name},
                                         {"rule", to_string(p.policy)},
                                         {"visits", p.visits},
                                         {"lost_units", p.lost_units},
                                         {"visit_cost", p.visit_cost},
                                         {"stockout_cost", p.stockout_cost},
                                         {"total_cost", p.total_cost},
                                         {"forecast_cost", p.forecast_cost},
                                         {"feasible", p.feasible}});
  }
  report.result.update({{"items", result->site.items.size()},
                        {"days", result->days},
                        {"first_day", iso_date(result->first_day)},
                        {"fitted_days", result->fit.days}});
  const std::string summary = fmt::format(
      "{}\n{}\nReplayed {}.", input.account({result->fit}, report), fit_text(result->fit),
      options.fit.until ? "the next " + span_text(result->first_day, result->days) : "the same days");
  report.warn(Texts(result->warnings.begin() + result->fit.warnings.size(), result->warnings.end()));
  report.text = [=] {
    return fmt::format("{}\n\n{}\n{}\n", summary, replay_table(*result).text(),
                       fmt::join(replay_advice(*result), "\n"));
  };
  report.plot = [=] { return plot::render(replay_charts(*result)); };
  report.page = [=, name = file_title(arguments.text("log")), warnings = report.warnings] {
    return replay_page(name, summary, *result, warnings);
  };
  return report;
}

}  // namespace

Command fit_command() {
  return {
      "fit", "Make an item table from a transaction log",
      log_parameters() +
          Parameters{{"fixed-cost", Type::kNumber, "A", "what a visit costs, to size --batch-window auto"}} +
          common_parameters(),
      compute_fit, "fit examples/synthetic-log.csv --slots 12 --out items.csv"};
}

Command replay_command() {
  return {"replay", "Run policies over a transaction log, beside the model's forecast",
          log_parameters() + visit_parameters() +
              Parameters{
                  {"policy", Type::kTexts, "P",
                   std::string(kPolicyHelp) + ", or cycle:hindsight; repeat it (default: seven usual ones)"},
                  report_parameter()} +
              common_parameters(),
          compute_replay,
          "replay examples/synthetic-log.csv --slots 12 --fixed-cost 40 --lead-time 1 --batch-window auto"};
}

}  // namespace restock::commands
