#include "commands/fleet_arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "commands/log_arguments.hpp"
#include "commands/site_arguments.hpp"
#include "restock/fleet.hpp"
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
      : arguments_(arguments), context_(context), report_(report) {}

  FleetInput read() {
    if (arguments_.has("sites")) {
      for (SiteDetails& row : read_site_details(arguments_.source("sites"), format_from(arguments_), &notes_))
        details_[row.name] = row;
    }
    if (arguments_.has("slots")) {
      read_log_of_fleet();
    } else {
      read_table();
    }
    take_depot();
    if (arguments_.has("levels"))
      fleet_.levels =
          read_fleet_levels(arguments_.source("levels"), fleet_.sites, format_from(arguments_), &notes_);
    if (arguments_.has("visits")) fleet_.limits.visits = static_cast<double>(arguments_.count("visits"));
    fleet_.limits.minutes = arguments_.optional_number("minutes");
    fleet_.limits.units = arguments_.optional_number("units");
    report_.warn(notes_);
    return std::move(fleet_);
  }

 private:
  void read_table() {
    if (arguments_.has("last-refill"))
      throw InputError(
          RESTOCK_FLAG("last-refill") " needs a log in place of the item table, with " RESTOCK_FLAG("slots"));
    ItemTable table = item_table_from(arguments_)->read_all(context_);
    report_.warn(table.notes);
    for (SiteItems& site : table.sites) add_site(std::move(site));
  }

  void read_log_of_fleet() {
    if (arguments_.has("levels") && arguments_.has("last-refill"))
      throw InputError("give either " RESTOCK_FLAG("levels") " or " RESTOCK_FLAG("last-refill"));
    LogInput input("dispatch", arguments_, context_, "items");
    const auto last_refill = [&](const std::string& name) -> std::optional<double> {
      const auto row = details_.find(name);
      if (row != details_.end() && row->second.last_refill) return row->second.last_refill;
      if (arguments_.has("last-refill")) return moment_from(arguments_, "last-refill");
      return std::nullopt;
    };
    const std::vector<LearnedSite> learned =
        learn_fleet(input.log(), input.fit_options(), last_refill, context_);
    const bool wants_levels = !arguments_.has("levels") &&
                              std::any_of(learned.begin(), learned.end(),
                                          [](const LearnedSite& site) { return !site.levels.empty(); });
    std::vector<Fit> fits;
    for (const LearnedSite& site : learned) {
      if (wants_levels && site.levels.empty()) {
        throw InputError(fmt::format(
            "site {} has no last refill; give it in the table of sites, or give " RESTOCK_FLAG("last-refill"),
            text::excerpt(site.fit.site)));
      }
      fits.push_back(site.fit);
      add_site({site.fit.site, site.fit.items});
      if (wants_levels) fleet_.levels.push_back(site.levels);
    }
    fleet_.source = input.account(fits, report_);
  }

  void add_site(SiteItems table) {
    const std::string& name = table.name;
    SiteDetails own;
    if (auto row = details_.extract(name)) own = std::move(row.mapped());
    const auto setting = [&](std::optional<double> cell, const char* column, const char* key,
                             const SiteSetting& in_table = {}) {
      if (cell) return *cell;
      if (!arguments_.has(key) && !in_table.checked()) {
        throw InputError(fmt::format("site {} has no {}; give " RESTOCK_FLAG(
                                         "{}") ", or that column in the table of " RESTOCK_FLAG("sites"),
                                     text::excerpt(name), column, key));
      }
      Texts warnings;
      const double amount = amount_of_site(arguments_, key, in_table, warnings);
      if (!warnings.empty() && overridden_.insert(key).second) report_.warn(warnings);
      return amount;
    };
    Site site;
    site.fixed_cost = setting(own.fixed_cost, "fixed_cost", "fixed-cost", table.fixed_cost);
    site.lead_time = setting(own.lead_time, "lead_time", "lead-time", table.lead_time);
    site.review = arguments_.number("review");
    site.items = scaled_items(arguments_, std::move(table.items));
    const double minutes = arguments_.has("minutes") ? setting(own.minutes, "minutes", "visit-minutes") : 0;
    fleet_.sites.push_back({name, std::move(site), minutes, std::move(table.packs)});
    fleet_.positions.push_back(own.position);
  }

  /// It is the only row that is no site.
  void take_depot() {
    if (const auto row = details_.extract(kDepotName)) fleet_.depot = row.mapped().position;
    if (details_.empty()) return;
    Texts names;
    for (const FleetSite& site : fleet_.sites) names.push_back(site.name);
    const std::string& unknown = details_.begin()->first;
    throw InputError(fmt::format("the table of sites has {}, which the fleet has not; the nearest is {}",
                                 text::excerpt(unknown), text::excerpt(text::nearest(unknown, names))));
  }

  const Arguments& arguments_;
  const Context& context_;
  Report& report_;
  std::map<std::string, SiteDetails> details_;  ///< Those that no site has taken yet.
  Notes notes_;
  std::set<std::string> overridden_;  ///< The flags that have replaced a column of the item table.
  FleetInput fleet_;
};

}  // namespace

Parameters fleet_parameters() {
  return Parameters{{"items",
                     Type::kInput,
                     "FLEET.csv",
                     "item table with a site column; or with " RESTOCK_FLAG("slots") ", a log",
                     {},
                     Need::kPositional},
                    {"fixed-cost", Type::kNumber, "A",
                     "what one visit costs, where the table of sites does not say"},
                    {"lead-time", Type::kNumber, "TAU", "time from the call to the refill, likewise"},
                    {"review", Type::kNumber, "DELTA", "the time between two plans", 1.0},
                    {"levels", Type::kInput, "LEVELS.csv", "table with columns site, item and level"},
                    {"last-refill", Type::kDate, "TIME",
                     "with a log: when the sites were last filled, where their table does not say"},
                    {"sites", Type::kInput, "SITES.csv",
                     "table with a column site, and any of fixed_cost, lead_time, minutes, last_refill, and "
                     "x and y or latitude and longitude"},
                    {"visits", Type::kInteger, "K", "the most visits in one plan"},
                    {"minutes", Type::kNumber, "M", "the most minutes in one plan"},
                    {"units", Type::kNumber, "U", "the most units loaded in one plan"},
                    {"visit-minutes", Type::kNumber, "M",
                     "what one visit takes, where the table of sites does not say"},
                    {"demand-scale", Type::kNumber, "X", "multiply every rate", 1.0},
                    {"stockout-scale", Type::kNumber, "X", "multiply every stockout cost", 1.0}} +
         format_parameters() + optional_log_parameters();
}

FleetInput fleet_from(const Arguments& arguments, const Context& context, Report& report) {
  return FleetReader(arguments, context, report).read();
}

}  // namespace restock::commands
