// Many sites in one call: the way to solve a fleet, and the only way in which a GPU pays for small sites.
#pragma once

#include <exception>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "restock/simulate.hpp"

namespace restock {

/// One site's result, or the error that it alone had.
template <class Result>
struct Attempt {
  std::optional<Result> result;
  std::string error;           ///< The message; empty with a result.
  std::exception_ptr failure;  ///< The `InputError` itself, with its kind and its remedies.

  explicit operator bool() const { return result.has_value(); }

  /// The result; with none, it throws the site's error.
  const Result& value() const {
    if (!result) std::rethrow_exception(failure);
    return *result;
  }
};

/// `solve` for each site, in their order. A site's bad input, or a limit that it meets, is its own error and
/// stops no other. Bad options or a bad context throw, as do a cancellation and a fault of the machine.
///
/// A site's result depends on neither its neighbours nor the threads, and is that of `solve`, to the byte.
/// `answer_cases`, which this calls, says where it runs.
///
///     for (const Attempt<Solution>& attempt : solve_many(sites, {.tolerance = 1e-3})) {
///       if (attempt) total += attempt.result->optimal.cost.cost_rate;
///     }
RESTOCK_API std::vector<Attempt<Solution>> solve_many(std::span<const Site> sites,
                                                      const SolveOptions& options = {},
                                                      const Context& context = {});

/// `evaluate` for each site, on the terms of `solve_many`.
RESTOCK_API std::vector<Attempt<Evaluation>> evaluate_many(std::span<const Site> sites, const Policy& policy,
                                                           const SolveOptions& options = {},
                                                           const Context& context = {});

/// The same with a policy for each site. There must be as many as there are sites.
RESTOCK_API std::vector<Attempt<Evaluation>> evaluate_many(std::span<const Site> sites,
                                                           std::span<const Policy> policies,
                                                           const SolveOptions& options = {},
                                                           const Context& context = {});

/// The arguments of one `simulate`, with the seed and the stream that its context would have.
struct SimulationCall {
  Site site;
  std::vector<Policy> policies;
  SimulateOptions options;
  std::uint64_t seed = 1;
  std::uint32_t stream = 0;
};

/// `simulate` for each call, with the same digits and on the terms of `solve_many`. With `Backend::kCuda`,
/// thousands of small ones share each launch.
RESTOCK_API std::vector<Attempt<Simulation>> simulate_many(std::span<const SimulationCall> calls,
                                                           const Context& context = {});

/// Whether `Backend::kAuto` would take the GPU for `count` sites like those of `sample`. A job
/// that comes in several parts asks this once, and then names the back end, so that all its results come
/// from the same one.
RESTOCK_API bool gpu_would_pay(std::span<const Site> sample, double count, const SolveOptions& options = {},
                               const Context& context = {});

}  // namespace restock
