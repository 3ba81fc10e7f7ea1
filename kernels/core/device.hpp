#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace restock::kernels {

/// A GPU that a job may use, and how many bytes of it.
struct Card {
  int device;
  double memory_budget;
};

/// A model: as how many CPU cores a card counts, for work in double precision and for work on whole numbers.
struct CardSpeed {
  double in_doubles;
  double in_whole_numbers;
};

/// Keeps the device memory that jobs free, for the next ones. Any threads may share it.
class DeviceArena;

// Defined only in builds with CUDA: call them under `if constexpr (kWithCuda)`.

/// The number of usable GPUs. With none, `reason` gets the runtime's explanation.
int cuda_device_count(std::string& reason);
/// Throws `DeviceError` if the card is busy, or this build has no code for it.
void require_usable_device(int device);
/// With what this process holds there now.
std::size_t cuda_available_bytes(int device);
/// It does not start the card.
CardSpeed cuda_speed(int device);
std::string cuda_device_name(int device);
std::shared_ptr<DeviceArena> make_device_arena();

}  // namespace restock::kernels
