#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cstddef>
#include <new>

namespace restock::kernels {

/// Vector-aligned storage that is left uninitialised, so that the threads that fill it touch it first.
template <class T>
class HostBuffer {
 public:
  HostBuffer() = default;
  explicit HostBuffer(std::size_t size)
      : data_(hwy::AllocateAligned<T>(std::max<std::size_t>(size, 1))), size_(size) {
    if (!data_) throw std::bad_alloc();
  }
  HostBuffer(std::size_t size, T value) : HostBuffer(size) { std::fill_n(data(), size, value); }

  T* data() { return data_.get(); }
  const T* data() const { return data_.get(); }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }
  std::size_t size() const { return size_; }

 private:
  hwy::AlignedFreeUniquePtr<T[]> data_;
  std::size_t size_ = 0;
};

}  // namespace restock::kernels
