#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>

#include <cub/device/device_segmented_reduce.cuh>

#include "core/sums_cuda.cuh"

namespace restock::kernels {
namespace {

struct RowStart {
  std::size_t length;

  __host__ __device__ std::size_t operator()(std::size_t row) const { return row * length; }
};

}  // namespace

std::vector<double> RowSummer::operator()(const double* values, std::size_t rows, std::size_t length) {
  sums_.resize_discarding(rows);
  const auto starts =
      thrust::make_transform_iterator(thrust::counting_iterator<std::size_t>(0), RowStart{length});
  run_cub(scratch_, [&](void* storage, std::size_t& bytes) {
    return cub::DeviceSegmentedReduce::Sum(storage, bytes, values, sums_.data(), static_cast<int>(rows),
                                           starts, starts + 1);
  });
  return sums_.download();
}

}  // namespace restock::kernels
