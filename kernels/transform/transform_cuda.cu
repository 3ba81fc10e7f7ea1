// Curves go to the GPUs in parts. Each GPU has two lanes, so that one part's copies and warps overlap
// another's passes. A lane is a stream with its own buffers, and nothing is shared between lanes, so no step
// waits on another stream.
#include <algorithm>
#include <cstring>
#include <map>
#include <mutex>
#include <span>
#include <thread>

#include "core/cuda_support.cuh"
#include "transform/slots_cuda.cuh"

namespace restock::kernels {
namespace {

constexpr int kLanesPerDevice = 2;
/// Twice the warps that it holds at once, and four times the blocks, which evens out unequal passes.
constexpr int kSlotsPerMultiprocessor = 16;
/// A part with fewer would be no quicker.
constexpr int kLeastCurvesPerMultiprocessor = 2;
/// A part fills an A100 or more, unless it would take too long.
constexpr std::size_t kLeastCurvesPerPart = 1024;
constexpr std::size_t kMostCurvesPerPart = 4096;
/// A longer launch would trip a display's watchdog, and hold up a cancellation.
constexpr double kMostSecondsPerPart = 0.25;
/// A lone scenario with the defaults needs four rounds, or up to seven.
constexpr int kRoundsPerLook = 8;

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

/// Consecutive curves, and the stretches of the tables that they use.
struct CurveRange {
  CurveRange(const PackedCurves& packed, std::size_t begin, std::size_t end)
      : first_curve(begin),
        curves(end - begin),
        first_item(packed.curves[begin].first_item),
        items(packed.curves[end - 1].first_item + packed.curves[end - 1].items - first_item),
        first_scenario(packed.curves[begin].first_scenario),
        scenarios(packed.curves[end - 1].first_scenario + packed.curves[end - 1].scenarios - first_scenario) {
    for (std::size_t i = begin; i < end; ++i) {
      const CurveParameters& curve = packed.curves[i];
      workspace_size = std::max(workspace_size, Workspace::size(curve.items, curve.rungs));
      for (int j = curve.first_item; j < curve.first_item + curve.items && !packed.sizes.empty(); ++j) {
        const ItemParameters& item = packed.items[j];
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
  explicit Lane(int device)
      : device_(device),
        multiprocessors_(device_attribute(cudaDevAttrMultiProcessorCount, device)),
        most_core_seconds_(kMostSecondsPerPart * cuda_speed(device).in_doubles) {
    const DeviceScope scope(device);
    staged_counts_.reserve(sizeof(CurveCounts));
    RESTOCK_CUDA(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
  }
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  ~Lane() {
    abandon();
    static_cast<void>(cudaStreamDestroy(stream_));
  }

  bool is_busy() const { return target_ != nullptr; }

  /// How many of these curves one part may take.
  std::size_t affordable(std::span<const double> seconds) const {
    std::size_t count = 0;
    for (double sum = 0; count < seconds.size(); ++count) {
      sum += seconds[count];
      if (count >= kLeastCurvesPerMultiprocessor * multiprocessors_ && sum > most_core_seconds_) break;
    }
    return count;
  }

  /// Returns at once. The part's answers reach `answers` in some call of `carry_on`.
  void start(const PackedCurves& packed, const CurveRange& part, double memory_budget, Answer* answers) {
    const DeviceScope scope(device_);
    const std::size_t bytes = sizeof(CurveCounts) + part.curves * sizeof(CurveParameters) +
                              part.items * sizeof(ItemParameters) + part.sizes * sizeof(double) +
                              part.scenarios * sizeof(Scenario);
    char* const staged = staged_input_.reserve(bytes);
    staged_answers_.reserve(part.scenarios * sizeof(Answer));
    input_.resize_discarding(bytes);
    answers_.resize_discarding(part.scenarios);
    const std::size_t slot_size = Slots::kHeadSize + part.workspace_size;
    const std::size_t most_slots = std::min(kSlotsPerMultiprocessor * multiprocessors_, part.curves);
    const auto slots =
        static_cast<unsigned>(std::clamp(memory_budget / static_cast<double>(sizeof(double) * slot_size), 1.0,
                                         static_cast<double>(most_slots)));
    slot_memory_.resize_discarding(slots * slot_size);

    // One copy takes the counts of curves and all tables. The curves' indices then count from the part's own
    // start.
    std::size_t used = sizeof(CurveCounts);
    std::memset(staged, 0, used);
    const auto pack = [&]<class T>(const std::vector<T>& table, std::size_t first, std::size_t count,
                                   auto rebase) {
      auto* target = reinterpret_cast<T*>(staged + used);
      std::transform(table.begin() + first, table.begin() + first + count, target, rebase);
      used += count * sizeof(T);
      return reinterpret_cast<const T*>(input_.data() + used) - count;
    };
    const auto unchanged = [](auto value) { return value; };
    CurveTables tables{};
    tables.curves = pack(packed.curves, part.first_curve, part.curves, [&](CurveParameters curve) {
      curve.first_item -= static_cast<int>(part.first_item);
      curve.first_scenario -= static_cast<int>(part.first_scenario);
      return curve;
    });
    tables.items = pack(packed.items, part.first_item, part.items, [&](ItemParameters item) {
      if (item.first_size != kSingleUnits) item.first_size -= static_cast<int>(part.first_size);
      return item;
    });
    tables.sizes = pack(packed.sizes, part.first_size, part.sizes, unchanged);
    tables.scenarios = pack(packed.scenarios, part.first_scenario, part.scenarios, unchanged);
    tables.answers = answers_.data();

    slots_ = {tables,
              static_cast<unsigned>(part.curves),
              reinterpret_cast<CurveCounts*>(input_.data()),
              slot_memory_.data(),
              slot_size,
              slots};
    target_ = answers + part.first_scenario;
    is_fetching_ = false;
    looks_left_ = (kMostPasses + 1) * part.scenarios;
    RESTOCK_CUDA(cudaMemcpyAsync(input_.data(), staged, bytes, cudaMemcpyHostToDevice, stream_));
    queue_rounds(true);
  }

  /// Returns at once, with false if the stream is still at work. Otherwise it queues more rounds, or the
  /// answers' way back, or hands them over.
  bool carry_on() {
    const cudaError_t status = cudaStreamQuery(stream_);
    if (status == cudaErrorNotReady) return false;
    check_cuda(status, "cudaStreamQuery");
    const DeviceScope scope(device_);
    const std::size_t bytes = answers_.size() * sizeof(Answer);
    if (is_fetching_) {
      std::memcpy(std::exchange(target_, nullptr), staged_answers_.data(), bytes);
    } else if (reinterpret_cast<const CurveCounts*>(staged_counts_.data())->answered < slots_.curves) {
      if (looks_left_-- == 0) refuse_answer("never came");
      queue_rounds(false);
    } else {
      RESTOCK_CUDA(
          cudaMemcpyAsync(staged_answers_.data(), answers_.data(), bytes, cudaMemcpyDeviceToHost, stream_));
      is_fetching_ = true;
    }
    return true;
  }

  /// After an error or a cancellation: lets the stream end, and forgets its answers.
  void abandon() {
    target_ = nullptr;
    static_cast<void>(cudaStreamSynchronize(stream_));
  }

 private:
  void queue_rounds(bool are_first) {
    for (int round = 0; round < kRoundsPerLook; ++round) {
      launch_site_kernel(slots_, are_first && round == 0, stream_);
      launch_pass_kernel(slots_, stream_);
    }
    RESTOCK_CUDA(cudaMemcpyAsync(staged_counts_.data(), slots_.counts, sizeof(CurveCounts),
                                 cudaMemcpyDeviceToHost, stream_));
  }

  int device_;
  std::size_t multiprocessors_;
  double most_core_seconds_;
  cudaStream_t stream_ = nullptr;
  PinnedBuffer staged_input_;
  PinnedBuffer staged_counts_;
  PinnedBuffer staged_answers_;
  DeviceBuffer<char> input_;
  DeviceBuffer<Answer> answers_;
  DeviceBuffer<double> slot_memory_;
  Slots slots_{};
  Answer* target_ = nullptr;
  bool is_fetching_ = false;
  std::size_t looks_left_ = 0;  ///< Enough for every scenario to lead in turn.
};

/// One for each GPU at least, if there are curves enough, and a whole number of rounds over the GPUs.
std::size_t part_count(std::size_t curves, std::size_t devices) {
  const std::size_t rounds =
      std::max({std::size_t{1}, divide_up(curves, devices * kMostCurvesPerPart),
                std::min<std::size_t>(kLanesPerDevice, curves / (devices * kLeastCurvesPerPart))});
  return std::min(curves, rounds * devices);
}

}  // namespace

class DeviceLanes {
 public:
  void run(const PackedCurves& packed, std::span<const Card> cards, const Executor& executor,
           Answer* answers) {
    const std::lock_guard lock(mutex_);
    try {
      deal_parts(packed, cards, executor, answers);
    } catch (...) {
      for (auto& [key, lane] : lanes_) lane.abandon();
      throw;
    }
  }

 private:
  /// Whichever lane is free takes the next part, so a quick card takes more than a slow one.
  void deal_parts(const PackedCurves& packed, std::span<const Card> cards, const Executor& executor,
                  Answer* answers) {
    const std::size_t curves = packed.curves.size();
    const std::size_t share = divide_up(curves, part_count(curves, cards.size()));
    std::size_t dealt = 0;
    while (true) {
      bool is_busy = false;
      bool has_moved = false;
      for (std::size_t i = 0; i < kLanesPerDevice * cards.size(); ++i) {
        const Card& card = cards[i % cards.size()];
        Lane& lane = lanes_.try_emplace({card.device, i / cards.size()}, card.device).first->second;
        has_moved = (lane.is_busy() && lane.carry_on()) || has_moved;
        if (!lane.is_busy() && dealt < curves) {
          const std::size_t count =
              lane.affordable(std::span(packed.seconds).subspan(dealt, std::min(share, curves - dealt)));
          lane.start(packed, CurveRange(packed, dealt, dealt + count), card.memory_budget / kLanesPerDevice,
                     answers);
          dealt += count;
        }
        is_busy = is_busy || lane.is_busy();
      }
      if (!is_busy) return;
      executor.check_cancelled();
      // The runtime's own wait would spin on a core.
      if (!has_moved) std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
  }

  std::mutex mutex_;
  std::map<std::pair<int, std::size_t>, Lane> lanes_;
};

std::shared_ptr<DeviceLanes> make_device_lanes() { return std::make_shared<DeviceLanes>(); }

void answer_curves_cuda(const PackedCurves& packed, std::span<const Card> cards, const Executor& executor,
                        DeviceLanes& lanes, Answer* answers) {
  if (!packed.curves.empty()) lanes.run(packed, cards, executor, answers);
}

}  // namespace restock::kernels
