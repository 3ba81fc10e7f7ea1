#include "sweep/launch.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string>

#include "restock/text.hpp"

namespace restock::sweep {
namespace {

int number_or(const char* name, int fallback) {
  return static_cast<int>(environment_number(name).value_or(fallback));
}

/// From a list such as "2(x3),1", which has an entry for each node.
int slurm_tasks_on_node() {
  const char* list = std::getenv("SLURM_STEP_TASKS_PER_NODE");
  if (list == nullptr) return 1;
  int node = number_or("SLURM_NODEID", 0);
  for (const std::string_view entry : text::split(list, ',')) {
    char* rest = nullptr;
    const std::string own(entry);
    const auto tasks = static_cast<int>(std::strtol(own.c_str(), &rest, 10));
    node -=
        std::string_view(rest).starts_with("(x") ? static_cast<int>(std::strtol(rest + 2, nullptr, 10)) : 1;
    if (node < 0) return tasks;
  }
  return 1;
}

Launch innermost_launch() {
  using Kind = Launch::Kind;
  // Inside a Slurm job, an MPI launcher's processes inherit Slurm's variables for its own helpers.
  if (const auto size = environment_number("OMPI_COMM_WORLD_SIZE")) {
    return {Kind::kOpenMpi,
            number_or("OMPI_COMM_WORLD_RANK", 0),
            static_cast<int>(*size),
            number_or("OMPI_COMM_WORLD_LOCAL_RANK", 0),
            number_or("OMPI_COMM_WORLD_LOCAL_SIZE", 1),
            "OMPI_COMM_WORLD_SIZE"};
  }
  const int local_rank = number_or("SLURM_LOCALID", 0);
  // Under `srun --pty`, MPI might wait for ever for tasks that have ended.
  const bool has_terminal = environment_number("SLURM_PTY_PORT") || environment_number("SLURM_PTY_WIN_COL");
  if (const auto size = environment_number("PMI_SIZE");
      size && (!has_terminal || environment_number("MPI_LOCALNRANKS"))) {
    return {Kind::kPmi,
            number_or("PMI_RANK", 0),
            static_cast<int>(*size),
            number_or("MPI_LOCALRANKID", local_rank),
            number_or("MPI_LOCALNRANKS", slurm_tasks_on_node()),
            "PMI_SIZE"};
  }
  // A batch script has SLURM_NTASKS too, but is one process.
  const int rank = number_or("SLURM_PROCID", 0);
  const bool may_be_alone = rank == 0 && has_terminal && environment_number("SLURM_TASK_PID") != getpid();
  return {environment_number("PMIX_RANK") && !has_terminal ? Kind::kPmix : Kind::kSlurm,
          rank,
          number_or("SLURM_STEP_NUM_TASKS", 1),
          local_rank,
          may_be_alone ? 1 : slurm_tasks_on_node(),
          "SLURM_STEP_NUM_TASKS",
          may_be_alone};
}

}  // namespace

std::optional<long long> environment_number(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr) return std::nullopt;
  char* end = nullptr;
  const long long number = std::strtoll(value, &end, 10);
  return end == value ? std::nullopt : std::optional(number);
}

Launch detect_launch() {
  Launch launch = innermost_launch();
  if (launch.size <= 1 || launch.rank < 0 || launch.rank >= launch.size) return {};
  launch.local_size = std::clamp(launch.local_size, 1, launch.size);
  launch.local_rank = std::clamp(launch.local_rank, 0, launch.local_size - 1);
  return launch;
}

}  // namespace restock::sweep
