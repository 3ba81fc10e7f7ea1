// Runs the scenarios that a folder still lacks, on threads and ranks.
#pragma once

#include "sweep/folder.hpp"
#include "sweep/ranks.hpp"
#include "sweep/scenario.hpp"

namespace restock::sweep {

/// The scenarios whose number leaves `index` when divided by `count`.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
};

/// "I/N"; or with no text, this task's place in a Slurm job array, if it is in one.
Shard choose_shard(const std::optional<std::string>& text);

/// This rank's share of the machine: threads, memory and a GPU.
Context share_machine(Context context, const Ranks& ranks, bool device_given);

/// On rank 0, for all ranks.
struct RunSummary {
  std::uint64_t computed = 0;
  std::vector<int> devices;  ///< The GPU that each rank would use.
};

/// Whatever it throws, the finished results are stored.
RunSummary run_scenarios(const ScenarioRunner& runner, const Folder& folder, Shard shard, Ranks* ranks,
                         const Context& context);

}  // namespace restock::sweep
