#include <cub/block/block_reduce.cuh>

#include "core/sums_cuda.cuh"

namespace restock::kernels {
namespace {

__global__ void __launch_bounds__(kBlockThreads)
    sum_rows_kernel(const double* values, std::size_t length, double* sums) {
  using Reduce = cub::BlockReduce<double, kBlockThreads>;
  __shared__ typename Reduce::TempStorage storage;
  const double* row = values + blockIdx.x * length;
  double sum = 0;
  for (std::size_t i = threadIdx.x; i < length; i += kBlockThreads) sum += row[i];
  sum = Reduce(storage).Sum(sum);
  if (threadIdx.x == 0) sums[blockIdx.x] = sum;
}

}  // namespace

std::vector<double> RowSummer::operator()(const double* values, std::size_t rows, std::size_t length) {
  sums_.resize_discarding(rows);
  sum_rows_kernel<<<static_cast<unsigned>(rows), kBlockThreads>>>(values, length, sums_.data());
  RESTOCK_CUDA(cudaGetLastError());
  return sums_.download();
}

}  // namespace restock::kernels
