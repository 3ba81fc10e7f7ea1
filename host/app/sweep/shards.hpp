// This process's part of a sweep, and of its machine.
#pragma once

#include "sweep/folder.hpp"
#include "sweep/launch.hpp"
#include "sweep/schedule.hpp"

namespace restock::sweep {

/// Part `index` of `count`.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
  const char* variable = nullptr;  ///< That of the environment which says so, if one does.
};

/// Whether so many groups can be dealt out evenly, and so be kept whole.
inline bool are_plentiful(std::uint64_t groups, std::uint64_t takers) {
  constexpr std::uint64_t kLeastGroupsEach = 16;
  return groups >= kLeastGroupsEach * takers;
}

/// A shard takes every so-manieth group if those are plentiful, and otherwise every so-manieth scenario.
/// Processes that cannot talk to each other divide their shard again in the same way.
struct Share {
  std::uint64_t groups = 0;  ///< 0 for a folder of format 1, whose shards were never dealt groups.
  Shard shard;
  Shard of_shard;

  std::uint64_t parts() const { return shard.count * of_shard.count; }
  bool deals_groups() const { return are_plentiful(groups, shard.count); }
  bool may_hold(std::uint64_t group) const { return !deals_groups() || group % shard.count == shard.index; }
  bool holds(std::uint64_t scenario, std::uint64_t group) const {
    return parts() == 1 ||
           ((deals_groups() ? group : scenario) % shard.count == shard.index &&
            (are_plentiful(groups, parts()) ? group : scenario) / shard.count % of_shard.count ==
                of_shard.index);
  }
};

/// "I/N"; or with no text, this task's place in a job array, if it is in one. The folder, if there is
/// one, keeps the shards' numbering, so that an array of only the failed tasks names the same shards.
Shard choose_shard(const std::optional<std::string>& text, const Folder* folder);

/// Why this process takes only a share, or does everything though it is one of an array, if no flag says so.
std::vector<std::string> share_warnings(const Share& share, bool is_shard_given);

/// Leaves a mark in the folder if the shard was dealt groups, and they are all done. Only a process that has
/// read the study can tell.
void mark_if_finished(const Share& share, const Schedule& schedule, const Inventory& inventory,
                      const Folder& folder);

/// Which tasks of the folder's array are unfinished, as in "1,3,4 of 0 to 7"; nothing if it had no shards.
std::optional<std::string> unfinished_tasks(const Folder& folder, const Inventory& inventory);

/// Threads, memory and GPUs.
Context share_machine(Context context, const Launch& launch, bool device_given);

}  // namespace restock::sweep
