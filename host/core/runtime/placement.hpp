// Turns a Context into the place where a kernel runs.
#pragma once

#include <optional>
#include <string>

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
};

/// For data that is held on both the host and the executor's device, if it has one.
double memory_budget_on(const Context& context, const kernels::Executor& executor);

/// The number of usable GPUs. With none, `reason` says why.
int count_gpus(std::string& reason);

/// Why the job fits nowhere that the context allows; nothing if it fits.
std::optional<std::string> shortfall(const Context& context, const Demands& demands);

kernels::Executor place(const Context& context, const Demands& demands);
kernels::Executor place_on_cpu(const Context& context);

inline Backend backend_of(const kernels::Executor& executor) {
  return executor.device ? Backend::kCuda : Backend::kCpu;
}

inline kernels::Stream stream_of(const Context& context) { return {context.seed, context.stream}; }

/// Runs independent scenarios side by side, each with its own share of the context.
/// If some throw `InputError`, the first one's is thrown.
void for_each_scenario(const Context& context, std::size_t count,
                       const std::function<void(std::size_t, const Context&)>& scenario);

}  // namespace restock::runtime
