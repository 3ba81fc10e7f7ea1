#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "commands/catalogue.hpp"
#include "commands/log_arguments.hpp"
#include "commands/site_arguments.hpp"
#include "commands/today_arguments.hpp"
#include "report/solution_text.hpp"
#include "restock/decide.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

constexpr std::size_t kDriversShown = 5;

struct Today {
  Site site;
  std::vector<int> levels;
  std::vector<int> packs;  ///< Empty if the table has none.
  std::string source;      ///< How a log was read.
  std::optional<double> day;
  Situation situation;
  Decision decision;

  int load(std::size_t item) const {
    return units_to_load(decision.items[item].refill_on_arrival, packs.empty() ? 1 : packs[item]);
  }
  std::string duration(double time) const { return commands::duration(figure(time, 2), site.in_days); }
};

std::vector<std::size_t> drivers(const Decision& decision, std::size_t count) {
  std::vector<double> fees;
  for (const ItemStatus& item : decision.items) fees.push_back(item.at_floor ? HUGE_VAL : item.fee);
  return largest_first(fees, count);
}

/// Why the van is sent, if that is not for the risk.
std::string other_reason(const Decision& decision) {
  if (!decision.restock || decision.ghat > decision.threshold) return "";
  if (decision.is_due) return ", but the longest cycle is up";
  return std::ranges::any_of(decision.items, &ItemStatus::at_floor) ? ", but a level is at the floor"
                                                                    : ", but the other van is far off";
}

std::string verdict(const Today& today) {
  const Decision& decision = today.decision;
  const std::optional<double>& van_due = today.situation.van_due;
  const std::string risk = figure(decision.ghat, 4) + (today.site.in_days ? " a day" : "");
  if (van_due && !decision.restock)
    return fmt::format("Send no other van: one is due in {}. The site's risk is {}.",
                       today.duration(*van_due), risk);
  if (!decision.next_visit && !decision.may_call)
    return fmt::format("Wait. The site's risk is {}, but looks from today never meet a visit day.", risk);
  if (!decision.next_visit)
    return fmt::format("Wait. The site's risk is {}, and under this rule no visit ever pays.", risk);
  const double share = decision.ghat / decision.threshold;
  const std::string against = !std::isfinite(share) ? "against"
                              : share < 3           ? percent(share, 0) + " of"
                                                    : figure(share, 2) + " times";
  const std::string action =
      !decision.may_call  ? "Wait: a van that is called today would not come on a visit day."
      : !decision.restock ? "Wait."
      : van_due           ? "Send another van: it saves more than it costs before the first one comes."
                          : "Send the van.";
  // Learned rates are known to a few per cent at best.
  const std::string threshold = figure(decision.threshold, today.situation.outlook ? 3 : 6);
  return fmt::format(
      "{} The site's risk is {}, {} the threshold {}{}.{}", action, risk, against, threshold,
      other_reason(decision),
      decision.restock ? ""
                       : "\nThe next visit is likely in about " + today.duration(*decision.next_visit) + ".");
}

std::string decision_text(const Today& today) {
  const Decision& decision = today.decision;
  const std::vector<Item>& items = today.site.items;
  TextTable causes{{"what drives it", "level", "slots", "share of the risk", "sales until it calls"}};
  for (const std::size_t i : drivers(decision, kDriversShown)) {
    const ItemStatus& item = decision.items[i];
    causes.rows.push_back({items[i].name + (item.at_floor ? " (at the floor)" : ""),
                           std::to_string(item.level), std::to_string(items[i].slots),
                           percent(item.fee / decision.ghat, 0), figure(item.sales_to_call)});
  }
  const bool is_going = decision.restock || today.situation.van_due;
  TextTable picks{
      {is_going ? "pick list" : "pick list, if you go anyway", "missing now", "missing on arrival", "load"}};
  for (std::size_t i = 0; i < items.size(); ++i) {
    const ItemStatus& item = decision.items[i];
    if (today.load(i) > 0)
      picks.rows.push_back({items[i].name, std::to_string(item.refill),
                            fmt::format("{:.1f}", item.refill_on_arrival), std::to_string(today.load(i))});
  }
  return fmt::format(
      "{}{}{}\n{}\n\n{}{}", today.source.empty() ? "" : today.source + "\n\n",
      today.day ? "For " + day_text(*today.day) + ":\n" : "", verdict(today), kRiskExplained,
      causes.without_blank_columns().text(),
      picks.rows.empty() ? "" : "\n" + picks.text(is_going ? picks.rows.size() : kDriversShown));
}

void read_log_for_today(const Arguments& arguments, const Context& context, Today& today, Report& report) {
  LearnedInput learned = learn_from("decide", arguments, "items", {}, context, report);
  if (learned.sites.size() > 1)
    throw InputError("the log has several sites; choose one with " RESTOCK_FLAG("site") ", or use dispatch");
  LearnedSite& site = learned.sites.front();
  if (site.levels.empty())
    throw InputError("nothing says what the site holds; give " RESTOCK_FLAG("levels") ", " RESTOCK_FLAG(
        "last-refill") " or " RESTOCK_FLAG("refills"));
  today.source = learned.source;
  today.day = learned.today;
  today.site = site_from(arguments, SiteItems{.items = site.fit.items, .in_days = true}, report.warnings);
  today.site.review = today.site.review.value_or(1);
  today.levels = std::move(site.levels);
  today.situation = std::move(site.situation);
  report.result["last_heard"] = site.last_heard ? Json(iso_date(*site.last_heard)) : Json();
}

