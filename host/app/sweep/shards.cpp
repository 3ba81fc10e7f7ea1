#include "sweep/shards.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <thread>

#include "restock/error.hpp"
#include "restock/files.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"

namespace restock::sweep {
namespace {

Shard parse_shard(const std::string& text) {
  const auto parts = text::split(text, '/');
  const auto is_count = [](std::string_view part) {
    return !part.empty() && part.size() < 10 && part.find_first_not_of("0123456789") == part.npos;
  };
  if (parts.size() == 2 && is_count(parts[0]) && is_count(parts[1])) {
    const Shard shard{std::stoull(std::string(parts[0])), std::stoull(std::string(parts[1]))};
    if (shard.index < shard.count) return shard;
  }
  throw InputError(RESTOCK_FLAG("shard") " must be I/N, with I from 0 to N - 1, not " + text::excerpt(text));
}

bool holds_task(const TaskNumbers& tasks, long long task) {
  return task >= tasks.first && (task - tasks.first) % tasks.step == 0 &&
         (task - tasks.first) / tasks.step < tasks.count;
}

/// The variables that describe a scheduler's job array. Some have no value for the first or for the count.
struct ArrayVariables {
  const char* task;
  const char* first;
  const char* last;
  const char* step;
  const char* count;
  long long least_task;  ///< Outside an array, LSF's task is 0.
};
constexpr std::array<ArrayVariables, 3> kArrays{
    {{"SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_MIN", "SLURM_ARRAY_TASK_MAX", "SLURM_ARRAY_TASK_STEP",
      "SLURM_ARRAY_TASK_COUNT", 0},
     {"SGE_TASK_ID", "SGE_TASK_FIRST", "SGE_TASK_LAST", "SGE_TASK_STEPSIZE", "", 1},
     {"LSB_JOBINDEX", "", "LSB_JOBINDEX_END", "LSB_JOBINDEX_STEP", "", 1}}};

/// The array that this process is a task of, if the environment tells its size.
const ArrayVariables* sized_array() {
  const auto found = std::ranges::find_if(kArrays, [](const ArrayVariables& names) {
    return environment_number(names.task) >= names.least_task &&
           (environment_number(names.last) || environment_number(names.count));
  });
  return found == kArrays.end() ? nullptr : &*found;
}

/// The folder's, if this array is a part of that; or else the array's own.
TaskNumbers array_numbers(const ArrayVariables& names, long long task,
                          const std::optional<TaskNumbers>& kept) {
  const long long step = std::max(1LL, environment_number(names.step).value_or(1));
  TaskNumbers own{
      environment_number(names.first).value_or(names.least_task + (task - names.least_task) % step), step};
  std::optional<long long> given_last = environment_number(names.last);
  if (given_last) *given_last -= (*given_last - own.first) % step;
  own.count = environment_number(names.count).value_or((given_last.value_or(-1) - own.first) / own.step + 1);
  const long long last = given_last.value_or(own.first + (own.count - 1) * own.step);
  if (kept && holds_task(*kept, own.first) && holds_task(*kept, last) && holds_task(*kept, task))
    return *kept;
  if (last == own.first + (own.count - 1) * own.step && holds_task(own, task)) return own;
  throw InputError(
      "this array's task numbers are not evenly spaced, and no earlier array on this folder had them "
      "all, so they name no shards; give " RESTOCK_FLAG("shard") " I/N");
}

std::filesystem::path mark_of(const Folder& folder, Shard shard) {
  return folder.parts() / fmt::format("{}_{}.done", shard.index, shard.count);
}

/// Where every scenario is a group, its own number tells its shard.
bool needs_marks(const Share& share, std::uint64_t scenarios) {
  return share.shard.count > 1 && share.deals_groups() && share.groups < scenarios;
}

}  // namespace

Shard choose_shard(const std::optional<std::string>& text, const Folder* folder) {
  Shard shard;
  TaskNumbers tasks;
  if (text) {
    shard = parse_shard(*text);
    tasks.count = static_cast<long long>(shard.count);
  } else if (const ArrayVariables* names = sized_array()) {
    const long long task = environment_number(names->task).value_or(0);
    tasks = array_numbers(*names, task, folder != nullptr ? folder->task_numbers() : std::nullopt);
    shard = {static_cast<std::uint64_t>((task - tasks.first) / tasks.step),
             static_cast<std::uint64_t>(tasks.count), names->task};
  }
  if (folder != nullptr && shard.count > 1) folder->keep_task_numbers(tasks);
  return shard;
}

std::vector<std::string> share_warnings(const Share& share, bool is_shard_given) {
  std::vector<std::string> warnings;
  for (const Shard& shard : {share.shard, share.of_shard}) {
    if (shard.variable == nullptr || shard.count == 1) continue;
    warnings.push_back(
        fmt::format("this process took only share {}/{}, since {} makes it one of {} tasks; " RESTOCK_FLAG_IS(
                        "shard", "0/1") " takes all",
                    shard.index, shard.count, shard.variable, shard.count));
  }
  if (is_shard_given || share.shard.variable != nullptr) return warnings;
  for (const char* name :
       {"PBS_ARRAY_INDEX", "PBS_ARRAYID", "SGE_TASK_ID", "LSB_JOBINDEX", "SLURM_ARRAY_TASK_ID"}) {
    if (environment_number(name) < (std::string_view(name) == "LSB_JOBINDEX" ? 1 : 0)) continue;
    warnings.push_back(
        fmt::format("{} makes this a task of an array, but nothing says of how many, so it took every "
                    "scenario; give " RESTOCK_FLAG("shard") " I/N",
                    name));
  }
  return warnings;
}

void mark_if_finished(const Share& share, const Schedule& schedule, const Inventory& inventory,
                      const Folder& folder) {
  if (!needs_marks(share, schedule.count())) return;
  for (std::uint64_t group = share.shard.index; group < schedule.groups(); group += share.shard.count) {
    for (std::uint64_t position = schedule.start_of(group); position < schedule.start_of(group + 1);
         ++position) {
      if (!inventory.done[schedule.scenario_at(position)]) return;
    }
  }
  write_whole_file(mark_of(folder, share.shard), "");
}

std::optional<std::string> unfinished_tasks(const Folder& folder, const Inventory& inventory) {
  const std::optional<TaskNumbers> tasks = folder.task_numbers();
  if (!tasks) return std::nullopt;
  const auto count = static_cast<std::uint64_t>(tasks->count);
  std::set<long long> unfinished;
  const auto add = [&](std::uint64_t index) {
    unfinished.insert(tasks->first + tasks->step * static_cast<long long>(index));
  };
  if (needs_marks({folder.groups(), {0, count}}, inventory.done.size())) {
    for (std::uint64_t index = 0; index < count; ++index) {
      if (!std::filesystem::exists(mark_of(folder, {index, count}))) add(index);
    }
  } else {
    for (std::size_t scenario = 0; scenario < inventory.done.size(); ++scenario) {
      if (!inventory.done[scenario]) add(scenario % count);
    }
  }
  return fmt::format("{} of {} to {}", fmt::join(unfinished, ","), tasks->first,
                     tasks->first + tasks->step * (tasks->count - 1));
}

Context share_machine(Context context, const Launch& launch, bool device_given) {
  if (launch.local_size == 1) return context;
  if (context.threads == 0) {
    // A launcher may have given each process its own cores, or left all of them on the whole machine.
    const auto machine = static_cast<int>(
        environment_number("SLURM_CPUS_ON_NODE").value_or(std::thread::hardware_concurrency()));
    context.threads = std::clamp(machine / launch.local_size, 1, thread_count(context));
  }
  if (context.memory_budget == 0)
    context.memory_budget = static_cast<std::size_t>(shared_memory_budget(launch.local_size));
  if (context.backend == Backend::kCpu) return context;
  if (device_given) {
    context.device_sharers = launch.local_size;
    return context;
  }
  // With more GPUs than processes, each takes an equal run of them.
  const int gpus = std::max(1, gpu_count());
  context.devices = std::max(1, gpus / launch.local_size);
  context.device = launch.local_rank * context.devices % gpus;
  context.device_sharers = (launch.local_size + gpus - 1) / gpus;
  return context;
}

}  // namespace restock::sweep
