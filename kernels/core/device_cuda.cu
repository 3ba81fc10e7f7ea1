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

std::size_t cuda_free_bytes(int device) {
  std::size_t free = 0;
  std::size_t total = 0;
  RESTOCK_CUDA(cudaSetDevice(device));
  RESTOCK_CUDA(cudaMemGetInfo(&free, &total));
  return free;
}

std::string cuda_device_name(int device) {
  cudaDeviceProp properties{};
  RESTOCK_CUDA(cudaGetDeviceProperties(&properties, device));
  return properties.name;
}

}  // namespace restock::kernels
