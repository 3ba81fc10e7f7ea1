// Turns a Context into the place where a kernel runs.
#pragma once

#include <optional>
#include <string>

#include "core/executor.hpp"
#include "core/philox.hpp"
#include "restock/context.hpp"

namespace restock::runtime {

struct Demands {
  double cpu_seconds = 0;  ///< A rough estimate for one thread.
  double host_bytes = 0;
  double device_bytes = 0;
};

int thread_count(const Context& context);
double memory_budget(const Context& context);

/// For data that is held on both the host and the executor's device, if it has one.
double memory_budget(const Context& context, const kernels::Executor& executor);

/// The number of usable GPUs. With none, `reason` says why.
int gpu_count(std::string& reason);

/// Throws if the context is out of range, or asks for a GPU that is not there.
void check_context(const Context& context);

/// Why the job fits nowhere that the context allows; nothing if it fits.
std::optional<std::string> shortfall(const Context& context, const Demands& demands);

kernels::Executor place(const Context& context, const Demands& demands);
kernels::Executor place_on_cpu(const Context& context);

inline Backend backend_of(const kernels::Executor& executor) {
  return executor.device ? Backend::kCuda : Backend::kCpu;
}

inline kernels::Stream stream_of(const Context& context) { return {context.seed, context.stream}; }

/// The context of each of several jobs that run side by side: its share of the threads and the memory.
Context divide(Context context, int parts);

/// Runs independent scenarios side by side, each with its own share of the context.
/// If some throw `InputError`, the first one's is thrown.
void for_each_scenario(const Context& context, std::size_t count,
                       const std::function<void(std::size_t, const Context&)>& scenario);

/// Throws `Cancelled` if the caller wants to stop.
void report_progress(const Context& context, std::optional<double> share);

std::string format_bytes(double bytes);

}  // namespace restock::runtime
