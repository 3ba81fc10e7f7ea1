#pragma once

#include "core/cuda_support.cuh"

namespace restock::kernels {

/// The sums of `rows` consecutive rows of `length` numbers, on the host. The order of adding is fixed.
class RowSummer {
 public:
  std::vector<double> operator()(const double* values, std::size_t rows, std::size_t length);

 private:
  DeviceBuffer<double> sums_;
};

}  // namespace restock::kernels
