#pragma once

#include <cstddef>
#include <string>

namespace restock::kernels {

// Defined only in builds with CUDA: call them under `if constexpr (kWithCuda)`.

/// The number of usable GPUs. With none, `reason` gets the runtime's explanation.
int cuda_device_count(std::string& reason);
std::size_t cuda_free_bytes(int device);
std::string cuda_device_name(int device);

}  // namespace restock::kernels
