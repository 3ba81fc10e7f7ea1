// A batch goes to the GPUs in parts. Each GPU has two lanes, so that one part's copies overlap another's
// kernel. A lane is a stream with its own buffers, and nothing is shared between lanes, so no step waits on
// another stream.
#include <algorithm>
#include <cstring>
#include <map>
#include <mutex>
#include <span>
#include <thread>

#include "core/cuda_support.cuh"
#include "transform/site_solver.hpp"
#include "transform/tile_cuda.cuh"

namespace restock::kernels {
namespace {

constexpr int kLanesPerDevice = 2;
constexpr int kBlocksPerMultiprocessor = 2;
/// A part fills an A100 three times over or more, unless it would take too long.
constexpr std::size_t kLeastCurvesPerPart = 1024;
constexpr std::size_t kMostCurvesPerPart = 4096;
/// A longer launch would trip a display's watchdog, and hold up a cancellation.
constexpr double kMostSecondsPerPart = 0.25;

/// A block takes a curve, and then the next that no block has taken. Its answers do not depend on which block
/// that is.
__global__ void __launch_bounds__(Team::kSize, kBlocksPerMultiprocessor)
    site_kernel(BatchTables batch, unsigned count, unsigned* taken, double* workspaces,
                std::size_t workspace_size) {
  __shared__ unsigned curve;
  int tabled_site = kNoSite;
  while (true) {
    Team::each(1, [&](int) { curve = atomicAdd(taken, 1U); });
    if (curve >= count) return;
    answer_curve(batch, curve, workspaces + blockIdx.x * workspace_size, tabled_site, CudaTile());
  }
}

/// Host memory that the GPU can reach without the CPU's help. It only grows.
class PinnedBuffer {
 public:
  char* reserve(std::size_t bytes) {
    if (bytes > capacity_) {
      data_.reset();
      capacity_ = 0;
      void* memory = nullptr;
      RESTOCK_CUDA(cudaMallocHost(&memory, bytes + bytes / 4));
      data_.reset(static_cast<char*>(memory));
      capacity_ = bytes + bytes / 4;
    }
    return data_.get();
  }
  char* data() const { return data_.get(); }

 private:
  struct Free {
    void operator()(char* pointer) const { static_cast<void>(cudaFreeHost(pointer)); }
  };

  std::unique_ptr<char, Free> data_;
  std::size_t capacity_ = 0;
};

/// Consecutive curves of a batch, and the stretches of its tables that they use.
struct BatchPart {
  BatchPart(const CurveBatch& batch, std::size_t begin, std::size_t end)
      : first_curve(begin),
        curves(end - begin),
        first_item(batch.curves[begin].first_item),
        items(batch.curves[end - 1].first_item + batch.curves[end - 1].items - first_item),
        first_scenario(batch.curves[begin].first_scenario),
        scenarios(batch.curves[end - 1].first_scenario + batch.curves[end - 1].scenarios - first_scenario) {
    for (std::size_t i = begin; i < end; ++i) {
      const CurveParameters& curve = batch.curves[i];
      workspace_size = std::max(workspace_size, Workspace::size(curve.items, curve.rungs));
      for (int j = curve.first_item; j < curve.first_item + curve.items && !batch.sizes.empty(); ++j) {
        const ItemParameters& item = batch.items[j];
        if (item.first_size == kSingleUnits) continue;
        if (sizes == 0) first_size = item.first_size;
        sizes = item.first_size + rungs_of(item.slots, curve.floor) - first_size;
      }
    }
  }

