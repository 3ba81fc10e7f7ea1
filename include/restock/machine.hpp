// What this build can do, and what this process may use.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "restock/context.hpp"
#include "restock/export.hpp"

namespace restock {

struct Gpu {
  std::string name;
  std::size_t free_bytes = 0;
  std::optional<std::string> fault;  ///< Why it cannot be used now.
};

struct Machine {
  std::string version;              ///< Of the library.
  std::string compiler;             ///< That built it,
  std::string build_type;           ///< as CMake's configuration,
  std::optional<std::string> cuda;  ///< and with this toolkit for these GPUs; none without the CUDA back end.
  bool has_clp = false;             ///< Whether `Method::kLinearProgram` is there.
  std::string instruction_set;      ///< That the CPU kernels run on, such as "AVX2".
  std::vector<Gpu> gpus;            ///< In the order of `Context::device`.
  std::string no_gpu_reason;        ///< Why there are none.
};

/// It starts the CUDA runtime on every GPU.
RESTOCK_API Machine describe_machine();

/// The GPUs that this process may use; 0 with no driver, or no CUDA back end.
RESTOCK_API int gpu_count();

/// The context's threads, or else as many as CPU affinity, cgroup limits and Slurm allow.
RESTOCK_API int thread_count(const Context& context);

/// The context's budget in bytes, or else 80% of the memory that this process may use.
RESTOCK_API double memory_budget(const Context& context);

/// The default budget of each of `processes` that share this machine, or this node of a Slurm job.
RESTOCK_API double shared_memory_budget(int processes);

/// Throws `InputError` if a field is out of range, or the context asks for a GPU that is not there. Every
/// function that takes a context does this first.
RESTOCK_API void check_context(const Context& context);

/// The context for each of `parts` calls that run side by side: its share of the threads and of the memory.
/// `parts` is at least 1.
RESTOCK_API Context divide_context(Context context, int parts);

/// While it lives, the whole process computes on this many threads, even if it has fewer cores. Without one,
/// `Context::threads` is cut to the cores.
class RESTOCK_API ThreadLimit {
 public:
  explicit ThreadLimit(int threads);

 private:
  std::shared_ptr<void> control_;
};

}  // namespace restock
