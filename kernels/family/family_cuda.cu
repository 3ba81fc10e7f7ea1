#include "core/cuda_support.cuh"
#include "family/family.hpp"

namespace restock::kernels {
namespace {

/// Runs are long and few, so small blocks spread them over more multiprocessors.
constexpr int kRunsPerBlock = 32;

__global__ void __launch_bounds__(kRunsPerBlock)
    family_kernel(FamilyView family, Stream stream, AliasView outcomes, std::uint64_t first_run,
                  std::size_t runs, ItemRun* state) {
  const std::size_t run = std::size_t{blockIdx.x} * kRunsPerBlock + threadIdx.x;
  if (run >= runs) return;
  Words words{};
  std::uint32_t drawn = 0;
  family.run(state + run, runs, [&] {
    // Shifting the words along keeps them in registers, which an index would not.
    words = drawn % 4 == 0 ? stream.draw(Purpose::kEvents, first_run + run, drawn / 4)
                           : Words{{words.word[1], words.word[2], words.word[3], 0}};
    ++drawn;
    return outcomes(words.word[0]);
  });
}

}  // namespace

std::vector<ItemRun> run_family_cuda(const FamilyJob& job, std::uint64_t first_run, std::size_t runs,
                                     int device) {
  RESTOCK_CUDA(cudaSetDevice(device));
  const DeviceBuffer<std::uint32_t> outcomes(job.outcomes.entries);
  const DeviceBuffer<Arrival> arrivals(job.arrivals);
  const DeviceBuffer<FamilyItem> items(job.items);
  const DeviceBuffer<PositionYield> yields(job.yields);
  DeviceBuffer<ItemRun> state(job.items.size() * runs);
  const FamilyView family{items.data(),  static_cast<std::uint32_t>(items.size()),
                          yields.data(), arrivals.data(),
                          job.warm_up,   job.length};
  family_kernel<<<static_cast<unsigned>(divide_up<std::size_t>(runs, kRunsPerBlock)), kRunsPerBlock>>>(
      family, job.stream, job.outcomes.view(outcomes.data()), first_run, runs, state.data());
  RESTOCK_CUDA(cudaGetLastError());
  return state.download();
}

}  // namespace restock::kernels
