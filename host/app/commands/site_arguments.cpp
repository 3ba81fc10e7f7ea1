#include "commands/site_arguments.hpp"

#include <fmt/core.h>

#include "commands/input_cache.hpp"
#include "commands/remedies.hpp"
#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

/// `find` gives the number of the site with a name, if there is one.
template <class Find>
std::size_t chosen_site(std::size_t sites, const std::string& first_name, Find find,
                        const Arguments& arguments) {
  const std::string& file = arguments.text("items");
  if (!arguments.has("site")) {
    if (sites == 1) return 0;
    throw InputError(
        fmt::format("the site column of {} names {} sites; choose one, as in --site {}, or sweep over them",
                    file, sites, text::excerpt(first_name)));
  }
  if (const std::optional<std::size_t> found = find(arguments.text("site"))) return *found;
  throw InputError(fmt::format("{} has no site {}", file, text::excerpt(arguments.text("site"))));
}

SiteItems items_in(const ItemTable& table, const Arguments& arguments, Texts& warnings) {
  const auto find = [&](const std::string& name) {
    const auto found = table.site_index.find(name);
    return found == table.site_index.end() ? std::nullopt : std::optional(found->second);
  };
  add_warnings(warnings, table.notes);
  return table.sites[chosen_site(table.sites.size(), table.sites.front().name, find, arguments)];
}

SiteItems items_in(const FleetFile& fleet, const Arguments& arguments, Texts& warnings) {
  const auto find = [&](const std::string& name) { return fleet.find(name); };
  Notes notes;
  SiteItems site = fleet.read(chosen_site(fleet.size(), fleet.name(0), find, arguments), &notes);
  add_warnings(warnings, notes);
  return site;
}

}  // namespace

Parameters format_parameters() {
  return {
      {"decimal",
       Type::kText,
       "MARK",
       "the tables' decimal mark, for numbers such as 1,250",
       "auto",
       {},
       names_of(kDecimalMarks)},
      {"encoding", Type::kText, "NAME",
       "the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)"},
      {"sheet", Type::kText, "NAME", "the sheet of a workbook, by name or number (default: the first)"},
  };
}

TableFormat format_from(const Arguments& arguments) {
  TableFormat format{.decimal = arguments.choice("decimal", kDecimalMarks)};
  if (arguments.has("encoding")) format.encoding = arguments.text("encoding");
  if (arguments.has("sheet")) format.sheet = arguments.text("sheet");
  if (arguments.accepts("date-order")) format.date_order = arguments.choice("date-order", kDateOrders);
  return format;
}

Parameters visit_parameters() {
  return {
      {"fixed-cost", Type::kNumber, "A", "what one visit costs", {}, Need::kRequired},
      {"lead-time", Type::kNumber, "TAU", "time from the call to the refill", {}, Need::kRequired},
      {"floor", Type::kInteger, "N", "always call when a level is at or below N; -2 means two sales lost"},
      {"review", Type::kNumber, "DELTA",
       "look at the site only this often, such as 1 for daily (default: all the time)"},
  };
}

Parameters site_parameters() {
  return Parameters{{"items",
                     Type::kInput,
                     "ITEMS.csv",
                     "table with columns item, slots, rate and stockout_cost",
                     {},
                     Need::kPositional}} +
         visit_parameters() +
         Parameters{{"site", Type::kText, "NAME", "the site to take, if the table has a site column"},
                    {"demand-scale", Type::kNumber, "X", "multiply every rate", 1.0},
                    {"stockout-scale", Type::kNumber, "X", "multiply every stockout cost", 1.0}} +
         format_parameters();
}

SiteItems items_from(const Arguments& arguments, Texts& warnings) {
  const Source source = arguments.source("items");
  if (!arguments.cache) return items_in(read_item_table(source, format_from(arguments)), arguments, warnings);
  const std::shared_ptr<const OpenTable> table = arguments.cache->open(source, format_from(arguments));
  return table->fleet ? items_in(*table->fleet, arguments, warnings)
                      : items_in(table->whole, arguments, warnings);
}

Site site_from(const Arguments& arguments, Texts& warnings) {
  return site_from(arguments, items_from(arguments, warnings));
}

Parameter report_parameter() {
  return {"report", Type::kOutput, "FILE.html", "write one self-contained page for people"};
}

Site site_from(const Arguments& arguments, SiteItems table) {
  Site site{{},
            arguments.amount("fixed-cost"),
            arguments.amount("lead-time"),
            arguments.optional_integer("floor"),
            arguments.optional_number("review")};
  site.items = scaled_items(arguments, std::move(table.items));
  site.in_days = table.in_days;
  return site;
}

std::vector<Item> scaled_items(const Arguments& arguments, std::vector<Item> items) {
  const double demand_scale = arguments.amount("demand-scale");
  const double stockout_scale = arguments.amount("stockout-scale");
  for (Item& item : items) {
    item.rate *= demand_scale;
    item.stockout_cost *= stockout_scale;
  }
  return items;
}

Parameters exact_parameters(const Texts& more_methods) {
  Texts methods{"auto", "enumerate", "split", "lattice", "transform"};
  methods.insert(methods.end(), more_methods.begin(), more_methods.end());
  return {
      {"method",
       Type::kText,
       "NAME",
       "auto takes the cheapest exact method that meets the tolerance",
       "auto",
       {},
       methods},
      {"tolerance", Type::kNumber, "R", "relative width wanted between the cost's lower and upper bound",
       SolveOptions().tolerance},
  };
}

SolveOptions options_from(const Arguments& arguments) {
  SolveOptions options{parse_method(arguments.text("method")), arguments.number("tolerance")};
  options.approximations = !(arguments.accepts("no-approximations") && arguments.flag("no-approximations"));
  return options;
}

SolveOptions evaluation_options_from(const Arguments& arguments) {
  SolveOptions options = options_from(arguments);
  if (!arguments.given("tolerance")) options.threshold_tolerance = kDefaultThresholdTolerance;
  return options;
}

Parameter no_approximations_parameter() {
  return {"no-approximations", Type::kFlag, "",
          "skip alpha-g and alpha-ghat, which take most of the time at 1e-3"};
}

Parameters replication_parameters(const char* estimator) {
  return {
      {"replications", Type::kInteger, "N",
       "cycles to simulate (default: 100000); with --precision, the most to simulate"},
      {"precision", Type::kNumber, "R", "simulate until the standard error is this share of the cost"},
      {"estimator",
       Type::kText,
       "NAME",
       "plain counts lost units; conditional is faster and gives no fill rates",
       estimator,
       {},
       names_of(kEstimators)},
  };
}

SimulateOptions simulate_options_from(const Arguments& arguments) {
  SimulateOptions options{arguments.choice("estimator", kEstimators), std::nullopt,
                          arguments.optional_number("precision")};
  if (arguments.has("replications")) options.replications = arguments.count("replications");
  if (!options.precision && arguments.accepts("tolerance") && arguments.given("tolerance"))
    options.precision = precision_for_tolerance(arguments.number("tolerance"));
  return options;
}

bool simulates(const Arguments& arguments) {
  if (arguments.text("method") == "simulate") return true;
  for (const char* name : {"replications", "precision", "estimator"}) {
    if (arguments.given(name)) throw InputError(fmt::format("--{} needs --method simulate", name));
  }
  return false;
}

std::vector<Policy> policies_from(const Texts& names) {
  std::vector<Policy> policies;
  for (const std::string& name : names) policies.push_back(parse_policy(name));
  return policies;
}

}  // namespace restock::commands
