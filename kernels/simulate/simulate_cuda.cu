// Any number of jobs go up in one copy, and share each launch.
#include <algorithm>
#include <cstring>
#include <cub/block/block_reduce.cuh>

#include "core/sums_cuda.cuh"
#include "simulate/looks_cuda.cuh"
#include "simulate/walk_cuda.cuh"

namespace restock::kernels {
namespace {

/// Enough cycles for each thread that the lanes of a warp finish at about the same time. A job that would
/// then leave the card with fewer blocks than this is spread more thinly.
constexpr std::uint32_t kBlocksPerMultiprocessor = 8;
constexpr std::uint32_t kCyclesPerThread = 32;
constexpr std::uint32_t kCyclesPerWarp = 4;
constexpr std::size_t kCyclesPerSum = 16 * kBlockThreads;
constexpr std::size_t kDynamicSharedBytes = kMostItemsOnGpu * sizeof(std::uint32_t);

/// Each walk has so many threads, as in `RunLooks`.
struct DrawCount {
  const WalkView* walks;
  std::uint32_t threads;

  __device__ void operator()(std::size_t index) const {
    const WalkView& walk = walks[index / threads];
    for (std::size_t cycle = index % threads; cycle < walk.cycles; cycle += threads) {
      walk.counts[cycle] =
          walk.shape.draws_count()
              ? walk.count_law(walk.stream.draw(Purpose::kCount, walk.first_replication + cycle, 0).pair(0))
              : 0;
    }
  }
};

/// A flat loop again: a lane whose gamma draw is rejected tries again while the others go on to their next
/// cycles.
struct RecordCycles {
  const WalkView* walks;
  std::uint32_t threads;

  __device__ void operator()(std::size_t index) const {
    const WalkView& walk = walks[index / threads];
    std::uint32_t attempt = 0;
    for (std::size_t cycle = index % threads; cycle < walk.cycles;) {
      const WalkEnd end = walk.ends[cycle];
      double gaps = end.waited;
      if (walk.shape.draws_time()) {
        gaps = try_gamma(gaps, walk.stream.draw(Purpose::kTime, walk.first_replication + cycle, attempt));
      }
      walk.shape.record(end, walk.counts[cycle], gaps, walk.records + cycle, walk.cycles);
      attempt = gaps < 0 ? attempt + 1 : 0;
      cycle += gaps < 0 ? 0 : threads;
    }
  }
};

/// Two columns of records; with no right one, the left is summed by itself.
struct ColumnPair {
  const double* left;
  const double* right;
  std::size_t cycles;
};

__global__ void __launch_bounds__(kBlockThreads) sum_products_kernel(const ColumnPair* pairs, double* parts) {
  using Reduce = cub::BlockReduce<double, kBlockThreads>;
  __shared__ typename Reduce::TempStorage storage;
  const ColumnPair pair = pairs[blockIdx.x];
  const std::size_t end = smaller(pair.cycles, (blockIdx.y + 1) * kCyclesPerSum);
  double sum = 0;
  for (std::size_t i = blockIdx.y * kCyclesPerSum + threadIdx.x; i < end; i += kBlockThreads)
    sum += pair.left[i] * (pair.right == nullptr ? 1.0 : pair.right[i]);
  sum = Reduce(storage).Sum(sum);
  if (threadIdx.x == 0) parts[std::size_t{blockIdx.x} * gridDim.y + blockIdx.y] = sum;
}

/// Hands out the parts of one buffer on the device. Before it has a buffer, it only measures them.
class Packer {
 public:
  template <class T>
  T* room(std::size_t count) {
    constexpr std::size_t kAlignment = 32;
    const std::size_t start =
        std::exchange(used_, divide_up(used_ + count * sizeof(T), kAlignment) * kAlignment);
    return count == 0 || buffer_.size() == 0 ? nullptr : reinterpret_cast<T*>(buffer_.data() + start);
  }

  /// Room that `upload` fills with these values.
  template <class Values>
  auto* copy(const Values& values) {
    using T = std::remove_cvref_t<decltype(*values.data())>;
    if (buffer_.size() > 0 && values.size() > 0) {
      staged_.resize(buffer_.size());
      std::memcpy(&staged_[used_], values.data(), values.size() * sizeof(T));
    }
    return room<T>(values.size());
  }

  /// Takes the room that was measured, and starts again.
  void allocate() { buffer_.resize_discarding(std::exchange(used_, 0)); }
  void upload() { buffer_.upload(staged_); }

