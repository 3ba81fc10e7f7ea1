#include "restock/machine.hpp"

#include <oneapi/tbb/global_control.h>

#include <algorithm>

#include "core/device.hpp"
#include "core/draws_cpu.hpp"
#include "core/samplers.hpp"
#include "runtime/placement.hpp"

namespace restock {

Machine describe_machine() {
  Machine machine{RESTOCK_VERSION, RESTOCK_COMPILER, RESTOCK_BUILD_TYPE};
  machine.has_clp = RESTOCK_WITH_CLP == 1;
  machine.instruction_set = kernels::instruction_set();
  const int gpus = runtime::count_gpus(machine.no_gpu_reason);
  if constexpr (kernels::kWithCuda) {
    machine.cuda = RESTOCK_CUDA_BUILD;
    for (int device = 0; device < gpus; ++device) {
      Gpu& gpu = machine.gpus.emplace_back();
      try {
        gpu.name = kernels::cuda_device_name(device);
        kernels::require_usable_device(device);
        gpu.free_bytes = kernels::cuda_available_bytes(device);
      } catch (const DeviceError& error) {
        gpu.fault = error.what();
      }
    }
  }
  return machine;
}

int gpu_count() {
  std::string reason;
  return runtime::count_gpus(reason);
}

ThreadLimit::ThreadLimit(int threads)
    : control_(std::make_shared<tbb::global_control>(tbb::global_control::max_allowed_parallelism,
                                                     std::max(threads, 1))) {}

double draw_uniform(std::uint64_t seed, std::uint64_t index) {
  return kernels::uniform(kernels::Stream{seed}.draw(kernels::Purpose::kInput, index, 0).pair(0));
}

}  // namespace restock
