#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "restock/error.hpp"

namespace restock {

enum class Backend { kAuto, kCpu, kCuda };

inline constexpr std::uint32_t kMostStreams = 1U << 30;

/// Lets calls on any threads share what they have in common: lattices, which do not depend on the visit cost,
/// and the GPUs' streams and buffers. It never changes a result.
class SharedWork;
/// An empty store, for `Context::shared`. It keeps up to 32 MB of lattices.
RESTOCK_API std::shared_ptr<SharedWork> make_shared_work();

/// How a call runs. Results never depend on `threads`, to the byte.
struct Context {
  Backend backend = Backend::kAuto;  ///< `kAuto` takes a GPU when there is one and the job is large enough.
  int device = 0;
  int threads = 0;  ///< 0: as many as CPU affinity, cgroup limits and Slurm allow.
  std::uint64_t seed = 1;
  /// Below `kMostStreams`. One seed gives independent random numbers on each stream.
  std::uint32_t stream = 0;
  /// Bytes, on the host and on the device. 0: most of what the process may use.
  std::size_t memory_budget = 0;

  std::shared_ptr<SharedWork> shared;

  /// Called now and then on the calling thread, with the share done if that is known.
  /// Return false to make the call throw `Cancelled`.
  std::function<bool(std::optional<double>)> progress;

  int devices = 0;  ///< How many GPUs a job of many sites may use, from `device` on. 0: all of them.
  /// Set by `divide_context`. A job that would fit this but not its share of it throws `LimitError`, and can
  /// be run again alone; it never takes another method, whose last digits would differ.
  std::size_t whole_memory_budget = 0;

  int device_sharers = 1;  ///< The processes that share each GPU, and so its memory.
  /// With `kCuda`: if a GPU fails, do the job on the CPU, as `kAuto` does. It is for a caller that has judged
  /// `kAuto` itself.
  bool may_use_cpu = false;
  /// Hears, from any thread, why a job that was meant for a GPU ran on the CPU.
  std::function<void(const std::string&)> on_gpu_fault;
};

/// Tells the context's `progress`, if it has one, and throws `Cancelled` if that asks to stop.
inline void report_progress(const Context& context, std::optional<double> share) {
  if (context.progress && !context.progress(share)) throw Cancelled();
}

/// The seed's draw number `index`, strictly between 0 and 1. It is the same on every machine and in every
/// release.
RESTOCK_API double draw_uniform(std::uint64_t seed, std::uint64_t index);

}  // namespace restock