void read_tables_for_today(const Arguments& arguments, Today& today, Report& report) {
  refuse_log_parameters(arguments);
  if (!arguments.has("levels"))
    throw InputError("give either " RESTOCK_FLAG("levels") ", or a log with " RESTOCK_FLAG(
        "slots") " and " RESTOCK_FLAG("last-refill"));
  SiteItems table = items_from(arguments, report.warnings, Extras::kPacks);
  today.site = site_from(arguments, table, report.warnings);
  today.packs = std::move(table.packs);
  today.day = today_from(arguments);
  today.situation.since_refill = arguments.optional_number("since-refill");
  TableKeys keys;
  if (!table.name.empty()) keys.site = table.name;
  Notes notes;
  today.levels =
      read_levels(arguments.source("levels"), today.site.items, format_from(arguments), &notes, keys);
  report.warn(notes);
}

Report compute_decide(const Arguments& given, const Context& context) {
  Arguments arguments = given;
  if (arguments.has("threshold") && !arguments.has("fixed-cost")) arguments.set("fixed-cost", 0.0);
  Report report{.rows = "items"};
  const auto today = std::make_shared<Today>();
  if (arguments.has("slots")) {
    read_log_for_today(arguments, context, *today, report);
  } else {
    read_tables_for_today(arguments, *today, report);
  }
  Situation& situation = today->situation;
  situation.van_due = arguments.optional_number("van-due");
  if (today->site.longest_cycle && !situation.since_refill)
    report.warnings.push_back(fmt::format(
        "the last refill is not known, so the longest cycle cannot be kept; give " RESTOCK_FLAG("{}"),
        situation.outlook ? "last-refill" : "since-refill"));
  SolveOptions options = options_from(arguments);
  if (situation.outlook && !arguments.given("tolerance")) options.tolerance = kLearningTolerance;
  const std::vector<Item>& items = today->site.items;
  const Decision& decision = today->decision = decide_today(
      today->site, today->levels, situation, arguments.optional_number("threshold"), options, context);
  report.backend = decision.provenance.backend;
  report.warn(decision.provenance.warnings);
  report.result.update(
      {{"restock", decision.restock},
       {"ghat", decision.ghat},
       {"threshold", decision.threshold},
       {"share_of_threshold", decision.threshold > 0 ? Json(decision.ghat / decision.threshold) : Json()},
       {"next_visit", or_null(decision.next_visit)},
       {"today", today->day ? Json(iso_date(*today->day)) : Json()},
       {"is_due", decision.is_due},
       {"may_call", decision.may_call}});
  for (std::size_t i = 0; i < items.size(); ++i) {
    const ItemStatus& item = decision.items[i];
    report.result["items"].push_back({{"item", items[i].name},
                                      {"level", item.level},
                                      {"slots", items[i].slots},
                                      {"refill", item.refill},
                                      {"refill_on_arrival", item.refill_on_arrival},
                                      {"fee", item.fee},
                                      {"sales_to_call", or_null(item.sales_to_call)},
                                      {"at_floor", item.at_floor},
                                      {"load", today->load(i)}});
  }
  report.text = [=] { return decision_text(*today); };
  report.plot = [=] {
    const Decision& own = today->decision;
    plot::BarChart chart{
        fmt::format("Risk {} against the threshold {}", figure(own.ghat, 4), figure(own.threshold, 4)),
        "the item's part of the risk"};
    for (const std::size_t i : drivers(own, 15))
      chart.bars.push_back({today->site.items[i].name, {own.items[i].fee}});
    return plot::render({chart});
  };
  return report;
}

}  // namespace

Command decide_command() {
  Parameters site = site_parameters();
  for (Parameter& parameter : site) {
    if (parameter.name == "items") parameter.help += "; or with " RESTOCK_FLAG("slots") ", a log";
    if (parameter.name != "fixed-cost") continue;
    parameter.need = Need::kOptional;
    parameter.help += ", unless " RESTOCK_FLAG("threshold") " is given";
  }
  return {"decide", "Say from today's levels or a log whether to send the van, and what to load",
          site +
              Parameters{
                  {"levels", Type::kInput, "LEVELS.csv", "table with columns item and level"},
                  {"last-refill", Type::kDate, "TIME", "with a log: when the site was last filled"},
                  {"since-refill", Type::kNumber, "T",
                   "with an item table and a longest cycle: the time since the site was filled"},
                  visit_days_parameter(),
                  {"van-due", Type::kNumber, "T", "a van is already on its way, and comes after this time"},
                  {"threshold", Type::kNumber, "X", "use this threshold instead of solving for the best"}} +
              today_parameters() + optional_log_parameters() + exact_parameters() + common_parameters(),
          compute_decide,
          "decide examples/paper.csv --fixed-cost 10 --lead-time 1 --levels examples/paper-levels.csv"};
}

}  // namespace restock::commands
