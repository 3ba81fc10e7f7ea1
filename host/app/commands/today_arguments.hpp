// What `decide`, `dispatch` and `fit --learned` know of today from a log, its refills and its levels.
#pragma once

#include "commands/command.hpp"
#include "restock/fleet_tables.hpp"

namespace restock::commands {

/// --today and --refills.
Parameters today_parameters();
std::optional<double> today_from(const Arguments& arguments);

Parameter visit_days_parameter();
Weekdays visit_days_from(const Arguments& arguments);

/// Throws if one of the parameters that need a log was given with an item table.
void refuse_log_parameters(const Arguments& arguments);

/// The log's names for the other tables' columns, as far as they are known before it is read.
TableKeys log_keys_from(const Arguments& arguments);

struct LearnedInput {
  std::vector<LearnedSite> sites;
  double today = 0;
  std::string source;  ///< How the log was read.
};

/// `parameter` names the log. `details` may give sites their own last refills.
LearnedInput learn_from(std::string_view command, const Arguments& arguments, const std::string& parameter,
                        const std::vector<SiteDetails>& details, const Context& context, Report& report);

}  // namespace restock::commands
