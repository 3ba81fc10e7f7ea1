// Checked calls, buffers and launches. Every job keeps to the default stream, so its steps run in order.
#pragma once

#include <cuda_runtime.h>

#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/device.hpp"
#include "core/expect.hpp"
#include "core/host_device.hpp"
#include "core/remedies.hpp"

#define RESTOCK_CUDA(call) ::restock::kernels::check_cuda((call), #call)

namespace restock::kernels {

inline void check_cuda(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  static_cast<void>(cudaGetLastError());  // It must not fail a later call.
  throw DeviceError(std::string("CUDA: ") + cudaGetErrorString(status) + ", in " + call,
                    {remedy::use(Setting::kBackend, "cpu")});
}

/// What this process's buffers hold on a device. A thread's share of the card must not shrink with what its
/// neighbours have taken.
inline std::atomic<std::size_t>& held_bytes(int device) {
  static std::array<std::atomic<std::size_t>, 64> held{};
  return held[device % held.size()];
}

/// Device storage. Unlike `thrust::device_vector` it launches no kernel to initialise or destroy, and it
/// spares each kernel the compilation of Thrust.
template <class T>
class DeviceBuffer {
 public:
  DeviceBuffer() = default;
  explicit DeviceBuffer(std::size_t size) { resize_discarding(size); }
  explicit DeviceBuffer(const std::vector<T>& values) { upload(values); }

  T* data() { return data_.get(); }
  const T* data() const { return data_.get(); }
  std::size_t size() const { return size_; }

  /// Allocates only to grow, so a buffer that is used in a loop is allocated once. One that shrinks keeps its
  /// values.
  void resize_discarding(std::size_t size) {
    if (size > capacity_) {
      data_.reset();
      capacity_ = 0;
      T* memory = nullptr;
      const cudaError_t status = cudaMalloc(&memory, size * sizeof(T));
      if (status == cudaErrorMemoryAllocation) {
        static_cast<void>(cudaGetLastError());  // It must not fail a later call.
        throw DeviceError("out of device memory for " + std::to_string(size * sizeof(T)) + " more bytes",
                          {remedy::lower(Setting::kMemoryBudget), remedy::use(Setting::kBackend, "cpu")});
      }
      check_cuda(status, "cudaMalloc");
      Free release{0, size * sizeof(T)};
      static_cast<void>(cudaGetDevice(&release.device));
      held_bytes(release.device) += release.bytes;
      data_ = {memory, release};
      capacity_ = size;
    }
    size_ = size;
  }

  void upload(const std::vector<T>& values) {
    resize_discarding(values.size());
    if (size_ > 0) RESTOCK_CUDA(cudaMemcpy(data(), values.data(), size_ * sizeof(T), cudaMemcpyHostToDevice));
  }

  void copy_to(T* target, std::size_t first, std::size_t count) const {
    RESTOCK_EXPECT(first + count <= size_);
    if (count > 0)
      RESTOCK_CUDA(cudaMemcpy(target, data() + first, count * sizeof(T), cudaMemcpyDeviceToHost));
  }

  std::vector<T> download() const {
    std::vector<T> values(size_);
    copy_to(values.data(), 0, size_);
    return values;
  }

  T at(std::size_t index) const {
    T value;
    copy_to(&value, index, 1);
    return value;
  }

  void zero() {
    if (size_ > 0) RESTOCK_CUDA(cudaMemset(data(), 0, size_ * sizeof(T)));
  }

 private:
  struct Free {
    int device;
    std::size_t bytes;

    // It fails only after an earlier fault, which a checked call reports.
    void operator()(T* pointer) const {
      static_cast<void>(cudaFree(pointer));
      held_bytes(device) -= bytes;
    }
  };

  std::unique_ptr<T, Free> data_;
  std::size_t capacity_ = 0;
  std::size_t size_ = 0;
};

inline constexpr int kBlockThreads = 256;

template <class Step>
__global__ void __launch_bounds__(kBlockThreads) for_each_kernel(std::size_t count, Step step) {
  const std::size_t index = std::size_t{blockIdx.x} * kBlockThreads + threadIdx.x;
  if (index < count) step(index);
}

/// Runs `step(i)` for each i below `count`, one thread each.
template <class Step>
void launch_for_each(std::size_t count, Step step) {
  if (count == 0) return;
  const auto blocks = static_cast<unsigned>(divide_up<std::size_t>(count, kBlockThreads));
  for_each_kernel<<<blocks, kBlockThreads>>>(count, step);
  RESTOCK_CUDA(cudaGetLastError());
}

/// Runs a CUB device algorithm, given as `call(scratch, bytes)`, after asking it how much scratch it needs.
template <class Call>
void run_cub(DeviceBuffer<unsigned char>& scratch, Call call) {
  std::size_t bytes = 0;
  RESTOCK_CUDA(call(nullptr, bytes));
  scratch.resize_discarding(larger<std::size_t>(bytes, 1));
  RESTOCK_CUDA(call(scratch.data(), bytes));
}

inline int device_attribute(cudaDeviceAttr attribute, int device) {
  int value = 0;
  RESTOCK_CUDA(cudaDeviceGetAttribute(&value, attribute, device));
  return value;
}

}  // namespace restock::kernels