 private:
  DeviceBuffer<char> buffer_;
  std::vector<char> staged_;
  std::size_t used_ = 0;
};

/// Walks that one kernel takes.
template <class Walk>
struct Walks {
  std::vector<Walk> all;
  std::uint32_t most_cycles = 0;
  std::uint32_t most_items = 0;

  void add(const Walk& walk, std::size_t cycles, std::size_t items) {
    all.push_back(walk);
    most_cycles = std::max(most_cycles, static_cast<std::uint32_t>(cycles));
    most_items = std::max(most_items, static_cast<std::uint32_t>(items));
  }
  std::uint32_t size() const { return static_cast<std::uint32_t>(all.size()); }
};

class DrawsOnDevice {
 public:
  DrawsOnDevice(std::span<const CycleDraw> draws, int device)
      : draws_(draws), multiprocessors_(device_attribute(cudaDevAttrMultiProcessorCount, device)) {
    constexpr std::size_t kMostCounters = 1 << 24;
    std::size_t tallies = 0;
    for (const CycleDraw& draw : draws) {
      tallies += draw.job->rules.size() * draw.job->slots.size();
      most_cycles_ = std::max(most_cycles_, draw.count);
    }
    look_threads_ = std::clamp<std::size_t>(kMostCounters / tallies, 1, most_cycles_);
    units_.resize_discarding(2 * tallies);
    units_.zero();
    lay_out();
    tables_.allocate();
    scratch_.allocate();
    lay_out();
    tables_.upload();
  }

  std::vector<CycleTotals> run() {
    walk();
    launch_for_each<RunLooks::kLeastBlocks>(looks_.size() * look_threads_,
                                            RunLooks{looks_on_device_, look_threads_});
    const dim3 grid(static_cast<unsigned>(pairs_.size()),
                    static_cast<unsigned>(divide_up(most_cycles_, kCyclesPerSum)));
    DeviceBuffer<double> parts(std::size_t{grid.x} * grid.y);
    sum_products_kernel<<<grid, kBlockThreads>>>(pairs_on_device_, parts.data());
    RESTOCK_CUDA(cudaGetLastError());
    const std::vector<double> sums = RowSummer()(parts.data(), grid.x, grid.y);
    const std::vector<unsigned long long> units = units_.download();

    std::vector<CycleTotals> totals;
    auto sum = sums.begin();
    auto unit = units.begin();
    for (const CycleDraw& draw : draws_) {
      const std::size_t products = draw.products->size();
      const std::size_t tallies = draw.job->rules.size() * draw.job->slots.size();
      totals.push_back(
          {{sum, sum + products}, {{unit, unit + tallies}, {unit + tallies, unit + 2 * tallies}}});
      sum += products;
      unit += 2 * tallies;
    }
    return totals;
  }

 private:
  void lay_out() {
    by_threads_ = by_warps_ = {};
    looks_ = {};
    pairs_.clear();
    unsigned long long* units = units_.data();
    for (const CycleDraw& draw : draws_) {
      lay_out(draw, units);
      units += 2 * draw.job->rules.size() * draw.job->slots.size();
    }
    std::vector<WalkView> walks = by_threads_.all;
    walks.insert(walks.end(), by_warps_.all.begin(), by_warps_.all.end());
    walks_on_device_ = tables_.copy(walks);
    looks_on_device_ = tables_.copy(looks_.all);
    pairs_on_device_ = tables_.copy(pairs_);
  }

  /// `units` has room for those demanded under every rule, and then for those lost.
  void lay_out(const CycleDraw& draw, unsigned long long* units) {
    const CycleJob& job = *draw.job;
    const std::size_t items = job.slots.size();
    WalkView walk{};
    walk.stream = job.stream;
    walk.customers = job.customers.view(tables_.copy(job.customers.entries));
    walk.batches = tables_.copy(job.batches);
    walk.items = static_cast<std::uint32_t>(items);
    walk.slots = tables_.copy(job.slots);
    walk.stockout_cost = tables_.copy(job.stockout_cost);
    walk.jump = {tables_.copy(job.jump.cumulative), tables_.copy(job.jump.first_row), nullptr};
    walk.first_replication = draw.first_replication;
    walk.cycles = static_cast<std::uint32_t>(draw.count);
    std::vector<const double*> columns;
    for (std::size_t r = 0; r < job.rules.size(); ++r) {
      const WalkRule& rule = job.rules[r];
      walk.shape = rule.shape;
      walk.first = tables_.copy(rule.first);
      walk.last = tables_.copy(rule.last);
      walk.rise = tables_.copy(rule.rise);
      walk.jump.landings = tables_.copy(rule.landings);
      walk.count_law = rule.count.view(tables_.copy(rule.count.cumulative));
      walk.records = scratch_.room<double>(kColumns * draw.count);
      walk.demanded = units + r * items;
      walk.lost = walk.demanded + job.rules.size() * items;
      for (int column = 0; column < kColumns; ++column)
        columns.push_back(walk.records == nullptr ? nullptr : walk.records + column * draw.count);
      if (job.is_timed) {
        looks_.add(look_walk(job, walk), draw.count, items);
        continue;
      }
      walk.counts = scratch_.room<std::uint32_t>(draw.count);
      walk.ends = scratch_.room<WalkEnd>(draw.count);
      (items <= kMostItemsForThread ? by_threads_ : by_warps_).add(walk, draw.count, items);
    }
    for (const auto [left, right] : *draw.products)
      pairs_.push_back({columns[left], right == Product::kOne ? nullptr : columns[right], draw.count});
  }

