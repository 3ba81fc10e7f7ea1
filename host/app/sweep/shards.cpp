#include <fmt/core.h>

#include <cstdlib>
#include <thread>

#include "restock/error.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"
#include "sweep/runner.hpp"

namespace restock::sweep {

Shard choose_shard(const std::optional<std::string>& text) {
  if (text) {
    const auto parts = text::split(*text, '/');
    const auto is_count = [](std::string_view part) {
      return !part.empty() && part.size() < 10 && part.find_first_not_of("0123456789") == part.npos;
    };
    if (parts.size() == 2 && is_count(parts[0]) && is_count(parts[1])) {
      const Shard shard{std::stoull(std::string(parts[0])), std::stoull(std::string(parts[1]))};
      if (shard.index < shard.count) return shard;
    }
    throw InputError("--shard must be I/N, with I from 0 to N - 1, not " + text::excerpt(*text));
  }
  const auto variable = [](const char* name, long long fallback) {
    return std::getenv(name) != nullptr ? std::atoll(std::getenv(name)) : fallback;
  };
  const long long id = variable("SLURM_ARRAY_TASK_ID", -1);
  if (id < 0) return {};
  const long long first = variable("SLURM_ARRAY_TASK_MIN", 0);
  const long long step = std::max(1LL, variable("SLURM_ARRAY_TASK_STEP", 1));
  const long long count =
      variable("SLURM_ARRAY_TASK_COUNT", (variable("SLURM_ARRAY_TASK_MAX", -1) - first) / step + 1);
  const long long last = variable("SLURM_ARRAY_TASK_MAX", first + (count - 1) * step);
  if (id < first || id > last || last != first + (count - 1) * step || (id - first) % step != 0) {
    throw InputError(
        "this Slurm array's task numbers are not evenly spaced, so they name no shards; give --shard I/N");
  }
  return {static_cast<std::uint64_t>((id - first) / step), static_cast<std::uint64_t>(count)};
}

Context share_machine(Context context, const Ranks& ranks, bool device_given) {
  if (context.threads == 0) {
    // A launcher may have given each rank its own cores, or left all of them on the whole machine.
    const int machine = std::getenv("SLURM_CPUS_ON_NODE") != nullptr
                            ? std::atoi(std::getenv("SLURM_CPUS_ON_NODE"))
                            : static_cast<int>(std::thread::hardware_concurrency());
    context.threads = std::clamp(machine / ranks.local_size, 1, thread_count(context));
  }
  if (context.memory_budget == 0)
    context.memory_budget = static_cast<std::size_t>(memory_budget(context) / ranks.local_size);
  if (device_given || context.backend == Backend::kCpu) return context;
  // With more GPUs than ranks, each rank takes an equal run of them.
  const int gpus = std::max(1, gpu_count());
  context.devices = std::max(1, gpus / ranks.local_size);
  context.device = ranks.local_rank * context.devices % gpus;
  return context;
}

}  // namespace restock::sweep
