// What this CPU can do at most, in small loops, and each kernel's share of that. All on one thread.
#include <benchmark/benchmark.h>

#include <array>
#include <cmath>

#include "core/host_buffer.hpp"
#include "harness.hpp"
#include "lattice/lattice.hpp"
#include "per/per.hpp"
#include "restock/per.hpp"
#include "split/split.hpp"
#include "transform/horizon.hpp"
#include "transform/nodes.hpp"
#include "transform/pass_cpu.hpp"
#include "vending/engine/packed_curves.hpp"
#include "vending/exact/state_space.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bounds_bench.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::bench::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr int kRounds = 4'000'000;

/// Twelve independent multiply-adds a round, with operands from `load`. Returns how many numbers that made.
template <class Load>
HWY_INLINE double multiply_add(Load load) {
  const hn::CappedTag<double, HWY_HAVE_SCALABLE ? 2 : 8> real;
  volatile double opaque = 0.5;  // DoNotOptimize garbles a double under g++ 12.
  double start = opaque;
  const auto weight = hn::Set(real, start);
  std::array<hn::Vec<decltype(real)>, 12> sums;
  for (auto& sum : sums) sum = hn::Set(real, ++start);
  for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (int k = 0; k < 12; ++k) sums[k] = hn::MulAdd(weight, load(real, round, k, weight), sums[k]);
  }
  for (const auto& sum : sums) start += hn::GetLane(hn::SumOfLanes(real, sum));
  opaque = start;
  return 12.0 * kRounds * static_cast<double>(hn::Lanes(real));
}

double from_registers() {
  return multiply_add([](auto, int, int, auto weight) HWY_ATTR { return weight; });
}

double from_cache(int misalignment) {
  const kernels::HostBuffer<double> numbers(1024, 1.0);
  const double* first = numbers.data() + misalignment;
  return multiply_add([=](auto real, int round, int k, auto)
                          HWY_ATTR { return hn::LoadU(real, first + (round & 7) * 96 + k * 8); });
}

}  // namespace restock::bench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::bench {

HWY_EXPORT(from_registers);
HWY_EXPORT(from_cache);

namespace {

constexpr const char* kMultiplyAdds = "bound, multiply-adds";
constexpr const char* kAlignedLoads = "bound, aligned loads";
constexpr const char* kShiftedLoads = "bound, shifted loads";

/// Chains of plant316's size whose laws fill the lattice, so that the multiply-adds can be counted.
void add_lattice_share() {
  constexpr int kCells = 768;
  constexpr int kTerms = 316;
  kernels::TapChain chain;
  double steps = 0;
  for (int term = 0; term < kTerms; ++term) {
    for (const int shift : {0, 1, 2, 5, 11, 43, 157, 410}) {
      chain.taps.push_back({shift == 0 ? 0.93 : 0.01, 1e-3, shift + (shift > 2 ? term % 7 : 0)});
      steps += kCells - chain.taps.back().shift;
    }
    chain.ends.push_back(chain.taps.size());
  }
  // For each cell and tap: one multiply-add and one load for the spread law, and three and two for the
  // rounded one.
  for (const auto& [name, per_step, bound] : {std::tuple{"share, lattice multiply-adds", 4, kMultiplyAdds},
                                              {"share, lattice loads", 3, kShiftedLoads}}) {
    add_job(name, 20, [=, units = per_step * steps] {
      constexpr std::size_t kNodes = 33;
      std::vector<double> laws(kNodes * kernels::kLatticeRows * kCells);
      kernels::lattice({kCells, kNodes,
                        [&](std::size_t) {
                          return kernels::NodeChains{chain, chain};
                        }},
                       {}, laws.data());
      return units * kNodes;
    });
    add_target(name, bound, bound == kShiftedLoads ? 0.5 : 0);
  }
}

void add_state_shares() {
  const auto model = std::make_shared<const vending::Model>(example_site("study10x15", 222.46, 1, -2));
  const vending::StatePlan plan(*model, 70.6);
  const kernels::SplitSpace space = plan.halves({});
  const auto sets = std::make_shared<std::unique_ptr<kernels::ContinueSets>>();
  const auto x_states = std::make_shared<double>();
  // Each state of one half takes three loads for each demand total of the other. The first repetition also
  // ranks them.
  add_job("share, split's join", 10, [=] {
    if (!*sets) {
      *sets = kernels::split(space, {});
      *x_states = static_cast<double>(kernels::enumerate(space.x, {})->size());
    }
    benchmark::DoNotOptimize((*sets)->up_to(space.x.cap));
    return 3 * *x_states * static_cast<double>(space.y_totals());
  });
  add_target("share, split's join", kAlignedLoads, 0.5);
}

/// One pass of 512 frequencies over the first 40 items of plant316, with its masses and phases. Only the
/// products count: two multiply-adds for each row after an item's first, and four to multiply the item in.
void add_pass_share() {
  add_job("share, the transform's pass", 50, [site = example_site("plant316", 40, 1)]() mutable {
    constexpr int kPasses = 10;
    constexpr kernels::Frequencies kFrequencies{1.0, 15.0, 512};
    site.items.resize(40);
    Sites sites;
    Cases cases;
    cases.add(vending::case_of(site, sites.add(site.items)));
    const Query query;
    const vending::Plan plan = vending::plan_curves({sites, cases, query});
    const kernels::PackedCurves packed =
        vending::pack_curves({sites, cases, query}, {{&plan.curves.front()}});
    const kernels::CurveParameters& parameters = packed.curves.front();
    kernels::HostBuffer<double> memory(kernels::Workspace::size(parameters.items, parameters.rungs));
    const kernels::SiteView view{packed.items.data(),
                                 parameters.items,
                                 nullptr,
                                 site.lead_time,
                                 parameters.floor,
                                 kernels::Workspace(memory.data(), parameters.items, parameters.rungs)};
    kernels::tabulate_site(view);
    kernels::choose_rows(view, kFrequencies.period, 1e-9);
    kernels::discount_rows(view, kFrequencies.tilt);
    const kernels::Pass timed{kFrequencies, kernels::kTile, 12, kernels::kTile};
    kernels::tabulate_nodes(view, timed);
    for (int pass = 0; pass < kPasses; ++pass) kernels::run_pass_cpu(view, timed, {});
    double steps = 0;
    for (int item = 0; item < parameters.items; ++item) steps += 2 * (view.memory.rows[item].count - 1) + 4;
    return steps * kPasses * kernels::kTile * kFrequencies.count;
  });
  add_target("share, the transform's pass", kMultiplyAdds, 0.5);
}

void add_per_share() {
  // A maximum and an addition for each plan, path and period.
  add_job("share, per", 5, [] {
    PerStudy study{.holding_costs = {1}, .replications = 100'000};
    for (int cost = 1; cost <= 1000; ++cost) study.shortage_costs.push_back(cost);
    policy_efficiency(study, on_threads(1));
    return 2.0 * 1000 * 100'000 * study.horizon;
  });
  add_target("share, per", kMultiplyAdds, 0);
}

}  // namespace

void add_bound_jobs() {
  add_job(kMultiplyAdds, 10, [] { return HWY_DYNAMIC_DISPATCH(from_registers)(); });
  add_job(kAlignedLoads, 10, [] { return HWY_DYNAMIC_DISPATCH(from_cache)(0); });
  add_job(kShiftedLoads, 10, [] { return HWY_DYNAMIC_DISPATCH(from_cache)(3); });
  add_pass_share();
  add_lattice_share();
  add_state_shares();
  add_per_share();
}

}  // namespace restock::bench
#endif
