// Sends each scenario of a batch to the transform's kernel or to the methods that take one site at a time.
#pragma once

#include <functional>
#include <span>

#include "restock/batch.hpp"
#include "vending/exact/site_batch.hpp"

namespace restock::vending {

/// A site under one or more visit costs or thresholds. Its scenarios share passes, so their last digits
/// depend on each other; the dearest should come first.
struct Request {
  const Site* site;
  std::span<const kernels::Scenario> scenarios;
};

/// A lone call has nothing to share a launch with, so on the GPU it lists states where the CPU would.
enum class Company { kAlone, kBatch };

/// What becomes of the scenarios, which are numbered through all requests. These are called from any thread.
struct Handlers {
  /// Takes the kernel's answer, and says whether it is final.
  std::function<bool(std::size_t, const Site&, const kernels::Scenario&, const kernels::Answer&,
                     const Provenance&)>
      from_kernel;
  /// Works the scenario out by the other methods. The site has the scenario's fixed cost.
  std::function<void(std::size_t, const Site&, const kernels::Scenario&, const Context&)> by_other_methods;
  std::function<void(std::size_t, const InputError&, std::exception_ptr)> on_error;
};

/// The options and the context are checked.
void run_requests(std::span<const Request> requests, const kernels::Questions& questions,
                  const SolveOptions& options, const Context& context, Company company,
                  const Handlers& handlers);

/// The tolerances and the limit of work, with nothing asked yet.
kernels::Questions questions_for(const SolveOptions& options);

/// Whether a batch of so many sites, which would take one thread so long, gains from the context's GPUs.
bool takes_gpu(double sites, double cpu_seconds, const Context& context);

/// `evaluate` for each scenario. A trigger's threshold or a cycle's length is the scenario's value, and not
/// the policy's.
std::vector<Attempt<Evaluation>> evaluate_requests(std::span<const Request> requests, const Policy& policy,
                                                   const SolveOptions& options, const Context& context,
                                                   Company company = Company::kBatch);

}  // namespace restock::vending
