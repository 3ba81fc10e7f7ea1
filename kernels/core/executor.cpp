#include "core/executor.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <future>
#include <thread>
#include <vector>

#include "core/expect.hpp"
#include "core/host_device.hpp"

namespace restock::kernels {

void Executor::for_each(std::size_t count, const std::function<void(std::size_t)>& task) const {
  if (threads <= 1 || count <= 1) {
    for (std::size_t i = 0; i < count; ++i) {
      check_cancelled();
      task(i);
    }
    return;
  }
#ifdef __SANITIZE_THREAD__
  // The sanitizer cannot see the prebuilt TBB synchronise, so the same tasks run on plain threads.
  const auto share = [&](std::size_t first) {
    for (std::size_t i = first; i < count; i += threads) {
      if (first == 0) check_cancelled();
      task(i);
    }
  };
  std::vector<std::future<void>> others;
  for (int first = 1; first < threads; ++first)
    others.push_back(std::async(std::launch::async, share, first));
  share(0);
  for (std::future<void>& other : others) other.get();
#else
  const auto caller = std::this_thread::get_id();
  const auto run = [&] {
    // Isolation keeps a waiting thread from starting an unrelated outer task, with all its memory.
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(std::size_t{0}, count, [&](std::size_t i) {
        if (std::this_thread::get_id() == caller) check_cancelled();
        task(i);
      });
    });
  };
  const auto allowed = tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  const int width = std::min(threads, static_cast<int>(allowed));
  if (tbb::this_task_arena::max_concurrency() == width) {
    run();
  } else {
    tbb::task_arena(width).execute(run);
  }
#endif
}

void Executor::for_chunks(std::size_t count, std::size_t chunk_size,
                          const std::function<void(std::size_t, std::size_t, std::size_t)>& task) const {
  RESTOCK_EXPECT(chunk_size > 0);
  for_each(divide_up(count, chunk_size), [&](std::size_t chunk) {
    task(chunk, chunk * chunk_size, std::min(count, (chunk + 1) * chunk_size));
  });
}

}  // namespace restock::kernels
