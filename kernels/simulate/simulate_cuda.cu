#include <algorithm>
#include <cub/block/block_reduce.cuh>

#include "core/sums_cuda.cuh"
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

struct DrawCount {
  Stream stream;
  InverseView law;
  std::uint64_t first_replication;
  std::uint32_t* counts;

  __device__ void operator()(std::size_t cycle) const {
    counts[cycle] = law(stream.draw(Purpose::kCount, first_replication + cycle, 0).pair(0));
  }
};

/// A flat loop again: a lane whose gamma draw is rejected tries again while the others go on to their next
/// cycles.
struct RecordCycles {
  WalkView walk;
  std::uint32_t threads;
  double* records;

  __device__ void operator()(std::size_t thread) const {
    std::uint32_t attempt = 0;
    for (std::size_t cycle = thread; cycle < walk.cycles;) {
      const WalkEnd end = walk.ends[cycle];
      double gaps = end.waited;
      if (walk.shape.draws_time()) {
        gaps = try_gamma(gaps, walk.stream.draw(Purpose::kTime, walk.first_replication + cycle, attempt));
      }
      walk.shape.record(end, walk.counts[cycle], gaps, records + cycle, walk.cycles);
      attempt = gaps < 0 ? attempt + 1 : 0;
      cycle += gaps < 0 ? 0 : threads;
    }
  }
};

__global__ void __launch_bounds__(kBlockThreads)
    sum_products_kernel(const double* records, std::size_t cycles, const Product* products, double* parts) {
  using Reduce = cub::BlockReduce<double, kBlockThreads>;
  __shared__ typename Reduce::TempStorage storage;
  const Product product = products[blockIdx.y];
  const std::size_t end = smaller(cycles, (blockIdx.x + 1) * kCyclesPerSum);
  double sum = 0;
  for (std::size_t i = blockIdx.x * kCyclesPerSum + threadIdx.x; i < end; i += kBlockThreads) {
    sum += records[product.left * cycles + i] *
           (product.right == Product::kOne ? 1.0 : records[product.right * cycles + i]);
  }
  sum = Reduce(storage).Sum(sum);
  if (threadIdx.x == 0) parts[blockIdx.y * gridDim.x + blockIdx.x] = sum;
}

struct DeviceRule {
  explicit DeviceRule(const WalkRule& rule)
      : count(rule.count.cumulative),
        first(rule.first),
        last(rule.last),
        rise(rule.rise),
        landings(rule.landings) {}

  DeviceBuffer<std::uint64_t> count;
  DeviceBuffer<std::uint32_t> first;
  DeviceBuffer<std::uint32_t> last;
  DeviceBuffer<std::int64_t> rise;
  DeviceBuffer<Landing> landings;
};

/// For blocks of `workers`, each of which would best take `cycles_each`.
std::uint32_t blocks_for(std::uint32_t cycles, std::uint32_t workers, std::uint32_t cycles_each,
                         std::uint32_t multiprocessors) {
  return std::clamp(multiprocessors * kBlocksPerMultiprocessor, divide_up(cycles, workers * cycles_each),
                    divide_up(cycles, workers));
}

void launch_walk(const WalkView& walk, std::uint32_t multiprocessors) {
  if (walk.items <= kMostItemsForThread) {
    const std::uint32_t blocks = blocks_for(walk.cycles, kWalkThreads, kCyclesPerThread, multiprocessors);
    thread_walk_kernel<<<blocks, kWalkThreads, thread_walk_bytes(walk.items)>>>(walk);
  } else {
    const std::size_t warp_bytes = walk.items * sizeof(std::uint32_t);
    const auto warps = static_cast<std::uint32_t>(
        std::min<std::size_t>(kWalkThreads / kWarp, kDynamicSharedBytes / warp_bytes));
    const std::uint32_t blocks = blocks_for(walk.cycles, warps, kCyclesPerWarp, multiprocessors);
    warp_walk_kernel<<<blocks, warps * kWarp, warps * warp_bytes>>>(walk);
  }
  RESTOCK_CUDA(cudaGetLastError());
}

