#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>

#include "restock/context.hpp"
#include "transform/transform.hpp"

namespace restock {

class SharedWork {
 public:
  /// What `make` gives, or what it gave before under this key, which must hold all that it depends on.
  /// Two threads that ask at once both compute: waiting would leave one idle.
  template <class Value, class Make>
  std::shared_ptr<const Value> remember(const std::string& key, std::size_t bytes, Make make) {
    if (const auto known = find(key)) return std::static_pointer_cast<const Value>(known);
    auto value = std::make_shared<const Value>(make());
    keep(key, value, bytes);
    return value;
  }

  // Only in a build with CUDA.
  kernels::DeviceLanes& device_lanes();
  std::shared_ptr<kernels::DeviceArena> device_arena();

 private:
  struct Entry {
    std::string key;
    std::shared_ptr<const void> value;
    std::size_t bytes;
  };

  std::shared_ptr<const void> find(const std::string& key);
  void keep(const std::string& key, std::shared_ptr<const void> value, std::size_t bytes);

  std::mutex mutex_;
  std::list<Entry> entries_;  ///< The most recently used first.
  std::unordered_map<std::string_view, std::list<Entry>::iterator> index_;
  std::size_t bytes_ = 0;
  std::shared_ptr<kernels::DeviceLanes> lanes_;
  std::shared_ptr<kernels::DeviceArena> arena_;
};

}  // namespace restock
