// Lets the small jobs of many threads share GPU launches and buffers.
#pragma once

#include <chrono>
#include <condition_variable>
#include <exception>
#include <map>
#include <memory>
#include <mutex>
#include <typeindex>
#include <vector>

namespace restock::kernels {

/// Gathers the requests of waiting threads; one of those threads then runs them all.
/// A request's result must not depend on which others it travels with.
template <class Request>
class Combiner {
 public:
  /// Returns once some thread's `run_all(std::vector<Request*>)` has served the request. They run one at a
  /// time.
  template <class RunAll>
  void submit(Request& request, RunAll run_all) {
    std::unique_lock lock(mutex_);
    const std::shared_ptr<Batch> batch = open_;
    batch->requests.push_back(&request);
    if (batch->requests.size() == 1) {
      gathered_.wait_for(lock, kPatience, [&] { return batch->requests.size() >= kWorthALaunch; });
      finished_.wait(lock, [&] { return !running_; });
      open_ = std::make_shared<Batch>();
      running_ = true;
      lock.unlock();
      try {
        run_all(batch->requests);
      } catch (...) {
        batch->failure = std::current_exception();
      }
      lock.lock();
      running_ = false;
      batch->done = true;
      finished_.notify_all();
    } else {
      if (batch->requests.size() == kWorthALaunch) gathered_.notify_one();
      finished_.wait(lock, [&] { return batch->done; });
    }
    if (batch->failure) std::rethrow_exception(batch->failure);
  }

 private:
  static constexpr std::size_t kWorthALaunch = 24;
  static constexpr std::chrono::milliseconds kPatience{2};

  struct Batch {
    std::vector<Request*> requests;
    bool done = false;
    std::exception_ptr failure;
  };

  std::mutex mutex_;
  std::condition_variable gathered_;
  std::condition_variable finished_;
  std::shared_ptr<Batch> open_ = std::make_shared<Batch>();
  bool running_ = false;
};

/// Holds each kernel's combiner and buffers, for each device.
class LaunchPool {
 public:
  template <class Lane>
  Lane& lane(int device) {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<void>& lane = lanes_[{typeid(Lane), device}];
    if (!lane) lane = std::make_shared<Lane>();
    return *static_cast<Lane*>(lane.get());
  }

 private:
  std::mutex mutex_;
  std::map<std::pair<std::type_index, int>, std::shared_ptr<void>> lanes_;
};

}  // namespace restock::kernels
