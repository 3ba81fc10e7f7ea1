#include <array>
#include <numeric>

#include "core/expect.hpp"
#include "core/flush_denormals.hpp"
#include "enumerate/ranking_cpu.hpp"

namespace restock::kernels {
namespace {

constexpr std::size_t kChunk = 1024;

class CpuRankedStates final : public RankedStates {
 public:
  CpuRankedStates(StateSpace space, const Executor& executor)
      : space_(std::move(space)),
        states_(rank_states(space_.view(), executor)),
        before_chunk_(states_.size() / kChunk + 1, VisitSums{}) {
    executor.for_each(before_chunk_.size() - 1,
                      [&](std::size_t chunk) { before_chunk_[chunk + 1] = sum(chunk * kChunk, kChunk); });
    std::partial_sum(before_chunk_.begin(), before_chunk_.end(), before_chunk_.begin());
  }

  ContinueSet up_to(double threshold) override {
    RESTOCK_EXPECT(threshold <= space_.cap);
    const std::size_t count =
        count_leading(states_.size(), [&](std::size_t i) { return states_[i].rise <= threshold; });
    const std::size_t chunk = count / kChunk;
    return {before_chunk_[chunk] + sum(chunk * kChunk, count % kChunk), count};
  }

  std::size_t size() const override { return states_.size(); }

  std::vector<State> states(std::size_t first, std::size_t count) const override {
    return {states_.data() + first, states_.data() + first + count};
  }

 private:
  VisitSums sum(std::size_t first, std::size_t count) const {
    const FlushDenormals flush;
    std::array<double, kChunk> probability;
    std::array<std::uint32_t, kChunk> demands;
    visit_states(space_.view(), states_.data() + first, count, probability.data(), demands.data());
    VisitSums sums{};
    for (std::size_t i = 0; i < count; ++i) {
      sums = sums + VisitSums{probability[i], probability[i] * states_[first + i].rise};
    }
    return sums;
  }

  StateSpace space_;
  HostBuffer<State> states_;
  std::vector<VisitSums> before_chunk_;
};

}  // namespace

std::unique_ptr<RankedStates> enumerate_cpu(const StateSpace& space, const Executor& executor) {
  return std::make_unique<CpuRankedStates>(space, executor);
}

}  // namespace restock::kernels
