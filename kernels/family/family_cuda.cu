#include "core/cuda_support.cuh"
#include "family/family.hpp"

namespace restock::kernels {
namespace {

/// Runs are long and few, so small blocks spread them over more multiprocessors.
constexpr int kRunsPerBlock = 32;
/// Of customers times items, for each run. A launch can be neither cancelled nor interrupted, and a display's
/// driver ends one that takes seconds.
constexpr std::uint32_t kMostStepsPerLaunch = 1 << 16;

__global__ void __launch_bounds__(kRunsPerBlock)
    family_kernel(FamilyView family, AliasView outcomes, std::uint64_t first_run, std::size_t runs,
                  std::uint32_t from, std::uint32_t to, ItemRun* state) {
  const std::size_t run = std::size_t{blockIdx.x} * kRunsPerBlock + threadIdx.x;
  if (run >= runs) return;
  Words words{};
  std::uint32_t drawn = from;
  family.advance(first_run + run, from, to, state + run, runs, [&] {
    // Shifting the words along keeps them in registers, which an index would not.
    words = drawn % 4 == 0 ? family.stream.draw(Purpose::kEvents, first_run + run, drawn / 4)
                           : Words{{words.word[1], words.word[2], words.word[3], 0}};
    ++drawn;
    return outcomes(words.word[0]);
  });
}

}  // namespace

std::vector<ItemRun> run_family_cuda(const FamilyJob& job, std::uint64_t first_run, std::size_t runs,
                                     const Executor& executor) {
  RESTOCK_CUDA(cudaSetDevice(*executor.device));
  const DeviceBuffer<std::uint32_t> outcomes(job.outcomes.entries);
  const DeviceBuffer<Arrival> arrivals(job.arrivals);
  const DeviceBuffer<FamilyItem> items(job.items);
  const DeviceBuffer<PositionYield> yields(job.yields);
  DeviceBuffer<ItemRun> state(job.items.size() * runs);
  const FamilyView family{items.data(),  static_cast<std::uint32_t>(items.size()),
                          yields.data(), arrivals.data(),
                          job.warm_up,   job.length,
                          job.stream};
  const auto blocks = static_cast<unsigned>(divide_up<std::size_t>(runs, kRunsPerBlock));
  const std::uint32_t step =
      4 * divide_up(kMostStepsPerLaunch / 4, family.item_count);  // Whole blocks of draws.
  for (std::uint32_t from = 0; from < family.end(); from += step) {
    executor.check_cancelled();
    family_kernel<<<blocks, kRunsPerBlock>>>(family, job.outcomes.view(outcomes.data()), first_run, runs,
                                             from, smaller(from + step, family.end()), state.data());
    RESTOCK_CUDA(cudaGetLastError());
    RESTOCK_CUDA(cudaDeviceSynchronize());
  }
  return state.download();
}

}  // namespace restock::kernels
