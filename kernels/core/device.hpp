#pragma once

#include <cstddef>
#include <string>

namespace restock::kernels {

// Defined only in builds with CUDA: call them under `if constexpr (kWithCuda)`.

/// The number of usable GPUs. With none, `reason` gets the runtime's explanation.
int cuda_device_count(std::string& reason);
/// Throws `DeviceError` if the card is busy, or this build has no code for it.
void require_usable_device(int device);
/// With what this process holds there now.
std::size_t cuda_available_bytes(int device);
/// A model: as how many CPU cores the card counts for the transform, from its rate in double precision.
double cuda_speed_in_cores(int device);
std::string cuda_device_name(int device);

}  // namespace restock::kernels
