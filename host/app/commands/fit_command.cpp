#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "commands/catalogue.hpp"
#include "commands/log_arguments.hpp"
#include "commands/site_arguments.hpp"
#include "commands/today_arguments.hpp"
#include "report/fit_report.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

constexpr std::size_t kItemsShown = 10;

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

/// A row for each item and day with a sale.
Json daily_units(const SalesLog& log) {
  std::map<std::tuple<double, int, int>, double> totals;
  log.scan([&](const Sale& sale) {
    if (sale.days > 1)
      throw InputError(
          RESTOCK_SWITCH("daily") " needs sales by the day, and these are totals of longer periods");
    if (sale.item >= 0) totals[{std::floor(sale.time), sale.site, sale.item}] += sale.units + sale.fraction;
  });
  const std::vector<LogSite> sites = log.sites();
  Json rows = Json::array();
  for (const auto& [key, units] : totals) {
    const auto [day, site, item] = key;
    rows.push_back({{"day", iso_date(day)},
                    {"site", sites[site].name},
                    {"item", sites[site].items[item].name},
                    {"units", units}});
  }
  return rows;
}

/// Returns how the log was read.
std::string fit_log(const Arguments& arguments, const Context& context, std::vector<Fit>& fits,
                    Report& report) {
  if (arguments.flag("learned")) {
    if (arguments.flag("daily"))
      throw InputError(RESTOCK_SWITCH("daily") " does not go with " RESTOCK_SWITCH("learned"));
    LearnedInput learned = learn_from("fit", arguments, "log", {}, context, report);
    for (LearnedSite& site : learned.sites) fits.push_back(std::move(site.fit));
    return learned.source;
  }
  for (const char* name : {"today", "refills"}) {
    if (arguments.has(name))
      throw InputError(fmt::format(RESTOCK_FLAG("{}") " needs " RESTOCK_SWITCH("learned"), name));
  }
  LogInput input("fit", arguments, context);
  fits = fit_fleet(input.log(), input.fit_options());
  if (arguments.flag("daily")) report.result["daily"] = daily_units(input.log());
  return input.account(fits, report);
}

Report compute_fit(const Arguments& arguments, const Context& context) {
  Report report{.rows = "table"};
  const auto fits = std::make_shared<std::vector<Fit>>();
  const std::string account = fit_log(arguments, context, *fits, report);
  const auto sites = std::make_shared<std::vector<SiteItems>>();
  Json rows = Json::array();
  std::int64_t units = 0;
  double first_day = HUGE_VAL;
  double end_day = -HUGE_VAL;
  for (const Fit& fit : *fits) {
    check_site({fit.items});
    sites->push_back(add_fitted_items(fit, rows));
    sites->back().in_days = true;
    units += fit.units;
    first_day = std::min(first_day, fit.first_day);
    end_day = std::max(end_day, fit.first_day + static_cast<double>(fit.days));
  }

  const Json reading = std::move(report.result);
  report.result = {{"items", rows.size()},
                   {"units", units},
                   {"days", std::llround(end_day - first_day)},
                   {"first_day", iso_date(first_day)},
                   {"sites", fits->size()}};
  report.result.update(reading);
  report.result["table"] = std::move(rows);
  const std::string hint = arguments.has("out") ? "The item table is in " + arguments.text("out") + "."
                                                : "--out ITEMS.csv writes the item table for solve.";
  report.text = [=] {
    return fmt::format("{}\n{}\n{}\n{}\n", account, fitted_text(*fits), busiest_items(*sites).text(), hint);
  };
  report.table = [=, has_sites = arguments.has("site-column")] {
    return has_sites ? format_fleet_table(*sites) : format_item_table(sites->front().items, {}, true);
  };
  report.plot = [=] { return plot::render({dispersion_chart(fits->front())}); };
  return report;
}

}  // namespace

Command fit_command() {
  return {"fit", "Make an item table from a transaction log",
          log_parameters() +
              Parameters{{"fixed-cost", Type::kNumber, "A",
                          "what a visit costs, to size " RESTOCK_FLAG_IS("batch-window", "auto")},
                         {"learned", Type::kFlag, "",
                          "give the rates and batches that hold at the log's end, and not their means"},
                         {"daily", Type::kFlag, "", "add each item's units on each day to the JSON"}} +
              today_parameters() + common_parameters(),
          compute_fit, "fit examples/synthetic-log.csv --slots 12 --out items.csv"};
}

}  // namespace restock::commands
