#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace restock::kernels {

/// A fault of the GPU or its runtime, and not of the job.
class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Defined only in builds with CUDA: call them under `if constexpr (kWithCuda)`.

/// The number of usable GPUs. With none, `reason` gets the runtime's explanation.
int cuda_device_count(std::string& reason);
std::size_t cuda_free_bytes(int device);
std::string cuda_device_name(int device);

}  // namespace restock::kernels
