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

std::size_t chosen_site(const FleetFile& fleet, const Arguments& arguments) {
  if (!arguments.has("site")) {
    if (fleet.size() == 1) return 0;
    throw InputError(fmt::format("the site column of {} names {} sites; choose one, as in " RESTOCK_FLAG(
                                     "site") " {}, or sweep over them",
                                 arguments.text("items"), fleet.size(), text::excerpt(fleet.name(0))));
  }
  if (const std::optional<std::size_t> found = fleet.find(arguments.text("site"))) return *found;
  throw InputError(
      fmt::format("{} has no site {}", arguments.text("items"), text::excerpt(arguments.text("site"))));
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
      {"longest-cycle", Type::kNumber, "T", "the most time from one refill to the next"},
  };
}

Parameters site_parameters() {
  Parameters of_visits = visit_parameters();
  for (Parameter& parameter : of_visits) {
    if (parameter.need == Need::kRequired) parameter.need = Need::kUnlessInTable;
  }
  return Parameters{{"items",
                     Type::kInput,
                     "ITEMS.csv",
                     "table with columns item, slots, rate and stockout_cost",
                     {},
                     Need::kPositional}} +
         of_visits +
         Parameters{{"site", Type::kText, "NAME", "the site to take, if the table has a site column"},
                    {"demand-scale", Type::kNumber, "X", "multiply every rate", 1.0},
                    {"stockout-scale", Type::kNumber, "X", "multiply every stockout cost", 1.0}} +
         format_parameters();
}

std::shared_ptr<const FleetFile> item_table_from(const Arguments& arguments) {
  const Source source = arguments.source_as_given("items");
  if (arguments.cache) return arguments.cache->open(source, format_from(arguments));
  return InputCache(arguments.optional_integer("threads").value_or(0)).open(source, format_from(arguments));
}

void warn_of_extras(const SiteItems& site, Extras used, Texts& warnings) {
  const auto warn = [&](const char* warning) {
    if (std::ranges::find(warnings, warning) == warnings.end()) warnings.emplace_back(warning);
  };
  if (used != Extras::kPacks && std::ranges::any_of(site.packs, [](int pack) { return pack > 1; }))
    warn("the column 'pack' was not used; it is for decide and dispatch");
  if (used != Extras::kSlotLimits && std::ranges::any_of(site.slot_limits, [](const SlotLimits& limits) {
        return limits.least || limits.most;
      }))
    warn("the columns 'min_slots' and 'max_slots' were not used; they are for allocate");
}

SiteItems items_from(const Arguments& arguments, Texts& warnings, Extras used) {
  const std::shared_ptr<const FleetFile> fleet = item_table_from(arguments);
  Notes notes;
  SiteItems site = fleet->read(chosen_site(*fleet, arguments), &notes);
  add_warnings(warnings, notes);
  warn_of_extras(site, used, warnings);
  return site;
}

Parameter report_parameter() {
  return {"report", Type::kOutput, "FILE.html", "write one self-contained page for people"};
}

bool is_case_parameter(std::string_view name) {
  return name == "fixed-cost" || name == "lead-time" || name == "floor" || name == "review" ||
         name == "longest-cycle" || name == "demand-scale" || name == "stockout-scale";
}

double amount_of_site(const Arguments& arguments, const char* name, const SiteSetting& in_table,
                      Texts& warnings) {
  if (!arguments.has(name) && in_table.checked()) return *in_table.value;
  const double given = arguments.amount(name);
  if (in_table.fault || (in_table.value && *in_table.value != given)) {
    warnings.push_back(
        fmt::format("{} was given, so the table's column {} was not used; leave it out to use that",
                    flag(name), with_underscores(name)));
  }
  return given;
}

std::optional<double> longest_cycle_from(const Arguments& arguments, const SiteSetting& in_table,
                                         Texts& warnings) {
  if (!arguments.has("longest-cycle")) return in_table.checked();
  return amount_of_site(arguments, "longest-cycle", in_table, warnings);
}

Case case_from(const Arguments& arguments, const SiteItems& table, Texts& warnings) {
  return {.fixed_cost = amount_of_site(arguments, "fixed-cost", table.fixed_cost, warnings),
          .lead_time = amount_of_site(arguments, "lead-time", table.lead_time, warnings),
          .floor = arguments.optional_integer("floor"),
          .review = arguments.optional_number("review"),
          .demand_scale = arguments.amount("demand-scale"),
          .stockout_scale = arguments.amount("stockout-scale"),
          .longest_cycle = longest_cycle_from(arguments, table.longest_cycle, warnings)};
}

Site site_from(const Arguments& arguments, Texts& warnings) {
  return site_from(arguments, items_from(arguments, warnings), warnings);
}

Site site_from(const Arguments& arguments, SiteItems table, Texts& warnings) {
  const Case row = case_from(arguments, table, warnings);
  return {scaled_items(arguments, std::move(table.items)),
          row.fixed_cost,
          row.lead_time,
          row.floor,
          row.review,
          table.in_days,
          row.longest_cycle};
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
       "cycles to simulate (default: 100000); with " RESTOCK_FLAG("precision") ", the most to simulate"},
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
    if (arguments.given(name))
      throw InputError(fmt::format(RESTOCK_FLAG("{}") " needs " RESTOCK_FLAG_IS("method", "simulate"), name));
  }
  return false;
}

std::vector<Policy> policies_from(const Texts& names) {
  std::vector<Policy> policies;
  for (const std::string& name : names) policies.push_back(parse_policy(name));
  return policies;
}

}  // namespace restock::commands
