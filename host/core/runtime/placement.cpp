#include "runtime/placement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "core/device.hpp"
#include "core/host_device.hpp"
#include "core/remedies.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/resources.hpp"

namespace restock::runtime {
namespace {

// Starting the CUDA runtime takes a good part of this. The rule leaves the thread count out, so that the
// choice, and with it the result's last bits, does not depend on it.
constexpr double kLeastSecondsForGpu = 1.0;
constexpr double kShareOfMemory = 0.8;
constexpr int kMostThreads = 4096;

double device_budget(const Context& context) {
  constexpr double kShareOfFreeBytes = 0.95;
  double budget = 0;
  if constexpr (kernels::kWithCuda)
    budget = kShareOfFreeBytes * static_cast<double>(kernels::cuda_available_bytes(context.device)) /
             context.device_sharers;
  // Threads that divide the host's memory divide the card's alike.
  if (context.whole_memory_budget > 0)
    budget *= static_cast<double>(context.memory_budget) / static_cast<double>(context.whole_memory_budget);
  return context.memory_budget > 0 ? std::min(budget, static_cast<double>(context.memory_budget)) : budget;
}

Context undivided(Context context) {
  if (context.whole_memory_budget > 0) context.memory_budget = std::exchange(context.whole_memory_budget, 0);
  return context;
}

bool takes_gpu(const Context& context, const Demands& demands) {
  if (context.backend != Backend::kAuto) return context.backend == Backend::kCuda;
  std::string reason;
  if (demands.cpu_seconds < kLeastSecondsForGpu || context.device >= count_gpus(reason)) return false;
  try {
    if constexpr (kernels::kWithCuda) kernels::require_usable_device(context.device);
    return demands.device_bytes <= device_budget(undivided(context));
  } catch (const DeviceError& error) {
    fall_back_to_cpu(context, error);
    return false;
  }
}

}  // namespace

Context fall_back_to_cpu(Context context, const DeviceError& error) {
  if (context.on_gpu_fault)
    context.on_gpu_fault(fmt::format("the GPU could not be used, so the CPU was ({})", error.what()));
  context.backend = Backend::kCpu;
  return context;
}

int count_gpus(std::string& reason) {
  if constexpr (kernels::kWithCuda) return kernels::cuda_device_count(reason);
  reason = "this build has no CUDA back end";
  return 0;
}

double memory_budget_on(const Context& context, const kernels::Executor& executor) {
  return executor.device ? std::min(memory_budget(context), device_budget(context)) : memory_budget(context);
}

std::size_t whole_budget(const Context& context) {
  return context.whole_memory_budget > 0 ? context.whole_memory_budget
                                         : static_cast<std::size_t>(memory_budget(context));
}

std::optional<std::string> shortfall(const Context& context, const Demands& demands) {
  const bool on_gpu = takes_gpu(context, demands);
  const double needed = on_gpu ? demands.device_bytes : demands.host_bytes;
  const auto budget_of = [&](const Context& own) { return on_gpu ? device_budget(own) : memory_budget(own); };
  if (needed <= budget_of(context)) return std::nullopt;
  const double whole = budget_of(undivided(context));
  if (needed <= whole) {
    throw ShareTooSmall(
        fmt::format("the job needs about {}, which is more than its share of the memory while others run",
                    text::format_bytes(needed)));
  }
  return fmt::format("needs about {} of {} memory, and the budget is {}", text::format_bytes(needed),
                     on_gpu ? "device" : "host", text::format_bytes(whole));
}

kernels::Executor place_on_cpu(const Context& context) {
  kernels::Executor executor{.threads = thread_count(context)};
  if (context.progress) executor.poll = [&context] { report_progress(context, std::nullopt); };
  return executor;
}

kernels::Executor place(const Context& context, const Demands& demands) {
  kernels::Executor executor = place_on_cpu(context);
  if (takes_gpu(context, demands)) executor.device = context.device;
  return executor;
}

kernels::Executor place_on_gpus(const Context& context) {
  kernels::Executor executor = place_on_cpu(context);
  executor.device = context.device;
  executor.devices = gpu_count() - context.device;
  if (context.devices > 0) executor.devices = std::min(executor.devices, context.devices);
  return executor;
}

void for_each_scenario(const Context& context, std::size_t count, const Scenario& scenario,
                       const std::function<void(std::size_t, const InputError&)>& on_error) {
  const auto run_alone = [&](std::size_t i) {
    try {
      scenario(i, context);
    } catch (const InputError& error) {
      on_error(i, error);
    }
  };
  if (count <= 1) {
    if (count == 1) run_alone(0);
    return;
  }

  const auto caller = std::this_thread::get_id();
  std::atomic<std::size_t> done = 0;
  std::atomic<bool> cancelled = false;
  Context own =
      divide_context(context, static_cast<int>(std::min<std::size_t>(thread_count(context), count)));
  own.progress = [&](std::optional<double>) {
    if (context.progress && std::this_thread::get_id() == caller &&
        !context.progress(static_cast<double>(done) / static_cast<double>(count))) {
      cancelled = true;
    }
    return !cancelled;
  };

  std::vector<char> needs_room(count, 0);
  kernels::Executor{thread_count(context)}.for_each(count, [&](std::size_t i) {
    report_progress(own, std::nullopt);
    try {
      scenario(i, own);
    } catch (const ShareTooSmall&) {
      needs_room[i] = 1;
    } catch (const InputError& error) {
      on_error(i, error);
    }
    ++done;
  });
  for (std::size_t i = 0; i < count; ++i) {
    if (needs_room[i] != 0) run_alone(i);
  }
}

void for_each_scenario(const Context& context, std::size_t count, const Scenario& scenario) {
  std::mutex mutex;
  std::atomic<std::size_t> first_failed = count;
  std::exception_ptr failure;
  const auto unless_after_failure = [&](std::size_t i, const Context& own) {
    if (i < first_failed) scenario(i, own);
  };
  for_each_scenario(context, count, unless_after_failure, [&](std::size_t i, const InputError&) {
    const std::lock_guard lock(mutex);
    if (i > first_failed) return;
    first_failed = i;
    failure = std::current_exception();
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace restock::runtime

namespace restock {

static_assert(kMostStreams == kernels::kMostScenarios);

int thread_count(const Context& context) {
  return context.threads > 0 ? context.threads : runtime::process_resources().threads;
}

double memory_budget(const Context& context) {
  if (context.memory_budget > 0) return static_cast<double>(context.memory_budget);
  return runtime::kShareOfMemory * static_cast<double>(runtime::process_resources().memory_bytes);
}

double shared_memory_budget(int processes) {
  runtime::require_between("the number of processes", processes, 1, 1e9);
  return runtime::kShareOfMemory *
         static_cast<double>(runtime::detect_resources("/", processes).memory_bytes);
}

void check_context(const Context& context) {
  runtime::require_between("the processes that share a GPU", context.device_sharers, 1, 1e9);
  if (context.threads < 0 || context.threads > runtime::kMostThreads) {
    throw InputError(
        fmt::format("threads must be from 0 (all) to {}, not {}", runtime::kMostThreads, context.threads));
  }
  if (context.device < 0)
    throw InputError(fmt::format("device must not be negative, but is {}", context.device));
  if (context.devices < 0)
    throw InputError(fmt::format("devices must not be negative, but is {}", context.devices));
  if (context.stream >= kMostStreams)
    throw InputError(fmt::format("the stream must be below {}", kMostStreams));
  if (context.backend != Backend::kCuda) return;
  std::string reason;
  const int count = runtime::count_gpus(reason);
  if (count == 0) {
    throw InputError(fmt::format("no GPU for the cuda back end ({})", reason),
                     {remedy::use(Setting::kBackend, "cpu")});
  }
  if (context.device >= count) {
    throw InputError(
        fmt::format("there is no device {}: the GPUs are numbered 0 to {}", context.device, count - 1));
  }
}

Context divide_context(Context context, int parts) {
  runtime::require_between("the number of parts", parts, 1, 1e9);
  if (parts == 1) return context;
  context.whole_memory_budget = runtime::whole_budget(context);
  context.memory_budget = static_cast<std::size_t>(std::max(1.0, memory_budget(context) / parts));
  context.threads = std::max(1, thread_count(context) / parts);
  return context;
}

}  // namespace restock
