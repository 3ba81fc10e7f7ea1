// The replays of one or more sites, in a planner's words.
#pragma once

#include "report/layout.hpp"
#include "restock/logs.hpp"

namespace restock::commands {

struct ReplayReport {
  explicit ReplayReport(std::vector<Replay> replays);

  TextTable table() const;
  /// What to do, and how sure that is, a sentence each.
  std::vector<std::string> advice() const;
  std::vector<plot::Chart> charts() const;
  std::string page(const std::string& name, const std::string& summary,
                   const std::vector<std::string>& warnings) const;

  std::vector<Replay> sites;
  ReplayEvidence evidence;
  std::vector<ReplayedPolicy> totals;  ///< Over the sites.
};

}  // namespace restock::commands
