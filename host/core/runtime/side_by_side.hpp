// Unlike parts of one job, which run at once and may each use all of its threads.
#pragma once

#include <atomic>
#include <functional>
#include <vector>

#include "restock/context.hpp"

namespace restock::runtime {

class SideBySide {
 public:
  explicit SideBySide(const Context& context);

  /// For the parts. Only the caller's thread reaches the job's own `progress`.
  const Context& context() const { return context_; }

  void add(std::function<void()> part) { parts_.push_back(std::move(part)); }

  /// An error stops the later parts, and that of the earliest is thrown. With a memory budget or a GPU, which
  /// the parts would have to share, they run in turn.
  void run();

 private:
  Context context_;
  std::vector<std::function<void()>> parts_;
  std::atomic<bool> is_cancelled_ = false;
};

}  // namespace restock::runtime
