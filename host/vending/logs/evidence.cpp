// What replays show of the policies, beyond noise.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/statistics.hpp"
#include "restock/logs.hpp"

namespace restock {
namespace {

/// Each policy's cost in blocks of days. A block is a few cycles long, so neighbours are nearly independent.
std::vector<std::vector<double>> block_costs(const std::vector<Replay>& replays) {
  constexpr double kCyclesPerBlock = 2;
  constexpr double kLeastBlockDays = 14;
  std::vector<std::vector<double>> blocks(replays.front().policies.size());
  for (const Replay& replay : replays) {
    if (replay.policies.size() != blocks.size()) throw InputError("the replays must have the same policies");
    std::vector<double> visits;
    for (const ReplayedPolicy& policy : replay.policies) visits.push_back(static_cast<double>(policy.visits));
    std::sort(visits.begin(), visits.end());
    const std::size_t days = replay.policies.front().daily_costs.size();
    const auto count =
        static_cast<std::size_t>(std::max(1.0, std::min(visits[(visits.size() - 1) / 2] / kCyclesPerBlock,
                                                        static_cast<double>(days) / kLeastBlockDays)));
    for (std::size_t p = 0; p < blocks.size(); ++p) {
      const auto first = replay.policies[p].daily_costs.begin();
      for (std::size_t block = 0; block < count; ++block)
        blocks[p].push_back(
            std::accumulate(first + block * days / count, first + (block + 1) * days / count, 0.0));
    }
  }
  return blocks;
}

/// The variance that the model's share of dear losses adds to one policy's total less `ratio` times
/// another's. An error in an item's rate moves both alike.
double model_variance(const std::vector<Replay>& replays, std::size_t own, std::size_t rival, double ratio) {
  double variance = 0;
  for (const Replay& replay : replays) {
    const std::vector<double>& first = replay.policies[own].model_errors;
    const std::vector<double>& second = replay.policies[rival].model_errors;
    for (std::size_t i = 0; i < std::max(first.size(), second.size()); ++i)
      variance +=
          std::pow((i < first.size() ? first[i] : 0) - ratio * (i < second.size() ? second[i] : 0), 2);
  }
  return variance;
}

/// One less the ratio of two policies' totals, by the delta method.
std::optional<Estimate> saving_of(const std::vector<Replay>& replays,
                                  const std::vector<std::vector<double>>& blocks, std::size_t policy,
                                  std::size_t against) {
  const std::vector<double>& own = blocks[policy];
  const std::vector<double>& rival = blocks[against];
  constexpr std::size_t kLeastBlocks = 3;
  const double total = std::accumulate(rival.begin(), rival.end(), 0.0);
  if (own.size() < kLeastBlocks || total == 0) return std::nullopt;
  const double ratio = std::accumulate(own.begin(), own.end(), 0.0) / total;
  double squares = 0;
  for (std::size_t i = 0; i < own.size(); ++i) squares += std::pow(own[i] - ratio * rival[i], 2);
  const auto count = static_cast<double>(own.size());
  const double error = std::hypot(numerics::error_of_mean(squares, count) * count,
                                  std::sqrt(model_variance(replays, policy, against, ratio)));
  return numerics::make_estimate(1 - ratio, error / total, count);
}

}  // namespace

ReplayEvidence weigh_replays(const std::vector<Replay>& replays) {
  if (replays.empty() || replays.front().policies.empty()) throw InputError("there is no replay to weigh");
  const std::vector<ReplayedPolicy>& policies = replays.front().policies;
  const std::vector<std::vector<double>> blocks = block_costs(replays);
  std::vector<double> forecasts(policies.size(), 0.0);
  std::vector<std::size_t> candidates;
  for (std::size_t p = 0; p < policies.size(); ++p) {
    bool is_usable = !policies[p].needs_hindsight;
    for (const Replay& replay : replays) {
      is_usable = is_usable && replay.policies[p].feasible;
      const double forecast = replay.policies[p].forecast_cost;
      forecasts[p] += std::isnan(forecast) ? HUGE_VAL : forecast;
    }
    if (is_usable) candidates.push_back(p);
  }
  const auto named = [&](const char* name) {
    return std::find_if(candidates.begin(), candidates.end(),
                        [&](std::size_t p) { return policies[p].name == name; });
  };

  ReplayEvidence evidence;
  auto reference = named("cycle:optimal");
  if (reference == candidates.end())
    reference = std::find_if(candidates.begin(), candidates.end(),
                             [&](std::size_t p) { return policies[p].policy.kind == Policy::Kind::kCycle; });
  evidence.reference = reference != candidates.end() ? *reference : 0;
  for (std::size_t p = 0; p < blocks.size(); ++p) {
    evidence.fair_costs.push_back(std::accumulate(blocks[p].begin(), blocks[p].end(), 0.0));
    evidence.savings.push_back(saving_of(replays, blocks, p, evidence.reference));
  }
  if (candidates.empty()) return evidence;

  // The model's choice stands until the log refutes it. Several rivals each get a chance by luck, so the bar
  // is higher than 95%.
  constexpr double kWiderInterval = 1.3;
  std::size_t favourite =
      *std::min_element(candidates.begin(), candidates.end(),
                        [&](std::size_t a, std::size_t b) { return forecasts[a] < forecasts[b]; });
  for (const char* name : {"optimal", "learning"}) {
    if (named(name) != candidates.end()) favourite = *named(name);
  }
  evidence.recommended = favourite;
  for (const std::size_t p : candidates) {
    const std::optional<Estimate> saving = saving_of(replays, blocks, p, favourite);
    const bool is_proven = saving && saving->value > kWiderInterval * (saving->value - saving->lower);
    if (is_proven && evidence.fair_costs[p] < evidence.fair_costs[*evidence.recommended])
      evidence.recommended = p;
  }
  return evidence;
}

}  // namespace restock
