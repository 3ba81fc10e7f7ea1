#include <dlfcn.h>

#include <array>
#include <atomic>
#include <cub/util_allocator.cuh>

#include "core/cuda_support.cuh"
#include "core/device.hpp"

namespace restock::kernels {
namespace {

thread_local const DeviceScope* innermost_scope = nullptr;

/// What this process's buffers hold on a device. A thread's share of the card must not shrink with what its
/// neighbours have taken.
std::atomic<std::size_t>& held_bytes(int device) {
  static std::array<std::atomic<std::size_t>, 64> held{};
  return held[device % held.size()];
}

/// The runtime says device 0 to a thread that has used none, and going back there would start that card for
/// nothing. Only the driver can tell.
bool has_used_a_device() {
  static const auto current_context = [] {
    void* driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_NOLOAD);
    return reinterpret_cast<int (*)(void**)>(driver == nullptr ? nullptr : dlsym(driver, "cuCtxGetCurrent"));
  }();
  void* context = nullptr;
  return current_context == nullptr || current_context(&context) != 0 || context != nullptr;
}

}  // namespace

/// Sizes are rounded up to powers of two, so only small ones are kept. A job with larger ones does not notice
/// the time to allocate them.
class DeviceArena : public cub::CachingDeviceAllocator {
 public:
  DeviceArena() : CachingDeviceAllocator(2, kLeastPower, kMostPower, kMostKeptBytes) {}

 private:
  static constexpr unsigned kLeastPower = 9;
  static constexpr unsigned kMostPower = 22;
  static constexpr std::size_t kMostKeptBytes = 64 << 20;
};

std::shared_ptr<DeviceArena> make_device_arena() { return std::make_shared<DeviceArena>(); }

DeviceScope::DeviceScope(int device, std::shared_ptr<DeviceArena> arena)
    : device_(device), arena_(std::move(arena)), outer_(innermost_scope) {
  int before = 0;
  RESTOCK_CUDA(cudaGetDevice(&before));
  if (before != device && has_used_a_device()) device_before_ = before;
  RESTOCK_CUDA(cudaSetDevice(device));
  innermost_scope = this;
}

DeviceScope::~DeviceScope() {
  innermost_scope = outer_;
  // If that card is busy, the failure must not fail a later call.
  if (device_before_ && cudaSetDevice(*device_before_) != cudaSuccess) static_cast<void>(cudaGetLastError());
}

std::shared_ptr<void> DeviceScope::allocate(std::size_t bytes) {
  RESTOCK_EXPECT(innermost_scope != nullptr);
  const int device = innermost_scope->device_;
  const std::shared_ptr<DeviceArena>& arena = innermost_scope->arena_;
  void* memory = nullptr;
  cudaError_t status = arena ? arena->DeviceAllocate(device, &memory, bytes) : cudaSuccess;
  // The arena reports no fault but a lack of memory, so the runtime is asked again.
  if (status == cudaSuccess && memory == nullptr) status = cudaMalloc(&memory, bytes);
  static_cast<void>(cudaGetLastError());  // It must not fail a later call.
  if (status == cudaErrorMemoryAllocation) {
    throw DeviceError("out of device memory for " + std::to_string(bytes) + " more bytes",
                      {remedy::lower(Setting::kMemoryBudget), remedy::use(Setting::kBackend, "cpu")});
  }
  check_cuda(status, "cudaMalloc");
  held_bytes(device) += bytes;
  // It fails only after an earlier fault, which a checked call reports.
  return {memory, [device, arena, bytes](void* pointer) {
            static_cast<void>(arena ? arena->DeviceFree(device, pointer) : cudaFree(pointer));
            held_bytes(device) -= bytes;
          }};
}

int cuda_device_count(std::string& reason) {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaSuccess && count > 0) return count;
  reason = cudaGetErrorString(status == cudaSuccess ? cudaErrorNoDevice : status);
  static_cast<void>(cudaGetLastError());  // Having no GPU must not fail a later call.
  return 0;
}

__global__ void probe_kernel() {}

void require_usable_device(int device) {
  cudaFuncAttributes attributes{};
  const DeviceScope scope(device);
  RESTOCK_CUDA(cudaFuncGetAttributes(&attributes, probe_kernel));
}

std::size_t cuda_available_bytes(int device) {
  std::size_t free = 0;
  std::size_t total = 0;
  const DeviceScope scope(device);
  RESTOCK_CUDA(cudaMemGetInfo(&free, &total));
  return smaller(total, free + held_bytes(device));
}

CardSpeed cuda_speed(int device) {
  // The peak rate of instructions, counted by lane, at which bench/gpu_model.py equals one core.
  constexpr double kRateOfOneCore = 3e10;
  constexpr double kWholeNumberLanes = 64;
  const int major = device_attribute(cudaDevAttrComputeCapabilityMajor, device);
  const int minor = device_attribute(cudaDevAttrComputeCapabilityMinor, device);
  const double single_lanes = major < 8 || (major == 8 && minor == 0) ? 64 : 128;
  const double double_lanes =
      single_lanes / device_attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio, device);
  const double cores_per_lane = device_attribute(cudaDevAttrMultiProcessorCount, device) * 1e3 *
                                device_attribute(cudaDevAttrClockRate, device) / kRateOfOneCore;
  return {double_lanes * cores_per_lane, kWholeNumberLanes * cores_per_lane};
}

std::string cuda_device_name(int device) {
  cudaDeviceProp properties{};
  RESTOCK_CUDA(cudaGetDeviceProperties(&properties, device));
  return properties.name;
}

}  // namespace restock::kernels
