#include <numeric>

#include "core/flush_denormals.hpp"
#include "enumerate/ranking_cpu.hpp"
#include "split/split_cpu.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "split/split_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Walks x down from `end` to `begin`, so that its partners only grow; each x then costs one dot product.
ContinueSet join_range(const CpuHalves& halves, std::size_t begin, std::size_t end, double threshold) {
  const hn::CappedTag<double, kMixAlignment> real;
  const std::size_t lanes = hn::Lanes(real);
  const CpuHalf& x = halves.x;
  const CpuHalf& y = halves.y;
  const std::size_t width = halves.width;

  std::size_t partners = partner_count(y.rise.data(), y.size(), x.rise[end - 1], threshold);
  partners -= partners % kCpuCheckpointSpacing;
  HostBuffer<double> running(2 * width);
  std::copy_n(halves.checkpoint(partners / kCpuCheckpointSpacing), 2 * width, running.data());

  auto visits = hn::Zero(real);
  auto rises = hn::Zero(real);
  std::uint64_t states = 0;
  for (std::size_t i = end; i-- > begin;) {
    const double x_rise = x.rise[i];
    for (; partners < y.size() && x_rise + y.rise[partners] <= threshold; ++partners) {
      halves.add_partner(partners, running.data());
    }
    states += partners;
    const double* mix = halves.mix.data() + x.demands[i] * width;
    auto partner_visits = hn::Zero(real);
    auto partner_rises = hn::Zero(real);
    for (std::size_t n = 0; n < width; n += lanes) {
      const auto weight = hn::Load(real, mix + n);
      partner_visits = hn::MulAdd(weight, hn::Load(real, running.data() + n), partner_visits);
      partner_rises = hn::MulAdd(weight, hn::Load(real, running.data() + width + n), partner_rises);
    }
    // `pair_sums`, lane by lane.
    const auto probability = hn::Set(real, x.probability[i]);
    visits = hn::MulAdd(probability, partner_visits, visits);
    rises = hn::MulAdd(probability, hn::MulAdd(hn::Set(real, x_rise), partner_visits, partner_rises), rises);
  }
  return {{hn::GetLane(hn::SumOfLanes(real, visits)), hn::GetLane(hn::SumOfLanes(real, rises))}, states};
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(join_range);

namespace {

constexpr std::size_t kStatesPerTask = 16384;

CpuHalf rank_half(const StateSpace& space, const Executor& executor) {
  const HostBuffer<State> states = rank_states(space.view(), executor);
  const std::size_t count = states.size();
  CpuHalf half{HostBuffer<double>(count), HostBuffer<double>(count), HostBuffer<std::uint32_t>(count)};
  executor.for_chunks(count, kStatesPerTask, [&](std::size_t, std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    visit_states(space.view(), &states[begin], end - begin, &half.probability[begin], &half.demands[begin]);
    for (std::size_t i = begin; i < end; ++i) half.rise[i] = states[i].rise;
  });
  return half;
}

class CpuSplit final : public ContinueSets {
 public:
  CpuSplit(const SplitSpace& space, Executor executor) : executor_(std::move(executor)) {
    halves_.x = rank_half(space.x, executor_);
    halves_.y = rank_half(space.y, executor_);
    halves_.width = divide_up(space.y_totals(), kMixAlignment) * kMixAlignment;
    halves_.mix = HostBuffer<double>(space.x_totals() * halves_.width, 0.0);
    space.fill_mix(halves_.mix.data(), halves_.width, 1);
    store_checkpoints();
  }

  ContinueSet up_to(double threshold) override {
    const std::size_t count = partner_count(halves_.x.rise.data(), halves_.x.size(), 0.0, threshold);
    std::vector<ContinueSet> parts(divide_up(count, kStatesPerTask));
    executor_.for_chunks(count, kStatesPerTask, [&](std::size_t task, std::size_t begin, std::size_t end) {
      const FlushDenormals flush;
      parts[task] = HWY_DYNAMIC_DISPATCH(join_range)(halves_, begin, end, threshold);
    });
    return std::accumulate(parts.begin(), parts.end(), ContinueSet{});
  }

 private:
  void store_checkpoints() {
    const std::size_t spans = halves_.y.size() / kCpuCheckpointSpacing;
    const std::size_t row = 2 * halves_.width;
    HostBuffer<double>& sums = halves_.checkpoints;
    sums = HostBuffer<double>((spans + 1) * row, 0.0);
    executor_.for_each(spans, [&](std::size_t span) {
      const FlushDenormals flush;
      for (std::size_t i = 0; i < kCpuCheckpointSpacing; ++i) {
        halves_.add_partner(span * kCpuCheckpointSpacing + i, &sums[(span + 1) * row]);
      }
    });
    for (std::size_t i = row; i < sums.size(); ++i) sums[i] += sums[i - row];
  }

  Executor executor_;
  CpuHalves halves_;
};

}  // namespace

std::unique_ptr<ContinueSets> split_cpu(const SplitSpace& space, const Executor& executor) {
  return std::make_unique<CpuSplit>(space, executor);
}

}  // namespace restock::kernels
#endif
