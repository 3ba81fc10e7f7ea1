// Runs the scenarios that a folder still lacks, on threads and ranks.
#pragma once

#include "sweep/folder.hpp"
#include "sweep/ranks.hpp"
#include "sweep/scenario.hpp"
#include "sweep/shards.hpp"

namespace restock::sweep {

/// On rank 0, for all ranks.
struct RunSummary {
  std::uint64_t computed = 0;
  std::vector<int> devices;  ///< The GPU that each rank would use.
};

/// Whatever it throws, the finished results are stored. It closes the ranks.
RunSummary run_scenarios(const ScenarioRunner& runner, const Folder& folder, Share share, Ranks* ranks,
                         const Context& context);

}  // namespace restock::sweep
