#include "commands/fleet_arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "commands/log_arguments.hpp"
#include "commands/site_arguments.hpp"
#include "commands/today_arguments.hpp"
#include "restock/fleet_file.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

constexpr const char* kDepotName = "depot";

class FleetReader {
 public:
  FleetReader(const Arguments& arguments, const Context& context, Report& report)
      : arguments_(arguments),
        context_(context),
        report_(report),
        rows_(arguments, arguments.has("slots") ? log_keys_from(arguments) : TableKeys(), report) {}

  FleetInput read() {
    if (arguments_.has("slots")) {
      read_log_of_fleet();
    } else {
      read_tables();
    }
    fleet_.limits = limits_from(arguments_);
    fleet_.limits.partial_fills = arguments_.flag("partial-fills");
    return std::move(fleet_);
  }

 private:
  void read_tables() {
    refuse_log_parameters(arguments_);
    ItemTable table = item_table_from(arguments_)->read_all(context_);
    report_.warn(table.notes);
    for (SiteItems& site : table.sites) {
      warn_of_extras(site, Extras::kPacks, report_.warnings);
      add_site(std::move(site));
    }
    fleet_.depot = rows_.take_depot();
    fleet_.today = today_from(arguments_);
    if (!arguments_.has("levels")) return;
    Notes notes;
    fleet_.levels =
        read_fleet_levels(arguments_.source("levels"), fleet_.sites, format_from(arguments_), &notes);
    report_.warn(notes);
  }

  void read_log_of_fleet() {
    LearnedInput learned = learn_from("dispatch", arguments_, "items", rows_.all(), context_, report_);
    const bool wants_levels =
        std::ranges::any_of(learned.sites, [](const LearnedSite& site) { return !site.levels.empty(); });
    for (LearnedSite& site : learned.sites) {
      if (wants_levels && site.levels.empty()) {
        throw InputError(fmt::format(
            "site {} has no last refill; give it in the table of sites, or give " RESTOCK_FLAG("last-refill"),
            text::excerpt(site.fit.site)));
      }
      add_site({site.fit.site, std::move(site.fit.items)});
      if (!site.situation.since_refill)
        site.situation.since_refill = fleet_.sites.back().situation.since_refill;
      fleet_.sites.back().situation = std::move(site.situation);
      fleet_.last_heard.push_back(site.last_heard);
      if (wants_levels) fleet_.levels.push_back(std::move(site.levels));
    }
    fleet_.depot = rows_.take_depot();
    fleet_.source = learned.source;
    fleet_.today = learned.today;
  }

  void add_site(SiteItems table) {
    const SiteDetails own = rows_.take(table);
    Site site{.items = scaled_items(arguments_, std::move(table.items)),
              .fixed_cost = own.fixed_cost.value_or(0),
              .lead_time = own.lead_time.value_or(0),
              .review = arguments_.number("review"),
              .longest_cycle = own.longest_cycle};
    fleet_.sites.push_back({table.name,
                            std::move(site),
                            own.minutes.value_or(0),
                            std::move(table.packs),
                            {.since_refill = own.since_refill}});
    fleet_.positions.push_back(own.position);
    fleet_.lacks_cost.push_back(!own.fixed_cost);
  }

  const Arguments& arguments_;
  const Context& context_;
  Report& report_;
  SiteRows rows_;
  FleetInput fleet_;
};

}  // namespace

SiteRows::SiteRows(const Arguments& arguments, const TableKeys& keys, Report& report)
    : arguments_(arguments), is_for_log_(keys.is_for_log), report_(report) {
  if (!arguments.has("sites")) return;
  Notes notes;
  rows_ = read_site_details(arguments.source("sites"), format_from(arguments), &notes, keys);
  report.warn(notes);
  for (std::size_t i = 0; i < rows_.size(); ++i) untaken_[rows_[i].name] = i;
}

