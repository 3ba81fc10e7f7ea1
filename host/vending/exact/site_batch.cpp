#include "vending/exact/site_batch.hpp"

#include <algorithm>
#include <cmath>

#include "demand/demand_law.hpp"
#include "runtime/shared_work.hpp"

namespace restock::vending {
namespace {

bool is_single_units(const Batches& batches) {
  if (batches.sizes.empty()) return batches.mean == 1;
  return std::all_of(batches.sizes.begin(), batches.sizes.end(),
                     [](const BatchSize& size) { return size.units <= 1 || size.probability == 0; });
}

int floor_of(const Site& site) { return site.floor.value_or(kernels::kNoFloor); }

}  // namespace

SiteSize::SiteSize(const Site& site) {
  suits_kernel = true;
  has_review = site.review.has_value();
  for (const Item& item : site.items) {
    if (site.floor && *site.floor >= item.slots) suits_kernel = false;
    if (item.rate == 0) continue;
    const int own_rungs = kernels::rungs_of(item.slots, floor_of(site));
    ++items;
    rungs += own_rungs;
    states *= site.floor ? item.slots - *site.floor : item.slots + 1;
    if (is_single_units(item.batches)) continue;
    has_batches = true;
    if (own_rungs > kernels::kMostBatchRungs) suits_kernel = false;
  }
  if (items == 0 || rungs > kernels::kMostSiteRungs) suits_kernel = false;
}

// The benchmarks named `calibration` compare these with the clock.
double transform_seconds(const SiteSize& size, const kernels::Questions& questions) {
  constexpr double kSecondsToStart = 2e-5;
  constexpr double kSecondsPerItem = 1.5e-6;
  constexpr double kSecondsPerApproximatedItem = 8e-6;
  constexpr double kSecondsPerRungAndFrequency = 6e-9;
  // The frequencies that the benchmarks' fleet needs, times the tolerance for a threshold, and its root for
  // the optimum.
  constexpr double kOptimumFrequencies = 0.9;
  constexpr double kThresholdFrequencies = 0.2;
  const bool approximates = questions.alpha_g || questions.alpha_ghat;
  double frequencies = questions.optimum ? kOptimumFrequencies / std::sqrt(questions.tolerance) : 0;
  if (approximates || questions.given_threshold) {
    frequencies = std::max(frequencies, kThresholdFrequencies / questions.threshold_tolerance);
  }
  return kSecondsToStart + size.items * (kSecondsPerItem + (approximates ? kSecondsPerApproximatedItem : 0)) +
         kSecondsPerRungAndFrequency * size.rungs * frequencies;
}

void add_site(const Site& site, std::span<const kernels::Scenario> scenarios, bool is_listed,
              kernels::SiteBatch& batch) {
  kernels::SiteParameters parameters{site.lead_time, floor_of(site), static_cast<int>(batch.items.size())};
  for (const Item& item : site.items) {
    if (item.rate == 0) continue;
    const int rungs = kernels::rungs_of(item.slots, parameters.floor);
    batch.items.push_back(
        {item.rate, item.stockout_cost, item.slots, parameters.rungs, kernels::kSingleUnits});
    ++parameters.items;
    parameters.rungs += rungs;
    if (is_single_units(item.batches)) continue;
    const auto [sizes, mean] = demand::purchases_of(item.batches);
    if (sizes.size() == 2) continue;
    const std::size_t first = batch.sizes.size();
    batch.items.back().first_size = static_cast<int>(first);
    batch.sizes.resize(first + rungs, 0.0);
    std::copy_n(sizes.begin(), std::min<std::size_t>(rungs, sizes.size()), &batch.sizes[first]);
    batch.sizes[first] = item.rate / mean;
  }
  parameters.first_scenario = static_cast<int>(batch.scenarios.size());
  parameters.scenarios = static_cast<int>(scenarios.size());
  parameters.is_listed = is_listed;
  parameters.review = site.review.value_or(0);
  batch.scenarios.insert(batch.scenarios.end(), scenarios.begin(), scenarios.end());
  batch.sites.push_back(parameters);
}

std::vector<kernels::Answer> answer_sites(const kernels::SiteBatch& batch, const kernels::Executor& executor,
                                          const Context& context) {
  std::vector<kernels::Answer> answers(batch.scenarios.size());
  if (answers.empty()) return answers;
  const double budget = runtime::memory_budget_on(context, executor);
  if constexpr (kernels::kWithCuda) {
    if (executor.device) {
      kernels::answer_sites_cuda(batch, executor, budget, context.shared->device_arena(), answers.data());
      return answers;
    }
  }
  kernels::answer_sites_cpu(batch, executor, budget, answers.data());
  return answers;
}

Cost cost_of(const kernels::RuleAnswer& rule) {
  Cost cost{rule.cost, rule.lower, rule.upper};
  if (std::isfinite(rule.length)) cost.cycle_length = rule.length;
  if (rule.states >= 0) cost.continue_states = static_cast<std::uint64_t>(rule.states);
  if (rule.shortest < rule.longest) cost.cycle_bounds = {rule.shortest, rule.longest};
  return cost;
}

FixedCycle fixed_cycle_of(const kernels::CycleAnswer& cycle, double lead_time) {
  if (std::isinf(cycle.length)) return {std::nullopt, cycle.cost};
  return {cycle.length, cycle.cost, cycle.length >= lead_time};
}

}  // namespace restock::vending
