#include "commands/fleet_arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>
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
      throw InputError("--last-refill needs a log in place of the item table, with --slots");
    constexpr std::size_t kLeastSitesPerThread = 100;
    const FleetFile file(arguments_.source("items"), format_from(arguments_));
    std::vector<SiteItems> sites(file.size());
    const std::size_t threads =
        std::min<std::size_t>(thread_count(context_), 1 + file.size() / kLeastSitesPerThread);
    const auto read_part = [&](std::size_t part) {
      Notes notes;
      for (std::size_t i = part * sites.size() / threads; i < (part + 1) * sites.size() / threads; ++i)
        sites[i] = file.read(i, &notes);
      return notes;
    };
    std::vector<std::future<Notes>> parts;
    for (std::size_t part = 0; part < threads; ++part)
      parts.push_back(std::async(std::launch::async, read_part, part));
    Notes notes;
    for (std::future<Notes>& part : parts) notes.add(part.get());
    // Every site has heard what there is to say of the whole file.
    std::set<std::string> said;
    std::erase_if(notes.warnings, [&](const std::string& warning) { return !said.insert(warning).second; });
    report_.warn(notes);
    for (SiteItems& site : sites) add_site(site.name, std::move(site.items), std::move(site.packs));
  }

  void read_log_of_fleet() {
    if (arguments_.has("levels") && arguments_.has("last-refill"))
      throw InputError("give either --levels or --last-refill");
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
        throw InputError(
            fmt::format("site {} has no last refill; give it in the table of sites, or give --last-refill",
                        text::excerpt(site.fit.site)));
      }
      fits.push_back(site.fit);
      add_site(site.fit.site, site.fit.items, {});
      if (wants_levels) fleet_.levels.push_back(site.levels);
    }
    fleet_.source = input.account(fits, report_);
  }

  void add_site(const std::string& name, std::vector<Item> items, std::vector<int> packs) {
    SiteDetails own;
    if (auto row = details_.extract(name)) own = std::move(row.mapped());
    const auto setting = [&](std::optional<double> cell, const char* column, const char* flag) {
      if (cell) return *cell;
      if (arguments_.has(flag)) return arguments_.amount(flag);
      throw InputError(fmt::format("site {} has no {}; give --{}, or that column in the table of --sites",
                                   text::excerpt(name), column, flag));
    };
    Site site;
    site.fixed_cost = setting(own.fixed_cost, "fixed_cost", "fixed-cost");
    site.lead_time = setting(own.lead_time, "lead_time", "lead-time");
    site.review = arguments_.number("review");
    site.items = scaled_items(arguments_, std::move(items));
    const double minutes = arguments_.has("minutes") ? setting(own.minutes, "minutes", "visit-minutes") : 0;
    fleet_.sites.push_back({name, std::move(site), minutes, std::move(packs)});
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
  FleetInput fleet_;
};

}  // namespace

Parameters fleet_parameters() {
  return Parameters{{"items",
                     Type::kInput,
                     "FLEET.csv",
                     "item table with a site column; or with --slots, a log",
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
