// Checked calls, buffers and launches. The launches here are on the default stream, so they run in order.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "core/device.hpp"
#include "core/executor.hpp"
#include "core/expect.hpp"
#include "core/host_device.hpp"
#include "core/sound_answer.hpp"

#define RESTOCK_CUDA(call) ::restock::kernels::check_cuda((call), #call)

namespace restock::kernels {

inline void check_cuda(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  static_cast<void>(cudaGetLastError());  // It must not fail a later call.
  throw DeviceError(std::string("CUDA: ") + cudaGetErrorString(status) + ", in " + call,
                    {remedy::use(Setting::kBackend, "cpu")});
}

/// While it lasts, this thread's calls go to one device, and its new buffers come from one arena, if it has
/// one. Then the thread has the device that it had before, which may be that of the program that called us.
class DeviceScope {
 public:
  explicit DeviceScope(int device, std::shared_ptr<DeviceArena> arena = nullptr);
  explicit DeviceScope(const Executor& executor) : DeviceScope(*executor.device, executor.arena) {}
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope();

  /// Memory of this thread's innermost scope. It may outlast the scope.
  static std::shared_ptr<void> allocate(std::size_t bytes);

 private:
  int device_;
  std::shared_ptr<DeviceArena> arena_;
  const DeviceScope* outer_;
  std::optional<int> device_before_;
};

/// Device storage. Unlike `thrust::device_vector` it launches no kernel to initialise or destroy, and it
/// spares each kernel the compilation of Thrust.
template <class T>
class DeviceBuffer {
 public:
  DeviceBuffer() = default;
  explicit DeviceBuffer(std::size_t size) { resize_discarding(size); }
  explicit DeviceBuffer(const std::vector<T>& values) { upload(values); }
  DeviceBuffer(DeviceBuffer&&) noexcept = default;
  DeviceBuffer& operator=(DeviceBuffer&&) noexcept = default;

  T* data() { return static_cast<T*>(data_.get()); }
  const T* data() const { return static_cast<const T*>(data_.get()); }
  std::size_t size() const { return size_; }

  /// Allocates only to grow, so a buffer that is used in a loop is allocated once. One that shrinks keeps its
  /// values.
  void resize_discarding(std::size_t size) {
    if (size > capacity_) {
      data_.reset();
      capacity_ = 0;
      data_ = DeviceScope::allocate(size * sizeof(T));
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
    if constexpr (std::is_same_v<T, double>) {
      for (std::size_t i = 0; i < count; ++i) require_number(target[i]);
    }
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
  std::shared_ptr<void> data_;
  std::size_t capacity_ = 0;
  std::size_t size_ = 0;
};

inline constexpr int kBlockThreads = 256;

template <int kLeastBlocks, class Step>
__global__ void __launch_bounds__(kBlockThreads, kLeastBlocks) for_each_kernel(std::size_t count, Step step) {
  const std::size_t index = std::size_t{blockIdx.x} * kBlockThreads + threadIdx.x;
  if (index < count) step(index);
}

/// Runs `step(i)` for each i below `count`, one thread each. `kLeastBlocks` on a multiprocessor are enough,
/// for a step whose registers the compiler would otherwise spill to make room for more.
template <int kLeastBlocks = 0, class Step>
void launch_for_each(std::size_t count, Step step) {
  if (count == 0) return;
  const auto blocks = static_cast<unsigned>(divide_up<std::size_t>(count, kBlockThreads));
  for_each_kernel<kLeastBlocks><<<blocks, kBlockThreads>>>(count, step);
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