SiteDetails SiteRows::take(const SiteItems& table) {
  SiteDetails own;
  if (const auto row = untaken_.extract(table.name)) own = rows_[row.mapped()];
  if (!rows_.empty()) sites_.push_back(table.name);
  const auto fill = [&](std::optional<double>& cell, const char* column, const char* key,
                        const SiteSetting& in_table) {
    if (cell) return;
    if (!arguments_.has(key) && !in_table.checked()) {
      throw InputError(fmt::format("site {} has no {}; give " RESTOCK_FLAG(
                                       "{}") ", or that column in the table of " RESTOCK_FLAG("sites"),
                                   text::excerpt(table.name), column, key));
    }
    Texts warnings;
    cell = amount_of_site(arguments_, key, in_table, warnings);
    if (!warnings.empty() && overridden_.insert(key).second) report_.warn(warnings);
  };
  const bool has_routes = arguments_.accepts("routes") && arguments_.has("routes");
  if (!has_routes || arguments_.has("fixed-cost") || table.fixed_cost.checked())
    fill(own.fixed_cost, "fixed_cost", "fixed-cost", table.fixed_cost);
  fill(own.lead_time, "lead_time", "lead-time", table.lead_time);
  if (arguments_.has("longest-cycle") || table.longest_cycle.checked())
    fill(own.longest_cycle, "longest_cycle", "longest-cycle", table.longest_cycle);
  if (!arguments_.has("minutes")) own.minutes = 0;
  fill(own.minutes, "minutes", "visit-minutes", {});
  return own;
}

std::optional<Position> SiteRows::take_depot() {
  const auto depot = untaken_.extract(kDepotName);
  if (!untaken_.empty()) {
    const std::string& unknown = untaken_.begin()->first;
    const std::string message =
        fmt::format("the table of sites has {}{}, which {}; the nearest is {}", text::excerpt(unknown),
                    untaken_.size() > 1 ? fmt::format(" and {} more", untaken_.size() - 1) : "",
                    is_for_log_ ? "the log has no sale for" : "the fleet has not",
                    text::excerpt(text::nearest(unknown, sites_)));
    if (!is_for_log_) throw InputError(message);
    report_.warnings.push_back(message);
  }
  return depot ? rows_[depot.mapped()].position : std::nullopt;
}

Parameters van_parameters() {
  return {
      {"sites", Type::kInput, "SITES.csv",
       "table with a column site, and any of fixed_cost, lead_time, longest_cycle, minutes, last_refill or "
       "since_refill, and "
       "x and y or latitude and longitude"},
      {"visits", Type::kInteger, "K", "the most visits in one plan"},
      {"minutes", Type::kNumber, "M", "the most minutes in one plan"},
      {"units", Type::kNumber, "U", "the most units loaded in one plan"},
      {"visit-minutes", Type::kNumber, "M", "what one visit takes, where the table of sites does not say"},
  };
}

VanLimits limits_from(const Arguments& arguments) {
  VanLimits limits{std::nullopt, arguments.optional_number("minutes"), arguments.optional_number("units")};
  if (arguments.has("visits")) limits.visits = static_cast<double>(arguments.count("visits"));
  return limits;
}

Parameters fleet_parameters() {
  return Parameters{
             {"items",
              Type::kInput,
              "FLEET.csv",
              "item table with a site column; or with " RESTOCK_FLAG("slots") ", a log",
              {},
              Need::kPositional},
             {"fixed-cost", Type::kNumber, "A",
              "what one visit costs, where the table of sites does not say (default for routes: its share of "
              "the driving)"},
             {"lead-time", Type::kNumber, "TAU", "time from the call to the refill, likewise"},
             {"review", Type::kNumber, "DELTA", "the time between two plans", 1.0},
             {"longest-cycle", Type::kNumber, "T",
              "the most time from one refill to the next, where the table of sites does not say"},
             {"levels", Type::kInput, "LEVELS.csv", "table with columns site, item and level"},
             {"last-refill", Type::kDate, "TIME",
              "with a log: when the sites were last filled, where their table does not say"},
             {"partial-fills", Type::kFlag, "", "where units are limited, a visit may load less than all"},
             visit_days_parameter()} +
         today_parameters() + van_parameters() +
         Parameters{{"demand-scale", Type::kNumber, "X", "multiply every rate", 1.0},
                    {"stockout-scale", Type::kNumber, "X", "multiply every stockout cost", 1.0}} +
         format_parameters() + optional_log_parameters();
}

FleetInput fleet_from(const Arguments& arguments, const Context& context, Report& report) {
  return FleetReader(arguments, context, report).read();
}

}  // namespace restock::commands
