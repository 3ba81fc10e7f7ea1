// What this process may use: the least of the machine, its CPU affinity, its cgroups and its Slurm
// allocation.
#pragma once

#include <cstddef>
#include <filesystem>

namespace restock::runtime {

struct Resources {
  int threads = 1;
  std::size_t memory_bytes = 0;
};

/// Looks for `proc` and `sys` under `root`. The memory is that of one of `processes` that share the machine.
Resources detect_resources(const std::filesystem::path& root = "/", int processes = 1);

/// `detect_resources()`, as it was at the first call.
const Resources& process_resources();

}  // namespace restock::runtime
