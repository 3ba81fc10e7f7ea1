#include "core/cuda_support.cuh"
#include "core/device.hpp"

namespace restock::kernels {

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
  RESTOCK_CUDA(cudaSetDevice(device));
  RESTOCK_CUDA(cudaFuncGetAttributes(&attributes, probe_kernel));
}

std::size_t cuda_available_bytes(int device) {
  std::size_t free = 0;
  std::size_t total = 0;
  RESTOCK_CUDA(cudaSetDevice(device));
  RESTOCK_CUDA(cudaMemGetInfo(&free, &total));
  return smaller(total, free + held_bytes(device));
}

double cuda_speed_in_cores(int device) {
  // The peak rate of double-precision instructions, counted by lane, at which bench/gpu_model.py equals one
  // core.
  constexpr double kRateOfOneCore = 3e10;
  const int major = device_attribute(cudaDevAttrComputeCapabilityMajor, device);
  const int minor = device_attribute(cudaDevAttrComputeCapabilityMinor, device);
  const double single_lanes = major < 8 || (major == 8 && minor == 0) ? 64 : 128;
  const double lanes = single_lanes / device_attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio, device) *
                       device_attribute(cudaDevAttrMultiProcessorCount, device);
  return lanes * 1e3 * device_attribute(cudaDevAttrClockRate, device) / kRateOfOneCore;
}

std::string cuda_device_name(int device) {
  cudaDeviceProp properties{};
  RESTOCK_CUDA(cudaGetDeviceProperties(&properties, device));
  return properties.name;
}

}  // namespace restock::kernels
