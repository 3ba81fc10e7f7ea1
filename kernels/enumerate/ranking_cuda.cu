#include <cub/block/block_scan.cuh>
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>

#include "enumerate/ranking_cuda.cuh"

namespace restock::kernels {
namespace {

struct CountChildren {
  StateView space;
  int item;
  const double* parent_rise;
  std::uint64_t* counts;

  __device__ void operator()(std::size_t parent) const {
    counts[parent] = space.child_count(item, parent_rise[parent]);
  }
};

/// A thread for each child, not each parent, so that the writes are coalesced.
struct MakeChild {
  StateView space;
  int item;
  std::size_t parents;
  const std::uint64_t* ends;
  const double* parent_rise;
  const std::uint64_t* parent_code;
  double* rise;
  std::uint64_t* code;

  __device__ void operator()(std::size_t index) const {
    const std::uint64_t* end = ends;
    const std::size_t parent = count_leading(parents, [=](std::size_t i) { return end[i] <= index; });
    const auto rung = static_cast<std::uint32_t>(index - (parent == 0 ? 0 : end[parent - 1]));
    const State state = space.child(item, {parent_code[parent], parent_rise[parent]}, rung);
    rise[index] = state.rise;
    code[index] = state.code;
  }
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
    Scan(storage).ExclusiveScan(value, value, VisitSums{}, cuda::std::plus<>{}, tile);
    if (index < length) row[index] = carried + value;
    carried = carried + tile;
    __syncthreads();
  }
}

}  // namespace

DeviceRanking::DeviceRanking(const StateSpace& space)
    : view(space.view()),
      rise(std::vector<double>{0.0}),
      code(std::vector<std::uint64_t>{0}),
      ladders_(space.ladders),
      rung_rise_(space.rise),
      log_weight_(space.log_weight),
      log_factorial_(space.log_factorial) {
  view.ladders = ladders_.data();
  view.rise = rung_rise_.data();
  view.log_weight = log_weight_.data();
  view.log_factorial = log_factorial_.data();
  DeviceBuffer<unsigned char> scratch;
  for (int item = 0; item < view.items; ++item) add_item(item, scratch);
  sort(scratch);
}

void DeviceRanking::add_item(int item, DeviceBuffer<unsigned char>& scratch) {
  const std::size_t parents = size();
  const auto count =
      static_cast<std::uint32_t>(parents);  // With a 64-bit count, CUB's scan spills registers.
  if (count != parents)
    throw LimitError("a GPU enumerates at most 2^32 states",
                     {remedy::use(Setting::kMethod, "split"), remedy::use(Setting::kMethod, "lattice")});
  DeviceBuffer<std::uint64_t> ends(parents);
  launch_for_each(parents, CountChildren{view, item, rise.data(), ends.data()});
  run_cub(scratch, [&](void* storage, std::size_t& bytes) {
    return cub::DeviceScan::InclusiveSum(storage, bytes, ends.data(), ends.data(), count);
  });
  const std::size_t children = ends.at(parents - 1);
  DeviceBuffer<double> child_rise(children);
  DeviceBuffer<std::uint64_t> child_code(children);
  launch_for_each(children, MakeChild{view, item, parents, ends.data(), rise.data(), code.data(),
                                      child_rise.data(), child_code.data()});
  RESTOCK_CUDA(cudaDeviceSynchronize());
  rise = std::move(child_rise);
  code = std::move(child_code);
}

// States are made in order of code, and the radix sort is stable.
void DeviceRanking::sort(DeviceBuffer<unsigned char>& scratch) {
  DeviceBuffer<double> other_rise(size());
  DeviceBuffer<std::uint64_t> other_code(size());
  cub::DoubleBuffer<double> keys(rise.data(), other_rise.data());
  cub::DoubleBuffer<std::uint64_t> values(code.data(), other_code.data());
  run_cub(scratch, [&](void* storage, std::size_t& bytes) {
    return cub::DeviceRadixSort::SortPairs(storage, bytes, keys, values, size());
  });
  RESTOCK_CUDA(cudaDeviceSynchronize());
  if (keys.Current() != rise.data()) rise = std::move(other_rise);
  if (values.Current() != code.data()) code = std::move(other_code);
}

void scan_rows(VisitSums* sums, std::size_t rows, std::size_t length) {
  scan_rows_kernel<<<static_cast<unsigned>(rows), kBlockThreads>>>(sums, length);
  RESTOCK_CUDA(cudaGetLastError());
}

}  // namespace restock::kernels
