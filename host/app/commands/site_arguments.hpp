// The parameters that the vending commands share, and the library's structs that they describe.
#pragma once

#include "commands/arguments.hpp"
#include "restock/cases.hpp"
#include "restock/fleet_file.hpp"
#include "restock/simulate.hpp"

namespace restock::commands {

/// The optional columns of an item table that a command uses.
enum class Extras { kNone, kPacks, kSlotLimits };

/// --encoding and --decimal.
Parameters format_parameters();
TableFormat format_from(const Arguments& arguments);

/// --fixed-cost, --lead-time, --floor, --review and --longest-cycle.
Parameters visit_parameters();

/// The item table, the visit parameters, --site, the two scales, and the format parameters.
Parameters site_parameters();
/// Adds what the reader has to say to `warnings`.
Site site_from(const Arguments& arguments, Texts& warnings);

/// The same in two steps.
SiteItems items_from(const Arguments& arguments, Texts& warnings, Extras used = Extras::kNone);

/// Of the columns that the command does not use, if the site has anything in them. Each is named once.
void warn_of_extras(const SiteItems& site, Extras used, Texts& warnings);
Site site_from(const Arguments& arguments, SiteItems table, Texts& warnings);

std::shared_ptr<const FleetFile> item_table_from(const Arguments& arguments);

/// The fixed cost or the lead time: the one that was given, or else the table's.
double amount_of_site(const Arguments& arguments, const char* name, const SiteSetting& in_table,
                      Texts& warnings);

/// The same for the longest cycle, which neither need give.
std::optional<double> longest_cycle_from(const Arguments& arguments, const SiteSetting& in_table,
                                         Texts& warnings);

/// The fields of a case that parameters give, and whether a parameter is one of those.
Case case_from(const Arguments& arguments, const SiteItems& table, Texts& warnings);
bool is_case_parameter(std::string_view name);

/// With --demand-scale and --stockout-scale applied.
std::vector<Item> scaled_items(const Arguments& arguments, std::vector<Item> items);

Parameter report_parameter();

/// --method and --tolerance.
Parameters exact_parameters(const Texts& more_methods = {});
SolveOptions options_from(const Arguments& arguments);

/// With no --tolerance, a threshold other than α* is held to this: each further digit costs ten times the
/// work.
inline constexpr double kDefaultThresholdTolerance = 1e-4;
SolveOptions evaluation_options_from(const Arguments& arguments);

Parameter no_approximations_parameter();

/// --replications, --precision and --estimator.
Parameters replication_parameters(const char* estimator);
SimulateOptions simulate_options_from(const Arguments& arguments);
/// Whether --method is simulate. Throws if a flag was given that the method would ignore.
bool simulates(const Arguments& arguments);

std::vector<Policy> policies_from(const Texts& names);

inline constexpr const char* kPolicyHelp =
    "optimal, alpha-g, alpha-ghat, trigger:THRESHOLD, cycle:LENGTH, cycle:optimal, cycle:integer, "
    "reorder:S1,S2,... or "
    "reorder:optimal";

}  // namespace restock::commands
