// This process's part of a sweep, and of its machine.
#pragma once

#include "sweep/folder.hpp"
#include "sweep/launch.hpp"

namespace restock::sweep {

/// The scenarios whose number leaves `index` when divided by `count`.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;

  /// One of equal parts of it, for processes that cannot talk to each other.
  Shard part(const Launch& launch) const { return {index + count * launch.rank, count * launch.size}; }
};

/// "I/N"; or with no text, this task's place in a Slurm job array, if it is in one. The folder, if there is
/// one, keeps the shards' numbering, so that an array of only the failed tasks names the same shards.
Shard choose_shard(const std::optional<std::string>& text, const Folder* folder);

/// Which tasks of the folder's array are unfinished, as in "1,3,4 of 0 to 7"; nothing if it had no shards.
std::optional<std::string> unfinished_tasks(const Folder& folder, const Inventory& inventory);

/// Threads, memory and GPUs.
Context share_machine(Context context, const Launch& launch, bool device_given);

}  // namespace restock::sweep
