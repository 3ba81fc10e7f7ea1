#include <cub/block/block_reduce.cuh>

#include "enumerate/ranking_cuda.cuh"

namespace restock::kernels {
namespace {

constexpr std::size_t kChunk = 4 * kBlockThreads;

struct RankingView {
  StateView space;
  const double* rise;
  const std::uint64_t* code;
  std::size_t size;

  /// The block's sum over the states of `chunk` that come before `end`; valid in thread 0.
  __device__ VisitSums block_sum(std::size_t chunk, std::size_t end) const {
    using Reduce = cub::BlockReduce<VisitSums, kBlockThreads>;
    __shared__ typename Reduce::TempStorage storage;
    VisitSums sums{};
    end = smaller(end, (chunk + 1) * kChunk);
    for (std::size_t i = chunk * kChunk + threadIdx.x; i < end; i += kBlockThreads) {
      const double probability = space.visit(code[i]).probability;
      sums = sums + VisitSums{probability, probability * rise[i]};
    }
    return Reduce(storage).Sum(sums);
  }
};

__global__ void __launch_bounds__(kBlockThreads) sum_chunks_kernel(RankingView ranking, VisitSums* chunks) {
  const VisitSums sums = ranking.block_sum(blockIdx.x, ranking.size);
  if (threadIdx.x == 0) chunks[blockIdx.x] = sums;
}

__global__ void __launch_bounds__(kBlockThreads)
    continue_set_kernel(RankingView ranking, const VisitSums* before_chunk, double threshold,
                        ContinueSet* result) {
  const double* rise = ranking.rise;
  const std::size_t count = count_leading(ranking.size, [=](std::size_t i) { return rise[i] <= threshold; });
  const VisitSums rest = ranking.block_sum(count / kChunk, count);
  if (threadIdx.x == 0) *result = {before_chunk[count / kChunk] + rest, count};
}

class CudaRankedStates final : public RankedStates {
 public:
  CudaRankedStates(const StateSpace& space, int device)
      : device_(device), ranking_(space), before_chunk_(ranking_.size() / kChunk + 1), result_(1) {
    sum_chunks_kernel<<<static_cast<unsigned>(before_chunk_.size()), kBlockThreads>>>(view(),
                                                                                      before_chunk_.data());
    RESTOCK_CUDA(cudaGetLastError());
    scan_rows(before_chunk_.data(), 1, before_chunk_.size());
  }

  ContinueSet up_to(double threshold) override {
    const DeviceScope scope(device_);
    continue_set_kernel<<<1, kBlockThreads>>>(view(), before_chunk_.data(), threshold, result_.data());
    RESTOCK_CUDA(cudaGetLastError());
    return result_.at(0);
  }

  std::size_t size() const override { return ranking_.size(); }

  std::vector<State> states(std::size_t first, std::size_t count) const override {
    const DeviceScope scope(device_);
    std::vector<double> rise(count);
    std::vector<std::uint64_t> code(count);
    ranking_.rise.copy_to(rise.data(), first, count);
    ranking_.code.copy_to(code.data(), first, count);
    std::vector<State> rows(count);
    for (std::size_t i = 0; i < count; ++i) rows[i] = {code[i], rise[i]};
    return rows;
  }

 private:
  RankingView view() const { return {ranking_.view, ranking_.rise.data(), ranking_.code.data(), size()}; }

  int device_;
  DeviceRanking ranking_;
  DeviceBuffer<VisitSums> before_chunk_;
  DeviceBuffer<ContinueSet> result_;
};

}  // namespace

std::unique_ptr<RankedStates> enumerate_cuda(const StateSpace& space, const Executor& executor) {
  const DeviceScope scope(executor);
  return std::make_unique<CudaRankedStates>(space, *executor.device);
}

}  // namespace restock::kernels