  LookWalk look_walk(const CycleJob& job, const WalkView& walk) {
    const LookView view{walk.stream,
                        walk.shape,
                        job.review,
                        walk.customers,
                        walk.batches,
                        job.before_first_look.view(tables_.copy(job.before_first_look.cumulative)),
                        job.between_looks.view(tables_.copy(job.between_looks.cumulative)),
                        walk.count_law,
                        walk.items,
                        walk.slots,
                        walk.stockout_cost,
                        walk.first,
                        walk.last,
                        walk.rise};
    return {view,         walk.first_replication,
            walk.cycles,  scratch_.room<std::uint32_t>(walk.items * look_threads_),
            walk.records, walk.demanded,
            walk.lost};
  }

  /// Each walk's blocks of `workers`, each of which would best take `cycles_each`.
  std::uint32_t blocks_for(std::uint32_t walks, std::uint32_t cycles, std::uint32_t workers,
                           std::uint32_t cycles_each) const {
    return std::clamp(divide_up(multiprocessors_ * kBlocksPerMultiprocessor, walks),
                      divide_up(cycles, workers * cycles_each), divide_up(cycles, workers));
  }

  void walk() const {
    const std::uint32_t walks = by_threads_.size() + by_warps_.size();
    if (walks == 0) return;
    const std::uint32_t cycles = std::max(by_threads_.most_cycles, by_warps_.most_cycles);
    const std::uint32_t threads = kBlockThreads * blocks_for(walks, cycles, kBlockThreads, kCyclesPerThread);
    launch_for_each(std::size_t{walks} * threads, DrawCount{walks_on_device_, threads});
    if (by_threads_.size() > 0) {
      const dim3 grid(blocks_for(by_threads_.size(), by_threads_.most_cycles, kWalkThreads, kCyclesPerThread),
                      by_threads_.size());
      thread_walk_kernel<<<grid, kWalkThreads, thread_walk_bytes(by_threads_.most_items)>>>(walks_on_device_);
    }
    if (by_warps_.size() > 0) {
      const std::size_t warp_bytes = by_warps_.most_items * sizeof(std::uint32_t);
      const auto warps = static_cast<std::uint32_t>(
          std::min<std::size_t>(kWalkThreads / kWarp, kDynamicSharedBytes / warp_bytes));
      const dim3 grid(blocks_for(by_warps_.size(), by_warps_.most_cycles, warps, kCyclesPerWarp),
                      by_warps_.size());
      warp_walk_kernel<<<grid, warps * kWarp, warps * warp_bytes>>>(walks_on_device_ + by_threads_.size());
    }
    RESTOCK_CUDA(cudaGetLastError());
    launch_for_each(std::size_t{walks} * threads, RecordCycles{walks_on_device_, threads});
  }

  std::span<const CycleDraw> draws_;
  std::uint32_t multiprocessors_;
  std::size_t most_cycles_ = 0;
  std::size_t look_threads_ = 1;
  Packer tables_;
  Packer scratch_;
  DeviceBuffer<unsigned long long> units_;
  Walks<WalkView> by_threads_;
  Walks<WalkView> by_warps_;
  Walks<LookWalk> looks_;
  std::vector<ColumnPair> pairs_;
  const WalkView* walks_on_device_ = nullptr;
  const LookWalk* looks_on_device_ = nullptr;
  const ColumnPair* pairs_on_device_ = nullptr;
};

}  // namespace

std::vector<CycleTotals> draw_cycles_cuda(std::span<const CycleDraw> draws, const Executor& executor) {
  const DeviceScope scope(executor);
  return DrawsOnDevice(draws, *executor.device).run();
}

}  // namespace restock::kernels
