#include <cub/block/block_reduce.cuh>

#include "enumerate/ranking_cuda.cuh"
#include "split/split.hpp"

namespace restock::kernels {
namespace {

struct HalfView {
  const double* rise;
  const double* probability;
  const std::uint32_t* demands;
  std::size_t size;
};

struct VisitState {
  StateView space;
  const std::uint64_t* code;
  double* probability;
  std::uint32_t* demands;

  __device__ void operator()(std::size_t i) const {
    const Visit visit = space.visit(code[i]);
    probability[i] = visit.probability;
    demands[i] = visit.demands;
  }
};

struct DeviceHalf {
  explicit DeviceHalf(const StateSpace& space) {
    DeviceRanking ranking(space);
    probability.resize_discarding(ranking.size());
    demands.resize_discarding(ranking.size());
    launch_for_each(ranking.size(),
                    VisitState{ranking.view, ranking.code.data(), probability.data(), demands.data()});
    RESTOCK_CUDA(cudaDeviceSynchronize());
    rise = std::move(ranking.rise);
  }

  HalfView view() const { return {rise.data(), probability.data(), demands.data(), rise.size()}; }

  DeviceBuffer<double> rise;
  DeviceBuffer<double> probability;
  DeviceBuffer<std::uint32_t> demands;
};

/// The sums of one span of Y for one n_y. A warp shares a span, so its reads are broadcasts.
struct SumSpan {
  HalfView y;
  std::size_t y_totals;
  std::size_t spans;
  VisitSums* checkpoints;

  __device__ void operator()(std::size_t index) const {
    const std::size_t span = index / y_totals;
    const std::size_t n_y = index % y_totals;
    const std::size_t end = smaller(y.size, (span + 1) * kCudaCheckpointSpacing);
    VisitSums sums{};
    for (std::size_t i = span * kCudaCheckpointSpacing; i < end; ++i) {
      const double probability = y.demands[i] == n_y ? y.probability[i] : 0.0;
      sums = sums + VisitSums{probability, probability * y.rise[i]};
    }
    checkpoints[n_y * spans + span] = sums;
  }
};

/// One x against the last checkpoint before its last partner, and the few partners after that checkpoint.
struct JoinState {
  HalfView x;
  HalfView y;
  std::size_t x_totals;
  std::size_t y_totals;
  std::size_t spans;
  const double* mix;
  const VisitSums* checkpoints;
  double threshold;

  __device__ ContinueSet operator()(std::size_t index) const {
    const std::size_t partners = partner_count(y.rise, y.size, x.rise[index], threshold);
    if (partners == 0) return {};
    const std::size_t span = partners / kCudaCheckpointSpacing;
    const double* weights = mix + x.demands[index];
    VisitSums sums{};
    for (std::size_t n_y = 0; n_y < y_totals; ++n_y) {
      const double weight = weights[n_y * x_totals];
      const VisitSums stored = checkpoints[n_y * spans + span];
      sums = sums + VisitSums{weight * stored.visits, weight * stored.rises};
    }
    for (std::size_t i = span * kCudaCheckpointSpacing; i < partners; ++i) {
      const double weight = weights[y.demands[i] * x_totals] * y.probability[i];
      sums = sums + VisitSums{weight, weight * y.rise[i]};
    }
    return {pair_sums(x.probability[index], x.rise[index], sums), partners};
  }
};

__device__ void store_block_sum(ContinueSet value, ContinueSet* sums) {
  using Reduce = cub::BlockReduce<ContinueSet, kBlockThreads>;
  __shared__ typename Reduce::TempStorage storage;
  const ContinueSet sum = Reduce(storage).Sum(value);
  if (threadIdx.x == 0) sums[blockIdx.x] = sum;
}

__global__ void __launch_bounds__(kBlockThreads) join_kernel(JoinState join, ContinueSet* block_sums) {
  const std::size_t index = std::size_t{blockIdx.x} * kBlockThreads + threadIdx.x;
  store_block_sum(index < join.x.size ? join(index) : ContinueSet{}, block_sums);
}

/// One block. CUB's device-wide reduction spills registers on a type this wide.
__global__ void __launch_bounds__(kBlockThreads)
    total_kernel(const ContinueSet* parts, std::size_t count, ContinueSet* total) {
  ContinueSet sum{};
  for (std::size_t i = threadIdx.x; i < count; i += kBlockThreads) sum = sum + parts[i];
  store_block_sum(sum, total);
}

class CudaSplit final : public ContinueSets {
 public:
  CudaSplit(const SplitSpace& space, int device)
      : device_(device),
        x_(space.x),
        y_(space.y),
        x_totals_(space.x_totals()),
        y_totals_(space.y_totals()),
        spans_(y_.rise.size() / kCudaCheckpointSpacing + 1),
        checkpoints_(spans_ * y_totals_),
        block_sums_(divide_up<std::size_t>(x_.rise.size(), kBlockThreads)),
        result_(1) {
    // n_x runs fastest, because the threads of a warp differ in n_x and agree in n_y.
    std::vector<double> mix(x_totals_ * y_totals_);
    space.fill_mix(mix.data(), 1, x_totals_);
    mix_.upload(mix);
    launch_for_each(checkpoints_.size(), SumSpan{y_.view(), y_totals_, spans_, checkpoints_.data()});
    scan_rows(checkpoints_.data(), y_totals_, spans_);
  }

  ContinueSet up_to(double threshold) override {
    const DeviceScope scope(device_);
    const JoinState join{x_.view(), y_.view(),   x_totals_,           y_totals_,
                         spans_,    mix_.data(), checkpoints_.data(), threshold};
    join_kernel<<<static_cast<unsigned>(block_sums_.size()), kBlockThreads>>>(join, block_sums_.data());
    RESTOCK_CUDA(cudaGetLastError());
    total_kernel<<<1, kBlockThreads>>>(block_sums_.data(), block_sums_.size(), result_.data());
    RESTOCK_CUDA(cudaGetLastError());
    return result_.at(0);
  }

 private:
  int device_;
  DeviceHalf x_;
  DeviceHalf y_;
  std::size_t x_totals_;
  std::size_t y_totals_;
  std::size_t spans_;
  DeviceBuffer<double> mix_;
  DeviceBuffer<VisitSums> checkpoints_;
  DeviceBuffer<ContinueSet> block_sums_;
  DeviceBuffer<ContinueSet> result_;
};

}  // namespace

std::unique_ptr<ContinueSets> split_cuda(const SplitSpace& space, const Executor& executor) {
  const DeviceScope scope(executor);
  return std::make_unique<CudaSplit>(space, *executor.device);
}

}  // namespace restock::kernels
