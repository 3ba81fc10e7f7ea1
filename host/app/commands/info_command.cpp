#include <fmt/core.h>

#include "commands/catalogue.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"
#include "table/parquet.hpp"

namespace restock::commands {
namespace {

constexpr bool kWithMpi = RESTOCK_WITH_MPI == 1;

std::string machine_text(const Machine& machine, int threads, double memory) {
  std::string lines = fmt::format(
      "restock {}\ninstruction set: {}\nthreads:         {}\nmemory budget:   {}\n", machine.version,
      machine.instruction_set.starts_with("AVX3") ? "AVX-512" : machine.instruction_set, threads,
      text::format_bytes(memory));
  for (std::size_t i = 0; i < machine.gpus.size(); ++i) {
    const Gpu& gpu = machine.gpus[i];
    const std::string state = gpu.fault ? "unusable (" + *gpu.fault + ")"
                                        : text::format_bytes(static_cast<double>(gpu.free_bytes)) + " free";
    lines += fmt::format("GPU {}:           {}, {}\n", i, gpu.name, state);
  }
  if (machine.gpus.empty()) lines += "GPU:             none (" + machine.no_gpu_reason + ")\n";
  return lines + fmt::format("build:           {}, {}; CUDA {}; MPI {}; Clp {}; Parquet {}\n",
                             machine.build_type, machine.compiler, machine.cuda.value_or("no"),
                             kWithMpi ? "yes" : "no", machine.has_clp ? "yes" : "no",
                             table::has_parquet() ? "yes" : "no");
}

Report compute_info(const Arguments& /*arguments*/, const Context& context) {
  const Machine machine = describe_machine();
  const int threads = thread_count(context);
  const double memory = memory_budget(context);
  Json devices = Json::array();
  for (const Gpu& gpu : machine.gpus)
    devices.push_back({{"name", gpu.name}, {"free_bytes", gpu.free_bytes}, {"fault", or_null(gpu.fault)}});

  Report report;
  report.result = {{"version", machine.version},
                   {"instruction_set", machine.instruction_set},
                   {"threads", threads},
                   {"memory_budget_bytes", static_cast<std::uint64_t>(memory)},
                   {"devices", devices},
                   {"build",
                    {{"compiler", machine.compiler},
                     {"type", machine.build_type},
                     {"cuda", or_null(machine.cuda)},
                     {"mpi", kWithMpi},
                     {"clp", machine.has_clp},
                     {"parquet", table::has_parquet()}}}};
  report.text = [=] { return machine_text(machine, threads, memory); };
  return report;
}

}  // namespace

Command info_command() {
  return {"info", "Show the version, instruction set, threads, GPUs and build options", common_parameters(),
          compute_info, "info"};
}

}  // namespace restock::commands
