#include "enumerate/ranking_cpu.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <span>
#include <tuple>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "enumerate/ranking_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void visit_vectors(const StateView& space, const State* states, std::size_t count, double* probability,
                   std::uint32_t* demands) {
  const hn::CappedTag<double, 8> real;
  const hn::RebindToUnsigned<decltype(real)> whole;
  const hn::RebindToSigned<decltype(real)> index;
  const std::size_t lanes = hn::Lanes(real);
  HWY_ALIGN std::uint64_t staged[8];
  for (std::size_t i = 0; i < count; i += lanes) {
    const std::size_t used = std::min(lanes, count - i);
    auto code = hn::Zero(whole);
    if (used == lanes) {
      auto rise_bits = hn::Zero(whole);
      hn::LoadInterleaved2(whole, &states[i].code, code, rise_bits);
    } else {
      for (std::size_t lane = 0; lane < lanes; ++lane) staged[lane] = lane < used ? states[i + lane].code : 0;
      code = hn::Load(whole, staged);
    }
    auto total = hn::Zero(whole);
    auto logarithm = hn::Zero(real);
    for (int item = 0; item < space.items; ++item) {
      const Ladder ladder = space.ladders[item];
      const auto rung =
          hn::And(hn::ShiftRightSame(code, static_cast<int>(ladder.shift)), hn::Set(whole, ladder.mask));
      total = hn::Add(total, rung);
      logarithm = hn::Add(logarithm,
                          hn::GatherIndex(real, space.log_weight + ladder.first, hn::BitCast(index, rung)));
    }
    logarithm = hn::Add(logarithm, hn::GatherIndex(real, space.log_factorial, hn::BitCast(index, total)));
    hn::BlendedStore(hn::Exp(real, logarithm), hn::FirstN(real, used), real, probability + i);
    hn::Store(total, whole, staged);
    for (std::size_t lane = 0; lane < used; ++lane)
      demands[i + lane] = static_cast<std::uint32_t>(staged[lane]);
  }
}

void sort_part(State* states, std::size_t count) {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  // vqsort has no 128-bit keys without vectors.
  std::sort(states, states + count,
            [](State a, State b) { return std::tie(a.rise, a.code) < std::tie(b.rise, b.code); });
#else
  hwy::Sorter()(reinterpret_cast<hwy::uint128_t*>(states), count, hwy::SortAscending());
#endif
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(sort_part);
HWY_EXPORT(visit_vectors);

namespace {

static_assert(std::endian::native == std::endian::little && sizeof(State) == sizeof(hwy::uint128_t));

constexpr std::size_t kParentsPerTask = 4096;
constexpr std::size_t kLeastParallelSort = 1 << 16;

HostBuffer<State> add_item(const StateView& space, int item, const HostBuffer<State>& parents,
                           const Executor& executor) {
  std::vector<std::size_t> starts(divide_up(parents.size(), kParentsPerTask) + 1, 0);
  executor.for_chunks(parents.size(), kParentsPerTask,
                      [&](std::size_t task, std::size_t begin, std::size_t end) {
                        std::size_t children = 0;
                        for (std::size_t i = begin; i < end; ++i)
                          children += space.child_count(item, parents[i].rise);
                        starts[task + 1] = children;
                      });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  HostBuffer<State> children(starts.back());
  executor.for_chunks(parents.size(), kParentsPerTask,
                      [&](std::size_t task, std::size_t begin, std::size_t end) {
                        State* next = children.data() + starts[task];
                        for (std::size_t i = begin; i < end; ++i) {
                          const std::uint32_t count = space.child_count(item, parents[i].rise);
                          for (std::uint32_t rung = 0; rung < count; ++rung)
                            *next++ = space.child(item, parents[i], rung);
                        }
                      });
  return children;
}

/// Moves the states below a sampled median to the front, without a branch, and returns their number.
std::size_t partition_at_median(std::span<State> states) {
  std::array<double, 255> sample{};
  for (std::size_t i = 0; i < sample.size(); ++i)
    sample[i] = states[(i * 0x9E3779B1ULL) % states.size()].rise;
  std::nth_element(sample.begin(), sample.begin() + sample.size() / 2, sample.end());
  const double median = sample[sample.size() / 2];
  std::size_t below = 0;
  for (State& slot : states) {
    const State state = slot;
    slot = states[below];
    states[below] = state;
    below += state.rise < median ? 1 : 0;
  }
  return below;
}

/// No two states share a code, so the order is the same however the work is cut.
void sort_states(std::span<State> states, const Executor& executor) {
  std::vector<std::span<State>> parts{states};
  while (static_cast<int>(parts.size()) < 2 * executor.threads - 1 &&
         states.size() / parts.size() >= kLeastParallelSort) {
    std::vector<std::span<State>> halves(2 * parts.size());
    executor.for_each(parts.size(), [&](std::size_t i) {
      const std::size_t below = parts[i].empty() ? 0 : partition_at_median(parts[i]);
      halves[2 * i] = parts[i].first(below);
      halves[2 * i + 1] = parts[i].subspan(below);
    });
    parts = std::move(halves);
  }
  executor.for_each(parts.size(), [&](std::size_t i) {
    HWY_DYNAMIC_DISPATCH(sort_part)(parts[i].data(), parts[i].size());
  });
}

}  // namespace

HostBuffer<State> rank_states(const StateView& space, const Executor& executor) {
  HostBuffer<State> states(1, State{0, 0.0});
  for (int item = 0; item < space.items; ++item) states = add_item(space, item, states, executor);
  sort_states({states.data(), states.size()}, executor);
  return states;
}

void visit_states(const StateView& space, const State* states, std::size_t count, double* probability,
                  std::uint32_t* demands) {
  HWY_DYNAMIC_DISPATCH(visit_vectors)(space, states, count, probability, demands);
}

}  // namespace restock::kernels
#endif
