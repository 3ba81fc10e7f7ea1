#include "runtime/placement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>
#include <thread>
#include <utility>
#include <vector>

#include "core/host_device.hpp"
#include "core/remedies.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/resources.hpp"
#include "runtime/shared_work.hpp"

namespace restock::runtime {
namespace {

constexpr double kSecondsToStartGpu = 0.5;
constexpr double kShareOfMemory = 0.8;
constexpr int kMostThreads = 4096;

double device_budget(const Context& context, int device) {
  constexpr double kShareOfFreeBytes = 0.95;
  double budget = 0;
  if constexpr (kernels::kWithCuda)
    budget = kShareOfFreeBytes * static_cast<double>(kernels::cuda_available_bytes(device)) /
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

/// The end of the devices that the context allows.
int end_of_devices(const Context& context) {
  std::string reason;
  const int count = count_gpus(reason);
  return context.devices > 0 ? std::min(count, context.device + context.devices) : count;
}

void leave_out(const Context& context, int device, const std::string& reason) {
  if (context.on_gpu_fault) context.on_gpu_fault(fmt::format("GPU {} was left out ({})", device, reason));
}

/// Up to `most` of the devices that the context allows, without those that are busy or have no code. With
/// none, it throws the first one's `DeviceError`.
std::vector<int> usable_devices(const Context& context, std::size_t most) {
  std::vector<int> devices;
  std::vector<std::pair<int, DeviceError>> faults;
  for (int device = context.device, end = end_of_devices(context); device < end && devices.size() < most;
       ++device) {
    try {
      if constexpr (kernels::kWithCuda) kernels::require_usable_device(device);
      devices.push_back(device);
    } catch (const DeviceError& error) {
      faults.emplace_back(device, error);
    }
  }
  if (devices.empty()) throw faults.empty() ? DeviceError("there is no GPU") : faults.front().second;
  for (const auto& [device, error] : faults) leave_out(context, device, error.what());
  return devices;
}

/// Whether starting these devices pays. They are weighed against the cores that the process has, and not
/// against the context's threads, on which no result's last bits may depend.
bool is_quicker_on(const std::vector<int>& devices, const Context& context, const Demands& demands) {
  double cores = 0;
  for (const int device : devices) {
    kernels::CardSpeed speed{};
    if constexpr (kernels::kWithCuda) speed = kernels::cuda_speed(device);
    const double own = demands.is_in_doubles ? speed.in_doubles : speed.in_whole_numbers;
    cores = demands.spreads ? cores + own : std::max(cores, own);
  }
  return cores > 0 && kSecondsToStartGpu + demands.cpu_seconds * context.device_sharers / cores <
                          demands.cpu_seconds / process_resources().threads;
}

/// The device for a job, or the first of them; none for the CPU.
std::optional<int> choose_gpu(const Context& context, const Demands& demands) {
  if (context.backend == Backend::kCuda) return usable_devices(context, 1).front();
  if (context.backend == Backend::kCpu ||
      demands.cpu_seconds < kSecondsToStartGpu * process_resources().threads)
    return std::nullopt;
  try {
    // Probing starts a card, so they are weighed before it as well.
    std::vector<int> devices(std::max(0, end_of_devices(context) - context.device));
    std::iota(devices.begin(), devices.end(), context.device);
    if (!is_quicker_on(devices, context, demands)) return std::nullopt;
    devices = usable_devices(context, demands.spreads ? devices.size() : 1);
    if (is_quicker_on(devices, context, demands) &&
        demands.device_bytes <= device_budget(undivided(context), devices.front()))
      return devices.front();
  } catch (const DeviceError& error) {
    fall_back_to_cpu(context, error);
  }
  return std::nullopt;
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
  return executor.device ? std::min(memory_budget(context), device_budget(context, *executor.device))
                         : memory_budget(context);
}

std::size_t whole_budget(const Context& context) {
  return context.whole_memory_budget > 0 ? context.whole_memory_budget
                                         : static_cast<std::size_t>(memory_budget(context));
}

std::optional<std::string> shortfall(const Context& context, const Demands& demands) {
  const std::optional<int> on_gpu = choose_gpu(context, demands);
  const double needed = on_gpu ? demands.device_bytes : demands.host_bytes;
  const auto budget_of = [&](const Context& own) {
    return on_gpu ? device_budget(own, *on_gpu) : memory_budget(own);
  };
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
  executor.device = choose_gpu(context, demands);
  if (executor.device)
    executor.arena = (context.shared ? context.shared : make_shared_work())->device_arena();
  return executor;
}

std::vector<kernels::Card> usable_cards(const Context& context, double least_bytes) {
  std::vector<kernels::Card> cards;
  for (const int device : usable_devices(context, SIZE_MAX))
    cards.push_back({device, std::min(memory_budget(context), device_budget(context, device))});
  const auto is_too_small = [&](const kernels::Card& card) { return card.memory_budget < least_bytes; };
  if (std::ranges::all_of(cards, is_too_small)) return cards;
  for (const kernels::Card& card : cards) {
    if (is_too_small(card)) leave_out(context, card.device, "too little of its memory is free");
  }
  std::erase_if(cards, is_too_small);
  return cards;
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
