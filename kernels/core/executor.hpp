#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>

namespace restock::kernels {

class DeviceArena;

/// Where a kernel runs.
struct Executor {
  int threads = 1;
  std::optional<int> device;   ///< The CUDA device; none for the CPU.
  std::function<void()> poll;  ///< Called between steps, on the calling thread; throws to cancel.

  std::shared_ptr<DeviceArena> arena;  ///< If there is one, the device's buffers come from it.

  void check_cancelled() const {
    if (poll) poll();
  }

  /// Calls `task(i)` for each i below `count`, on up to `threads` threads and in no fixed order.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& task) const;

  /// Calls `task(chunk, begin, end)` for consecutive ranges of `chunk_size`, which never depend on the
  /// threads.
  void for_chunks(std::size_t count, std::size_t chunk_size,
                  const std::function<void(std::size_t, std::size_t, std::size_t)>& task) const;
};

}  // namespace restock::kernels
