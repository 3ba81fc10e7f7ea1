// Sites as the parameters of the transform's kernel, and its answers as the API's results.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "restock/solve.hpp"
#include "runtime/placement.hpp"
#include "transform/transform.hpp"

namespace restock::vending {

/// What decides how a checked site is solved. Only items with demand count.
struct SiteSize {
  SiteSize() = default;
  explicit SiteSize(const Site& site);

  int items = 0;
  double rungs = 0;
  double states = 1;  ///< With all demand beyond empty lumped.
  bool has_batches = false;
  bool has_review = false;
  bool suits_kernel = false;  ///< It is within the kernel's limits, and not at its floor when full.

  bool can_be_listed() const {
    return suits_kernel && (!has_batches || has_review) && states <= kernels::kMostListedStates;
  }
};

/// One thread's time to answer the questions by the transform.
double transform_seconds(const SiteSize& size, const kernels::Questions& questions);

/// Adds a site that suits the kernel. Its own fixed cost gives way to the scenarios'.
void add_site(const Site& site, std::span<const kernels::Scenario> scenarios, bool is_listed,
              kernels::SiteBatch& batch);

/// One for each scenario.
std::vector<kernels::Answer> answer_sites(const kernels::SiteBatch& batch, const kernels::Executor& executor,
                                          const Context& context);

Cost cost_of(const kernels::RuleAnswer& rule);
FixedCycle fixed_cycle_of(const kernels::CycleAnswer& cycle, double lead_time);

}  // namespace restock::vending
