#include "runtime/side_by_side.hpp"

#include <thread>

#include "runtime/placement.hpp"

namespace restock::runtime {

SideBySide::SideBySide(const Context& context) : context_(context) {
  context_.progress = [this, progress = context.progress,
                       caller = std::this_thread::get_id()](std::optional<double> share) {
    if (progress && std::this_thread::get_id() == caller && !progress(share)) is_cancelled_ = true;
    return !is_cancelled_;
  };
}

void SideBySide::run() {
  kernels::Executor executor = place_on_cpu(context_);
  if (context_.memory_budget > 0 || context_.backend == Backend::kCuda) executor.threads = 1;
  std::vector<std::exception_ptr> errors(parts_.size());
  std::atomic<std::size_t> next = 0;
  executor.for_each(parts_.size(), [&](std::size_t) {
    const std::size_t part = next++;
    try {
      if (part < parts_.size()) parts_[part]();
    } catch (...) {
      errors[part] = std::current_exception();
      next = parts_.size();
    }
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace restock::runtime
