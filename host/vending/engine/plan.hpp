// Which cases share a curve, and which way each curve goes. It is a pure function of the job.
#pragma once

#include "vending/engine/job.hpp"
#include "vending/engine/methods.hpp"

namespace restock::vending {

/// Cases whose units of time and money can be changed so that only their visit costs and values differ.
struct Curve {
  std::size_t site;
  /// Of its cases, in falling order of their values and then their costs.
  std::span<const std::size_t> rows;
  SiteSize size;
  kernels::Questions questions;
  Route route = Route::kOtherMethods;
};

struct Plan {
  std::vector<std::size_t> rows;  ///< The curves' rows point here.
  std::vector<Curve> curves;      ///< Those of one site and floor are consecutive. They have no route yet.
};

Plan plan_curves(const Job& job);

/// Gives each curve its route. The executor lends its threads, and changes nothing.
void plan_routes(const Job& job, const Hardware& hardware, const kernels::Executor& on_cpu, Plan& plan);

/// What the kernel is asked about a solve, or with a policy about its evaluation.
kernels::Questions questions_of(const Query& query, const Policy* policy, Job::Purpose purpose);

/// A case in the units of its curve, where both scales are 1.
kernels::Scenario scenario_of(const Job& job, std::size_t row);

/// About how long one core takes for it in the kernel.
double seconds_of(const Curve& curve);

}  // namespace restock::vending
