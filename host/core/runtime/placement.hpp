// Turns a Context into the place where a kernel runs.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/device.hpp"
#include "core/executor.hpp"
#include "core/philox.hpp"
#include "restock/context.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"

namespace restock::runtime {

struct Demands {
  double cpu_seconds = 0;  ///< A rough estimate for one thread.
  double host_bytes = 0;
  double device_bytes = 0;
  bool is_in_doubles = true;  ///< Otherwise its work is on whole numbers, at which every card is quick.
  bool spreads = false;       ///< Over all the GPUs that the context allows.
};

/// For data that is held on both the host and the executor's device, if it has one.
double memory_budget_on(const Context& context, const kernels::Executor& executor);

/// The number of usable GPUs. With none, `reason` says why.
int count_gpus(std::string& reason);

/// The budget before `divide_context`. Choices of method rest on it, so that they do not depend on the
/// threads.
std::size_t whole_budget(const Context& context);

/// The job fits the whole budget, but not the share that it has while others run.
class ShareTooSmall : public BudgetError {
 public:
  using BudgetError::BudgetError;
};

/// Why the job fits nowhere that the context allows; nothing if it fits. It may throw `ShareTooSmall`.
std::optional<std::string> shortfall(const Context& context, const Demands& demands);

kernels::Executor place(const Context& context, const Demands& demands);
kernels::Executor place_on_cpu(const Context& context);
/// Those GPUs that the context allows which can be used, each with its own budget. It has been checked, and
/// asks for CUDA. One with less than `least_bytes` is left out too, unless all have.
std::vector<kernels::Card> usable_cards(const Context& context, double least_bytes);

inline Backend backend_of(const kernels::Executor& executor) {
  return executor.device ? Backend::kCuda : Backend::kCpu;
}

inline kernels::Stream stream_of(const Context& context) { return {context.seed, context.stream}; }

using Scenario = std::function<void(std::size_t, const Context&)>;

/// Runs independent scenarios side by side, each with its own share of the context. One that needs more
/// memory than that is run again at the end, alone. `on_error` gets each `InputError` while it is being
/// handled, from any thread.
void for_each_scenario(const Context& context, std::size_t count, const Scenario& scenario,
                       const std::function<void(std::size_t, const InputError&)>& on_error);

/// The same, but the first scenario's error is thrown.
void for_each_scenario(const Context& context, std::size_t count, const Scenario& scenario);

/// Tells the context that the CPU takes over, and returns the context for that.
Context fall_back_to_cpu(Context context, const DeviceError& error);

/// Runs `job(context)`, and if a GPU that nobody asked for fails, again on the CPU.
template <class Job>
auto with_cpu_fallback(const Context& context, Job job) {
  if (context.backend != Backend::kAuto && !context.may_use_cpu) return job(context);
  try {
    return job(context);
  } catch (const DeviceError& error) {
    return job(fall_back_to_cpu(context, error));
  }
}

}  // namespace restock::runtime
