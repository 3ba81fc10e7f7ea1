#include <algorithm>
#include <cub/block/block_scan.cuh>
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>
#include <utility>

#include "enumerate/ranking_cuda.cuh"

namespace restock::kernels {
namespace {

// The host knows only an upper bound on each item's states, and launches that many threads. The true counts
// stay on the device, so no step waits for the one before.
struct CountChildren {
  StateView space;
  int item;
  const std::uint32_t* sizes;  ///< Of the list before each item.
  const double* parent_rise;
  std::uint32_t* counts;

  __device__ void operator()(std::size_t parent) const {
    counts[parent] = parent < sizes[item] ? space.child_count(item, parent_rise[parent]) : 0;
  }
};

/// A thread for each child, not each parent, so that the writes are coalesced.
struct MakeChild {
  StateView space;
  int item;
  std::uint32_t* sizes;
  const std::uint32_t* ends;
  const double* parent_rise;
  const std::uint64_t* parent_code;
  double* rise;
  std::uint64_t* code;

  __device__ void operator()(std::size_t index) const {
    const std::uint32_t* end = ends;
    const std::size_t parents = sizes[item];
    if (index >= end[parents - 1]) return;
    if (index == 0) sizes[item + 1] = end[parents - 1];
    const std::size_t parent = count_leading(parents, [=](std::size_t i) { return end[i] <= index; });
    const auto rung = static_cast<std::uint32_t>(index - (parent == 0 ? 0 : end[parent - 1]));
    const State state = space.child(item, {parent_code[parent], parent_rise[parent]}, rung);
    rise[index] = state.rise;
    code[index] = state.code;
  }
};

struct AddSums {
  __device__ VisitSums operator()(VisitSums a, VisitSums b) const { return a + b; }
};

__global__ void __launch_bounds__(kBlockThreads) scan_rows_kernel(VisitSums* sums, std::size_t length) {
  using Scan = cub::BlockScan<VisitSums, kBlockThreads, cub::BLOCK_SCAN_WARP_SCANS>;
  __shared__ typename Scan::TempStorage storage;
  VisitSums* row = sums + blockIdx.x * length;
  VisitSums carried{};
  for (std::size_t first = 0; first < length; first += kBlockThreads) {
    const std::size_t index = first + threadIdx.x;
    VisitSums value = index < length ? row[index] : VisitSums{};
    VisitSums tile;
    Scan(storage).ExclusiveScan(value, value, VisitSums{}, AddSums{}, tile);
    if (index < length) row[index] = carried + value;
    carried = carried + tile;
    __syncthreads();
  }
}

}  // namespace

DeviceRanking::DeviceRanking(const StateSpace& space)
    : view(space.view()),
      ladders_(space.ladders),
      rung_rise_(space.rise),
      log_weight_(space.log_weight),
      log_factorial_(space.log_factorial) {
  view.ladders = ladders_.data();
  view.rise = rung_rise_.data();
  view.log_weight = log_weight_.data();
  view.log_factorial = log_factorial_.data();
  Spare spare;
  list_states(space, spare);
  sort(spare);
}

void DeviceRanking::list_states(const StateSpace& space, Spare& spare) {
  std::vector<double> most{1};
  for (const Ladder& ladder : space.ladders)
    most.push_back(std::min(most.back() * ladder.rungs, space.most_states));
  // CUB 2.0's scan counts in int, and with a 64-bit count later ones spill registers.
  if (most.back() > INT32_MAX) {
    throw LimitError("a GPU enumerates at most 2^31 states",
                     {remedy::use(Setting::kMethod, "split"), remedy::use(Setting::kMethod, "lattice")});
  }
  const auto capacity = static_cast<std::size_t>(most.back());
  for (auto* buffer : {&rise, &spare.rise}) buffer->resize_discarding(capacity);
  for (auto* buffer : {&code, &spare.code}) buffer->resize_discarding(capacity);
  RESTOCK_CUDA(cudaMemset(rise.data(), 0, sizeof(double)));
  RESTOCK_CUDA(cudaMemset(code.data(), 0, sizeof(std::uint64_t)));
  DeviceBuffer<std::uint32_t> sizes(std::vector<std::uint32_t>(most.size(), 1));
  DeviceBuffer<std::uint32_t> ends(capacity);
  // Growing the scratch would wait for the device.
  std::size_t scratch_bytes = 0;
  RESTOCK_CUDA(cub::DeviceScan::InclusiveSum(nullptr, scratch_bytes, ends.data(), ends.data(),
                                             static_cast<int>(capacity)));
  spare.scratch.resize_discarding(scratch_bytes);

  for (int item = 0; item < view.items; ++item) {
    const auto parents = static_cast<int>(most[item]);
    launch_for_each(parents, CountChildren{view, item, sizes.data(), rise.data(), ends.data()});
    run_cub(spare.scratch, [&](void* storage, std::size_t& bytes) {
      return cub::DeviceScan::InclusiveSum(storage, bytes, ends.data(), ends.data(), parents);
    });
    launch_for_each(static_cast<std::size_t>(most[item + 1]),
                    MakeChild{view, item, sizes.data(), ends.data(), rise.data(), code.data(),
                              spare.rise.data(), spare.code.data()});
    std::swap(rise, spare.rise);
    std::swap(code, spare.code);
  }
  const std::size_t count = sizes.at(view.items);
  RESTOCK_EXPECT(count <= capacity);
  // A buffer that shrinks keeps its memory.
  for (auto* buffer : {&rise, &spare.rise}) buffer->resize_discarding(count);
  for (auto* buffer : {&code, &spare.code}) buffer->resize_discarding(count);
}

// States are made in order of code, and the radix sort is stable.
void DeviceRanking::sort(Spare& spare) {
  cub::DoubleBuffer<double> keys(rise.data(), spare.rise.data());
  cub::DoubleBuffer<std::uint64_t> values(code.data(), spare.code.data());
  run_cub(spare.scratch, [&](void* storage, std::size_t& bytes) {
    return cub::DeviceRadixSort::SortPairs(storage, bytes, keys, values, size());
  });
  RESTOCK_CUDA(cudaDeviceSynchronize());
  if (keys.Current() != rise.data()) std::swap(rise, spare.rise);
  if (values.Current() != code.data()) std::swap(code, spare.code);
}

void scan_rows(VisitSums* sums, std::size_t rows, std::size_t length) {
  scan_rows_kernel<<<static_cast<unsigned>(rows), kBlockThreads>>>(sums, length);
  RESTOCK_CUDA(cudaGetLastError());
}

}  // namespace restock::kernels
