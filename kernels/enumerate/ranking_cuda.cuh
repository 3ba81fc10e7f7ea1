#pragma once

#include "core/cuda_support.cuh"
#include "enumerate/enumerate.hpp"

namespace restock::kernels {

/// Every state within the cap, in order of rise and then of code, with the tables that weigh them.
class DeviceRanking {
 public:
  explicit DeviceRanking(const StateSpace& space);

  std::size_t size() const { return rise.size(); }

  StateView view;
  DeviceBuffer<double> rise;
  DeviceBuffer<std::uint64_t> code;

 private:
  /// The other side of each item's step, and then of the sort.
  struct Spare {
    DeviceBuffer<double> rise;
    DeviceBuffer<std::uint64_t> code;
    DeviceBuffer<unsigned char> scratch;
  };

  void list_states(const StateSpace& space, Spare& spare);
  void sort(Spare& spare);

  DeviceBuffer<Ladder> ladders_;
  DeviceBuffer<double> rung_rise_;
  DeviceBuffer<double> log_weight_;
  DeviceBuffer<double> log_factorial_;
};

/// Replaces each of `rows` rows of `length` sums by its exclusive running sum. One block scans a row, in a
/// fixed order: the device-wide scan's last bits change from run to run.
void scan_rows(VisitSums* sums, std::size_t rows, std::size_t length);

}  // namespace restock::kernels