  std::size_t first_curve;
  std::size_t curves;
  std::size_t first_item;
  std::size_t items;
  std::size_t first_scenario;
  std::size_t scenarios;
  std::size_t first_size = 0;
  std::size_t sizes = 0;
  std::size_t workspace_size = 0;
};

class Lane {
 public:
  explicit Lane(int device) : device_(device) {
    RESTOCK_CUDA(cudaSetDevice(device));
    most_blocks_ = kBlocksPerMultiprocessor * device_attribute(cudaDevAttrMultiProcessorCount, device);
    most_core_seconds_ = kMostSecondsPerPart * cuda_speed_in_cores(device);
    RESTOCK_CUDA(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
  }
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  ~Lane() {
    abandon();
    static_cast<void>(cudaStreamDestroy(stream_));
  }

  /// How many of these curves one launch may take. Fewer than the card holds at once would be no quicker.
  std::size_t affordable(std::span<const double> seconds) const {
    std::size_t count = 0;
    for (double sum = 0; count < seconds.size(); ++count) {
      sum += seconds[count];
      if (count >= most_blocks_ && sum > most_core_seconds_) break;
    }
    return count;
  }

  /// Returns at once. The part's answers reach `answers` in `finish`.
  void start(const CurveBatch& batch, const BatchPart& part, double memory_budget, Answer* answers) {
    RESTOCK_CUDA(cudaSetDevice(device_));
    const std::size_t bytes = sizeof(std::uint64_t) + part.curves * sizeof(CurveParameters) +
                              part.items * sizeof(ItemParameters) + part.sizes * sizeof(double) +
                              part.scenarios * sizeof(Scenario);
    char* const packed = staged_input_.reserve(bytes);
    staged_answers_.reserve(part.scenarios * sizeof(Answer));
    input_.resize_discarding(bytes);
    answers_.resize_discarding(part.scenarios);
    const double room = memory_budget / static_cast<double>(sizeof(double) * part.workspace_size);
    const auto blocks = static_cast<unsigned>(
        std::clamp<double>(room, 1, static_cast<double>(std::min(most_blocks_, part.curves))));
    workspaces_.resize_discarding(blocks * part.workspace_size);

    // One copy takes the counter of curves and all tables. The curves' indices then count from the part's own
    // start.
    std::size_t used = sizeof(std::uint64_t);
    std::memset(packed, 0, used);
    const auto pack = [&]<class T>(const std::vector<T>& table, std::size_t first, std::size_t count,
                                   auto rebase) {
      auto* target = reinterpret_cast<T*>(packed + used);
      std::transform(table.begin() + first, table.begin() + first + count, target, rebase);
      used += count * sizeof(T);
      return reinterpret_cast<const T*>(input_.data() + used) - count;
    };
    const auto unchanged = [](auto value) { return value; };
    BatchTables tables{};
    tables.curves = pack(batch.curves, part.first_curve, part.curves, [&](CurveParameters curve) {
      curve.first_item -= static_cast<int>(part.first_item);
      curve.first_scenario -= static_cast<int>(part.first_scenario);
      return curve;
    });
    tables.items = pack(batch.items, part.first_item, part.items, [&](ItemParameters item) {
      if (item.first_size != kSingleUnits) item.first_size -= static_cast<int>(part.first_size);
      return item;
    });
    tables.sizes = pack(batch.sizes, part.first_size, part.sizes, unchanged);
    tables.scenarios = pack(batch.scenarios, part.first_scenario, part.scenarios, unchanged);
    tables.answers = answers_.data();

    target_ = answers + part.first_scenario;
    RESTOCK_CUDA(cudaMemcpyAsync(input_.data(), packed, bytes, cudaMemcpyHostToDevice, stream_));
    site_kernel<<<blocks, Team::kSize, 0, stream_>>>(tables, static_cast<unsigned>(part.curves),
                                                     reinterpret_cast<unsigned*>(input_.data()),
                                                     workspaces_.data(), part.workspace_size);
    RESTOCK_CUDA(cudaGetLastError());
    RESTOCK_CUDA(cudaMemcpyAsync(staged_answers_.data(), answers_.data(), part.scenarios * sizeof(Answer),
                                 cudaMemcpyDeviceToHost, stream_));
  }

  void finish(const Executor& executor) {
    if (target_ == nullptr) return;
    RESTOCK_CUDA(cudaSetDevice(device_));
    wait_for_stream(executor);
    std::memcpy(std::exchange(target_, nullptr), staged_answers_.data(), answers_.size() * sizeof(Answer));
  }

  /// After an error or a cancellation: lets the stream end, and forgets its answers.
  void abandon() {
    target_ = nullptr;
    static_cast<void>(cudaSetDevice(device_));
    static_cast<void>(cudaStreamSynchronize(stream_));
  }

 private:
  /// It sleeps, because the runtime's own wait would spin on a core.
  void wait_for_stream(const Executor& executor) const {
    while (cudaStreamQuery(stream_) == cudaErrorNotReady) {
      executor.check_cancelled();
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
    RESTOCK_CUDA(cudaStreamSynchronize(stream_));
  }

  int device_;
  std::size_t most_blocks_ = 0;
  double most_core_seconds_ = 0;
  cudaStream_t stream_ = nullptr;
  PinnedBuffer staged_input_;
  PinnedBuffer staged_answers_;
  DeviceBuffer<char> input_;
  DeviceBuffer<Answer> answers_;
  DeviceBuffer<double> workspaces_;
  Answer* target_ = nullptr;
};

/// One for each GPU at least, if there are curves enough, and a whole number of rounds over the GPUs.
std::size_t part_count(std::size_t curves, std::size_t devices) {
  const std::size_t rounds =
      std::max({std::size_t{1}, divide_up(curves, devices * kMostCurvesPerPart),
                std::min<std::size_t>(kLanesPerDevice, curves / (devices * kLeastCurvesPerPart))});
  return std::min(curves, rounds * devices);
}

}  // namespace

class DeviceArena {
 public:
  void run(const CurveBatch& batch, const Executor& executor, double memory_budget, Answer* answers) {
    const std::lock_guard lock(mutex_);
    const std::size_t curves = batch.curves.size();
    const std::size_t parts = part_count(curves, executor.devices);
    try {
      for (std::size_t i = 0, begin = 0; begin < curves; ++i) {
        const int device = *executor.device + static_cast<int>(i % executor.devices);
        const auto key = std::pair(device, i / executor.devices % kLanesPerDevice);
        Lane& lane = lanes_.try_emplace(key, device).first->second;
        lane.finish(executor);
        const std::size_t share = divide_up(curves - begin, i < parts ? parts - i : 1);
        const std::size_t end =
            begin +
            lane.affordable(std::span(batch.seconds).subspan(begin, std::min(share, kMostCurvesPerPart)));
        lane.start(batch, BatchPart(batch, begin, end), memory_budget / kLanesPerDevice, answers);
        begin = end;
      }
      for (auto& [key, lane] : lanes_) lane.finish(executor);
    } catch (...) {
      for (auto& [key, lane] : lanes_) lane.abandon();
      throw;
    }
  }

 private:
  std::mutex mutex_;
  std::map<std::pair<int, std::size_t>, Lane> lanes_;
};

std::shared_ptr<DeviceArena> make_device_arena() { return std::make_shared<DeviceArena>(); }

void answer_curves_cuda(const CurveBatch& batch, const Executor& executor, double memory_budget,
                        DeviceArena& arena, Answer* answers) {
  arena.run(batch, executor, memory_budget, answers);
}

}  // namespace restock::kernels
