#include "vending/exact/state_space.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "numerics/special.hpp"
#include "vending/survival.hpp"

namespace restock::vending {
namespace {

using Group = std::vector<Rungs>;

constexpr int kCodeBits = 64;
constexpr int kMostRungs = 1 << 27;
/// A floor this far below empty is listed in full, so that the continue states can be counted.
constexpr int kDeepestListedFloor = 64;

// One thread's time for `enumerate` and `split`. The benchmarks named `calibration` compare each sum with the
// clock. They only choose between methods whose times differ manyfold, so a factor of two does no harm.
constexpr double kSecondsToStartListing = 3e-6;
constexpr double kSecondsPerListedState = 4e-8;
constexpr double kSecondsToStartSplit = 1e-5;
constexpr double kSecondsPerHalfState = 5e-8;
constexpr double kSecondsPerProductTerm = 1e-9;
/// Finding a state's partners takes as long as this many terms of its dot product.
constexpr double kTermsPerPartnerSearch = 40;

/// A rung has a rise and a weight, and a demand total has a factorial.
constexpr double kTableBytesPerTotal = 3 * sizeof(double);

int code_bits(const Rungs& rungs) { return std::bit_width(static_cast<unsigned>(rungs.count - 1)); }

template <class Term>
double sum_over(const Group& group, Term term) {
  return std::accumulate(group.begin(), group.end(), 0.0,
                         [&](double sum, const Rungs& rungs) { return sum + term(rungs); });
}

double rate_of(const Group& group) {
  return sum_over(group, [](const Rungs& rungs) { return rungs.item->demand.rate(); });
}

double demand_totals(const Group& group) {
  return 1 + sum_over(group, [](const Rungs& rungs) { return rungs.count - 1; });
}

double combinations_of(const Group& group) {
  double all = 1;
  for (const Rungs& rungs : group) all *= rungs.count;
  return all;
}

bool can_number(const Group& group) { return sum_over(group, code_bits) < kCodeBits; }

/// An upper bound on the states within `span`: an exact count with each fee rounded down to a grid.
double count_states(const Group& group, double span) {
  const double all = combinations_of(group);
  if (all <= 2000 || span <= 0) return all;
  constexpr int kCells = 256;
  std::array<double, kCells + 1> states{1.0};
  for (const Rungs& rungs : group) {
    std::array<double, kCells + 1> rises{};
    const int distinct = std::min(rungs.count, rungs.item->slots + 1);
    for (int k = 0; k < distinct; ++k) {
      rises[static_cast<int>(rungs.item->rise(k) / span * kCells * (1 - kTie))] +=
          k + 1 < distinct ? 1 : rungs.count - k;
    }
    std::array<double, kCells + 1> next{};
    for (int shift = 0; shift <= kCells; ++shift) {
      if (rises[shift] == 0) continue;
      for (int cell = shift; cell <= kCells; ++cell) next[cell] += rises[shift] * states[cell - shift];
    }
    states = next;
  }
  return std::accumulate(states.begin(), states.end(), 0.0);
}

/// Two groups with about equal state counts. The second has the fewer demand totals, for a short dot product.
std::array<Group, 2> halve(Group group) {
  std::stable_sort(group.begin(), group.end(),
                   [](const Rungs& a, const Rungs& b) { return a.count > b.count; });
  std::array<Group, 2> halves;
  std::array<double, 2> log_states{};
  for (const Rungs& rungs : group) {
    const std::size_t lighter = log_states[1] < log_states[0] ? 1 : 0;
    halves[lighter].push_back(rungs);
    log_states[lighter] += std::log(rungs.count);
  }
  if (demand_totals(halves[0]) < demand_totals(halves[1])) std::swap(halves[0], halves[1]);
  return halves;
}

kernels::StateSpace tabulate(const Group& group, double span, const kernels::Executor& executor) {
  kernels::StateSpace space{.cap = span};
  if (executor.device) space.most_states = count_states(group, span);
  const auto totals = static_cast<int>(demand_totals(group));
  for (int n = 0; n < totals; ++n) space.log_factorial.push_back(numerics::log_factorial(n));
  const double rate = rate_of(group);
  auto shift = static_cast<std::uint32_t>(sum_over(group, code_bits));
  for (const Rungs& rungs : group) {
    shift -= code_bits(rungs);
    space.ladders.push_back({static_cast<std::uint32_t>(space.rise.size()),
                             static_cast<std::uint32_t>(rungs.count), shift, (1U << code_bits(rungs)) - 1});
    const double log_share = std::log(rungs.item->demand.rate() / rate);
    for (int k = 0; k < rungs.count; ++k) {
      space.rise.push_back(rungs.item->rise(k));
      space.log_weight.push_back(k * log_share - space.log_factorial[k]);
    }
  }
  return space;
}

/// A count that Poisson demand reaches with at most this chance, by Chernoff's bound
/// log P(N ≥ k) ≤ k − mean + k·log(mean/k). Bernstein's weaker form of it gives the end of the search.
int rare_count(double mean, double chance) {
  if (chance >= 1) return 1;
  const double log_chance = std::log(chance);
  const double enough = mean + std::sqrt(-2 * mean * log_chance) - log_chance + 2;
  return kernels::count_leading(static_cast<int>(std::min<double>(enough, kMostRungs)), [&](int k) {
    return k <= mean || k - mean + k * std::log(mean / k) > log_chance;
  });
}

}  // namespace

StatePlan::StatePlan(const Model& model, double cap, bool every_item)
    : span_(std::max(0.0, model.span(cap))) {
  double least_bits = 0;
  for (const ModelItem& item : model.items) {
    if (!item.matters() && !every_item) {
      omits_items_ = true;
      continue;
    }
    const int count = item.limit_within(span_);
    rungs_.push_back({&item, count, count > item.slots + kDeepestListedFloor});
    least_bits += std::log2(std::min(count, item.slots + 1));
  }
  numberable_ = least_bits < 2 * kCodeBits;
  if (numberable_) cut_endless_items(model);
}

// An item's demand reaches its cut during a cycle with a chance of at most Σ_i S(t_i)·P(N(t_i+1) ≥ cut) +
// S(horizon), since high demand and a lasting cycle are negatively correlated (Harris's inequality).
void StatePlan::cut_endless_items(const Model& model) {
  const double endless = sum_over(rungs_, [](const Rungs& rungs) { return rungs.cut ? 1 : 0; });
  if (endless == 0) return;
  constexpr int kSteps = 12;
  const Survival survival(model, span_);
  const double horizon = survival.horizon(kCutShare / 2);
  std::array<double, kSteps> chance{};
  for (int i = 0; i < kSteps; ++i)
    chance[i] = kCutShare / (2 * kSteps * endless * survival(horizon * i / kSteps));
  for (Rungs& rungs : rungs_) {
    if (!rungs.cut) continue;
    int count = rungs.item->slots + 1;
    for (int i = 0; i < kSteps; ++i) {
      count = std::max(count, rare_count(rungs.item->demand.rate() * horizon * (i + 1) / kSteps, chance[i]));
    }
    rungs.cut = count < rungs.count;
    rungs.count = std::min(count, rungs.count);
    numberable_ = numberable_ && rungs.count < kMostRungs;
  }
}

double StatePlan::customer_rate() const { return rate_of(rungs_); }

bool StatePlan::lists_all(double span) const {
  return !omits_items_ && std::none_of(rungs_.begin(), rungs_.end(), [&](const Rungs& rungs) {
    return rungs.cut && rungs.item->largest_rise() <= span;
  });
}

// ρ is the exponential of a sum of logarithms as large as log n!, so it inherits their absolute rounding.
double StatePlan::relative_error() const {
  constexpr double kRoundingOfSums = 2e-13;
  constexpr double kRoundingOfLogarithm = 1e-15;
  return kCutShare + kRoundingOfSums + kRoundingOfLogarithm * numerics::log_factorial(demand_totals(rungs_));
}

std::optional<runtime::Demands> StatePlan::enumerate_demands() const {
  if (!numberable_ || !can_number(rungs_)) return std::nullopt;
  const double states = count_states(rungs_, span_);
  const double tables = kTableBytesPerTotal * demand_totals(rungs_);
  return runtime::Demands{kSecondsToStartListing + kSecondsPerListedState * states,
                          tables + kernels::kCpuBytesPerState * states,
                          tables + kernels::kCudaBytesPerState * states};
}

std::optional<runtime::Demands> StatePlan::split_demands() const {
  if (!numberable_) return std::nullopt;
  const auto [x, y] = halve(rungs_);
  if (!can_number(x) || !can_number(y)) return std::nullopt;
  const double x_states = count_states(x, span_);
  const double y_states = count_states(y, span_);
  const double width = demand_totals(y) + 8;
  const double kept = kernels::kHalfBytesPerState * (x_states + y_states) +
                      (sizeof(double) * width + kTableBytesPerTotal) * demand_totals(x);
  const double sorted = std::max(x_states, y_states);
  const double checkpoint_bytes = sizeof(kernels::VisitSums) * width * y_states;
  const double product_terms = (x_states + 3 * demand_totals(x)) * (width + kTermsPerPartnerSearch);
  return runtime::Demands{kSecondsToStartSplit + kSecondsPerHalfState * (x_states + y_states) +
                              kSecondsPerProductTerm * product_terms,
                          kept + std::max(kernels::kCpuBytesPerState / 2 * sorted,
                                          checkpoint_bytes / kernels::kCpuCheckpointSpacing),
                          kept + std::max(kernels::kCudaBytesPerState / 2 * sorted,
                                          checkpoint_bytes / kernels::kCudaCheckpointSpacing)};
}

kernels::StateSpace StatePlan::whole(const kernels::Executor& executor) const {
  return tabulate(rungs_, span_, executor);
}

kernels::SplitSpace StatePlan::halves(const kernels::Executor& executor) const {
  const auto [x, y] = halve(rungs_);
  return {tabulate(x, span_, executor), tabulate(y, span_, executor), rate_of(x) / customer_rate(),
          rate_of(y) / customer_rate()};
}

}  // namespace restock::vending
