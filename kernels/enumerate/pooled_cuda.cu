// Small state spaces, many to a launch. Each gets a block, which sums its states directly: at this size a
// sort costs more than the few sums that Newton's method asks for.
#include <cub/block/block_reduce.cuh>

#include "core/cuda_support.cuh"
#include "core/launch_pool.hpp"
#include "enumerate/enumerate.hpp"

namespace restock::kernels {
namespace {

struct Query {
  StateView space;  ///< Its cap is the threshold.
  std::uint32_t combinations;
};

__global__ void __launch_bounds__(kBlockThreads)
    pooled_states_kernel(const Query* queries, ContinueSet* results) {
  using Reduce = cub::BlockReduce<ContinueSet, kBlockThreads>;
  __shared__ typename Reduce::TempStorage storage;
  const Query query = queries[blockIdx.x];
  ContinueSet sum{};
  for (std::uint32_t index = threadIdx.x; index < query.combinations; index += kBlockThreads) {
    State state{0, 0.0};
    std::uint32_t rest = index;
    for (int item = 0; item < query.space.items; ++item) {
      const std::uint32_t rungs = query.space.ladders[item].rungs;
      state = query.space.child(item, state, rest % rungs);
      rest /= rungs;
    }
    if (state.rise > query.space.cap) continue;
    const double probability = query.space.visit(state.code).probability;
    sum = sum + ContinueSet{{probability, probability * state.rise}, 1};
  }
  sum = Reduce(storage).Sum(sum);
  if (threadIdx.x == 0) results[blockIdx.x] = sum;
}

struct Request {
  const StateSpace* space;
  double threshold;
  ContinueSet result;
};

struct StatesLane {
  void run(const std::vector<Request*>& requests, int device) {
    RESTOCK_CUDA(cudaSetDevice(device));
    std::vector<Ladder> all_ladders;
    std::vector<double> all_numbers;
    for (const Request* request : requests) {
      const StateSpace& space = *request->space;
      all_ladders.insert(all_ladders.end(), space.ladders.begin(), space.ladders.end());
      for (const auto* table : {&space.rise, &space.log_weight, &space.log_factorial}) {
        all_numbers.insert(all_numbers.end(), table->begin(), table->end());
      }
    }
    ladders.upload(all_ladders);
    numbers.upload(all_numbers);

    std::vector<Query> all_queries;
    const Ladder* ladder = ladders.data();
    const double* number = numbers.data();
    for (const Request* request : requests) {
      const StateSpace& space = *request->space;
      const std::size_t rungs = space.rise.size();
      all_queries.push_back({{ladder, static_cast<int>(space.ladders.size()), number, number + rungs,
                              number + 2 * rungs, request->threshold},
                             static_cast<std::uint32_t>(space.combinations())});
      ladder += space.ladders.size();
      number += 2 * rungs + space.log_factorial.size();
    }
    queries.upload(all_queries);
    results.resize_discarding(requests.size());
    pooled_states_kernel<<<static_cast<unsigned>(requests.size()), kBlockThreads>>>(queries.data(),
                                                                                    results.data());
    RESTOCK_CUDA(cudaGetLastError());
    const std::vector<ContinueSet> sums = results.download();
    for (std::size_t i = 0; i < requests.size(); ++i) requests[i]->result = sums[i];
  }

  Combiner<Request> combiner;
  DeviceBuffer<Ladder> ladders;
  DeviceBuffer<double> numbers;
  DeviceBuffer<Query> queries;
  DeviceBuffer<ContinueSet> results;
};

class PooledStates final : public ContinueSets {
 public:
  PooledStates(StateSpace space, StatesLane& lane, int device)
      : space_(std::move(space)), lane_(lane), device_(device) {}

  ContinueSet up_to(double threshold) override {
    Request request{&space_, threshold, {}};
    lane_.combiner.submit(request,
                          [&](const std::vector<Request*>& requests) { lane_.run(requests, device_); });
    return request.result;
  }

 private:
  StateSpace space_;
  StatesLane& lane_;
  int device_;
};

}  // namespace

std::unique_ptr<ContinueSets> pooled_states_cuda(const StateSpace& space, LaunchPool& pool, int device) {
  return std::make_unique<PooledStates>(space, pool.lane<StatesLane>(device), device);
}

}  // namespace restock::kernels
