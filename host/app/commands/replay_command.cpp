#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "commands/catalogue.hpp"
#include "commands/fleet_arguments.hpp"
#include "commands/log_arguments.hpp"
#include "commands/site_arguments.hpp"
#include "commands/today_arguments.hpp"
#include "report/fit_report.hpp"
#include "report/replay_report.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

Json policy_json(const ReplayedPolicy& p) {
  return {{"policy", p.name},
          {"rule", p.name == "foresight" ? Json() : Json(to_string(p.policy))},
          {"visits", p.visits},
          {"lost_units", p.lost_units},
          {"visit_cost", p.visit_cost},
          {"stockout_cost", p.stockout_cost},
          {"total_cost", p.total_cost},
          {"forecast_cost", std::isnan(p.forecast_cost) ? Json() : Json(p.forecast_cost)},
          {"feasible", p.feasible},
          {"forecast_lower", p.forecast_range ? Json(p.forecast_range->lower) : Json()},
          {"forecast_upper", p.forecast_range ? Json(p.forecast_range->upper) : Json()}};
}

void write_result(const ReplayReport& replays, Json& result) {
  for (std::size_t p = 0; p < replays.totals.size(); ++p) {
    Json& entry = result["policies"].emplace_back(policy_json(replays.totals[p]));
    const std::optional<Estimate>& saving = replays.evidence.savings[p];
    if (replays.sites.size() > 1) entry["rule"] = nullptr;
    entry["fair_cost"] = replays.evidence.fair_costs[p];
    entry["saving"] = saving ? Json(saving->value) : Json();
    entry["saving_lower"] = saving ? Json(saving->lower) : Json();
    entry["saving_upper"] = saving ? Json(saving->upper) : Json();
    entry["visit_times"] = replays.totals[p].visit_times;
  }
  std::size_t items = 0;
  Json sites = Json::array();
  for (const Replay& site : replays.sites) {
    items += site.site.items.size();
    if (site.fit.site.empty()) continue;
    Json& entry = sites.emplace_back(
        Json{{"site", site.fit.site}, {"days", site.days}, {"first_day", iso_date(site.first_day)}});
    for (const ReplayedPolicy& p : site.policies)
      entry["policies"].emplace_back(policy_json(p))["visit_times"] = p.visit_times;
  }
  const Replay& longest = *std::max_element(replays.sites.begin(), replays.sites.end(),
                                            [](const Replay& a, const Replay& b) { return a.days < b.days; });
  const std::optional<std::size_t> recommended = replays.evidence.recommended;
  result.update({{"items", items},
                 {"days", longest.days},
                 {"first_day", iso_date(longest.first_day)},
                 {"fitted_days", longest.fit.days},
                 {"reference", replays.totals[replays.evidence.reference].name},
                 {"recommended", recommended ? Json(replays.totals[*recommended].name) : Json()},
                 {"sites", std::move(sites)}});
}

Report compute_replay(const Arguments& arguments, const Context& context) {
  LogInput input("replay", arguments, context);
  ReplayOptions options{arguments.number("fixed-cost"), arguments.number("lead-time"),
                        arguments.optional_integer("floor"), arguments.texts("policy")};
  options.fit = input.fit_options();
  options.review = arguments.optional_number("review");
  options.visit_days = visit_days_from(arguments);
  options.limits = limits_from(arguments);
  Report report{.rows = "policies"};
  SiteRows rows(arguments, log_keys_from(arguments), report);
  options.terms = [&](const std::string& site) {
    const SiteDetails own = rows.take({site});
    return VisitTerms{own.fixed_cost.value_or(0), own.lead_time.value_or(0), own.longest_cycle,
                      own.minutes.value_or(0)};
  };
  const auto replays = std::make_shared<const ReplayReport>(replay_fleet(input.log(), options, context));
  rows.take_depot();

  report.backend = replays->sites.front().backend;
  write_result(*replays, report.result);
  std::vector<Fit> fits;
  for (const Replay& site : replays->sites) {
    fits.push_back(site.fit);
    fits.back().warnings = site.warnings;
  }
  const Replay& first = replays->sites.front();
  const std::string replayed = !options.fit.until ? "the same days"
                               : fits.size() > 1  ? "the days from " + iso_date(first.first_day)
                                                  : "the next " + span_text(first.first_day, first.days);
  const std::string summary =
      fmt::format("{}\n{}Replayed {}.", input.account(fits, report), fitted_text(fits), replayed);
  report.text = [=] {
    return fmt::format("{}\n\n{}\n{}\n", summary, replays->table().text(),
                       fmt::join(replays->advice(), "\n"));
  };
  report.plot = [=] { return plot::render(replays->charts()); };
  report.page = [=, name = file_title(arguments.text("log")), warnings = report.warnings] {
    return replays->page(name, summary, warnings);
  };
  return report;
}

}  // namespace

Command replay_command() {
  return {
      "replay", "Run policies over a transaction log, beside the model's forecast",
      log_parameters() + visit_parameters() +
          Parameters{{"policy", Type::kTexts, "P",
                      std::string(kPolicyHelp) +
                          "; or learning, cycle:hindsight or foresight. Repeat it (default: the usual ones)"},
                     visit_days_parameter(),
                     report_parameter()} +
          van_parameters() + common_parameters(),
      compute_replay,
      "replay examples/synthetic-log.csv --slots 12 --fixed-cost 40 --lead-time 1 --batch-window auto"};
}

}  // namespace restock::commands