class CudaCycleSampler final : public CycleSampler {
 public:
  CudaCycleSampler(const CycleJob& job, const std::vector<Product>& products, int device)
      : job_(job),
        multiprocessors_(device_attribute(cudaDevAttrMultiProcessorCount, device)),
        customers_(job.customers.entries),
        batches_(job.batches),
        slots_(job.slots),
        stockout_cost_(job.stockout_cost),
        jump_cumulative_(
            {job.jump.cumulative.data(), job.jump.cumulative.data() + job.jump.cumulative.size()}),
        jump_first_row_(job.jump.first_row),
        products_(products),
        demanded_(job.rules.size() * job.slots.size()),
        lost_(demanded_.size()) {
    for (const WalkRule& rule : job.rules) rules_.emplace_back(rule);
    demanded_.zero();
    lost_.zero();
  }

  std::vector<double> sum(std::uint64_t first_replication, std::size_t count) override {
    counts_.resize_discarding(count);
    ends_.resize_discarding(count);
    records_.resize_discarding(rules_.size() * kColumns * count);
    for (std::size_t r = 0; r < rules_.size(); ++r) {
      const WalkView walk = view(r, first_replication, static_cast<std::uint32_t>(count));
      if (walk.shape.draws_count()) {
        launch_for_each(count, DrawCount{job_.stream, job_.rules[r].count.view(rules_[r].count.data()),
                                         first_replication, counts_.data()});
      } else {
        counts_.zero();
      }
      launch_walk(walk, multiprocessors_);
      const std::uint32_t threads =
          kBlockThreads * blocks_for(walk.cycles, kBlockThreads, kCyclesPerThread, multiprocessors_);
      launch_for_each(threads, RecordCycles{walk, threads, records_.data() + r * kColumns * count});
    }
    const dim3 grid(static_cast<unsigned>(divide_up(count, kCyclesPerSum)),
                    static_cast<unsigned>(products_.size()));
    parts_.resize_discarding(std::size_t{grid.x} * grid.y);
    sum_products_kernel<<<grid, kBlockThreads>>>(records_.data(), count, products_.data(), parts_.data());
    RESTOCK_CUDA(cudaGetLastError());
    return sum_rows_(parts_.data(), grid.y, grid.x);
  }

  UnitTotals totals() const override {
    const auto demanded = demanded_.download();
    const auto lost = lost_.download();
    return {{demanded.begin(), demanded.end()}, {lost.begin(), lost.end()}};
  }

 private:
  WalkView view(std::size_t r, std::uint64_t first_replication, std::uint32_t cycles) {
    const auto items = static_cast<std::uint32_t>(slots_.size());
    return {job_.stream,
            job_.rules[r].shape,
            job_.customers.view(customers_.data()),
            batches_.data(),
            items,
            slots_.data(),
            stockout_cost_.data(),
            rules_[r].first.data(),
            rules_[r].last.data(),
            rules_[r].rise.data(),
            {jump_cumulative_.data(), jump_first_row_.data(), rules_[r].landings.data()},
            first_replication,
            cycles,
            counts_.data(),
            ends_.data(),
            demanded_.data() + r * items,
            lost_.data() + r * items};
  }

  const CycleJob& job_;
  std::uint32_t multiprocessors_;
  DeviceBuffer<std::uint32_t> customers_;
  DeviceBuffer<Customer> batches_;
  DeviceBuffer<std::int32_t> slots_;
  DeviceBuffer<double> stockout_cost_;
  DeviceBuffer<std::uint32_t> jump_cumulative_;
  DeviceBuffer<std::uint32_t> jump_first_row_;
  DeviceBuffer<Product> products_;
  DeviceBuffer<unsigned long long> demanded_;
  DeviceBuffer<unsigned long long> lost_;
  std::vector<DeviceRule> rules_;
  DeviceBuffer<std::uint32_t> counts_;
  DeviceBuffer<WalkEnd> ends_;
  DeviceBuffer<double> records_;
  DeviceBuffer<double> parts_;
  RowSummer sum_rows_;
};

}  // namespace

std::unique_ptr<CycleSampler> cycle_sampler_cuda(const CycleJob& job, const std::vector<Product>& products,
                                                 int device) {
  RESTOCK_CUDA(cudaSetDevice(device));
  return std::make_unique<CudaCycleSampler>(job, products, device);
}

}  // namespace restock::kernels
