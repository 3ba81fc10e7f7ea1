#include <fmt/format.h>

#include "commands/catalogue.hpp"
#include "core/device.hpp"
#include "core/draws_cpu.hpp"
#include "runtime/placement.hpp"

namespace restock::commands {
namespace {

Report compute_info(const Arguments& /*arguments*/, const Context& context) {
  std::string reason;
  Json devices = Json::array();
  std::string device_lines;
  if constexpr (kernels::kWithCuda) {
    for (int device = 0, count = runtime::gpu_count(reason); device < count; ++device) {
      const std::size_t free = kernels::cuda_free_bytes(device);
      devices.push_back({{"name", kernels::cuda_device_name(device)}, {"free_bytes", free}});
      device_lines +=
          fmt::format("GPU {}:           {}, {} free\n", device, kernels::cuda_device_name(device),
                      runtime::format_bytes(static_cast<double>(free)));
    }
  }
  if (runtime::gpu_count(reason) == 0) device_lines = "GPU:             none (" + reason + ")\n";
  Report report{{{"version", RESTOCK_VERSION},
                 {"instruction_set", kernels::instruction_set()},
                 {"threads", runtime::thread_count(context)},
                 {"memory_budget_bytes", static_cast<std::uint64_t>(runtime::memory_budget(context))},
                 {"devices", devices},
                 {"build",
                  {{"compiler", RESTOCK_COMPILER},
                   {"type", RESTOCK_BUILD_TYPE},
                   {"cuda", kernels::kWithCuda ? Json(RESTOCK_CUDA_BUILD) : Json()},
                   {"mpi", RESTOCK_WITH_MPI == 1},
                   {"clp", RESTOCK_WITH_CLP == 1}}}}};
  report.text = [=, &context] {
    return fmt::format(
        "restock {}\ninstruction set: {}\nthreads:         {}\nmemory budget:   {}\n{}build:           {}, "
        "{}; CUDA {}; MPI {}; Clp {}\n",
        RESTOCK_VERSION, kernels::instruction_set(), runtime::thread_count(context),
        runtime::format_bytes(runtime::memory_budget(context)), device_lines, RESTOCK_BUILD_TYPE,
        RESTOCK_COMPILER, kernels::kWithCuda ? RESTOCK_CUDA_BUILD : "no",
        RESTOCK_WITH_MPI == 1 ? "yes" : "no", RESTOCK_WITH_CLP == 1 ? "yes" : "no");
  };
  return report;
}

}  // namespace

Command info_command() {
  return {"info", "Show the version, instruction set, threads, GPUs and build options", common_parameters(),
          compute_info, "info"};
}

}  // namespace restock::commands
