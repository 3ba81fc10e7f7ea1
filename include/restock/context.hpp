#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

namespace restock {

enum class Backend { kAuto, kCpu, kCuda };

/// Lets calls on any threads share what they have in common: lattices, which do not depend on the visit cost,
/// and GPU launches. On the CPU it never changes a result.
class SharedWork;
std::shared_ptr<SharedWork> make_shared_work();

/// How a call runs. Results never depend on `threads`, to the byte.
struct Context {
  Backend backend = Backend::kAuto;  ///< `kAuto` takes a GPU when there is one and the job is large enough.
  int device = 0;
  int threads = 0;  ///< 0: as many as CPU affinity, cgroup limits and Slurm allow.
  std::uint64_t seed = 1;
  std::uint32_t stream = 0;  ///< Below 2^30. One seed gives independent random numbers on each stream.
  std::size_t memory_budget =
      0;  ///< Bytes, on the host and on the device. 0: most of what the process may use.

  std::shared_ptr<SharedWork> shared;

  /// Called now and then on the calling thread, with the share done if that is known.
  /// Return false to make the call throw `Cancelled`.
  std::function<bool(std::optional<double>)> progress;
};

}  // namespace restock
