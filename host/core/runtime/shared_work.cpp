#include "runtime/shared_work.hpp"

namespace restock {

std::shared_ptr<SharedWork> make_shared_work() { return std::make_shared<SharedWork>(); }

kernels::DeviceLanes& SharedWork::device_lanes() {
  const std::lock_guard lock(mutex_);
  if constexpr (kernels::kWithCuda) {
    if (!lanes_) lanes_ = kernels::make_device_lanes();
  }
  return *lanes_;
}

std::shared_ptr<kernels::DeviceArena> SharedWork::device_arena() {
  const std::lock_guard lock(mutex_);
  if constexpr (kernels::kWithCuda) {
    if (!arena_) arena_ = kernels::make_device_arena();
  }
  return arena_;
}

std::shared_ptr<const void> SharedWork::find(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const auto found = index_.find(key);
  if (found == index_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, found->second);
  return found->second->value;
}

void SharedWork::keep(const std::string& key, std::shared_ptr<const void> value, std::size_t bytes) {
  constexpr std::size_t kMostBytes = 32 << 20;
  const std::lock_guard lock(mutex_);
  if (index_.contains(key)) return;
  entries_.push_front({key, std::move(value), bytes + key.size()});
  index_[entries_.front().key] = entries_.begin();
  bytes_ += entries_.front().bytes;
  while (bytes_ > kMostBytes) {
    bytes_ -= entries_.back().bytes;
    index_.erase(entries_.back().key);
    entries_.pop_back();
  }
}

}  // namespace restock
