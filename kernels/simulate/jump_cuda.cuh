// A warp's jump. Each lane draws the counts of a stretch of items.
#pragma once

#include "simulate/jump.hpp"

namespace restock::kernels {

inline constexpr int kWarp = 32;
inline constexpr unsigned kAllLanes = ~0U;

struct JumpView {
  const std::uint32_t* cumulative;
  const std::uint32_t* first_row;
  const Landing* landings;  ///< Null if the rule makes no jump.

  __device__ std::uint32_t count(std::uint32_t item, std::uint32_t word) const {
    const std::uint32_t* rows = first_row + item / kItemsPerGroup;
    const std::uint32_t* column = cumulative + rows[0] * kItemsPerGroup + item % kItemsPerGroup;
    return count_leading(rows[1] - rows[0],
                         [=](std::uint32_t row) { return column[row * kItemsPerGroup] < word; });
  }

  __device__ const Landing* landing(std::uint32_t item, std::uint32_t count) const {
    return landings + (first_row[item / kItemsPerGroup] + count) * kItemsPerGroup + item % kItemsPerGroup;
  }
};

class WarpJump {
 public:
  /// `counts` is in shared memory, and gets each item's customers.
  __device__ WarpJump(const JumpView& jump, const Stream& stream, std::uint64_t replication,
                      std::uint32_t items, std::uint32_t* counts)
      : jump_(jump),
        stream_(stream),
        replication_(replication),
        items_(items),
        counts_(counts),
        stretch_(4 * divide_up<std::uint32_t>(items, 4 * kWarp)),
        lane_(threadIdx.x % kWarp) {}

  /// Every lane gets the same result.
  __device__ JumpEnd run(std::int64_t threshold) {
    JumpEnd end = draw_stretch();
    // A running sum over the lanes, whose last lane then holds the totals.
    for (std::uint32_t shift = 1; shift < kWarp; shift *= 2) {
      const JumpEnd lower = from_lane(end, lane_ - shift);
      if (lane_ >= shift) end = {end.customers + lower.customers, end.sum + lower.sum, false};
    }
    const std::uint32_t stretch_end = end.customers;
    end = from_lane(end, kWarp - 1);
    end.called = end.sum.rise > threshold;
    __syncwarp();
    if (end.called) step_back(threshold, stretch_end, end);
    return end;
  }

 private:
  __device__ static JumpEnd from_lane(const JumpEnd& end, std::uint32_t lane) {
    const auto take = [&](auto value) { return __shfl_sync(kAllLanes, value, lane % kWarp); };
    return {take(end.customers), {take(end.sum.rise), take(end.sum.mean_rise)}, false};
  }

  __device__ JumpEnd draw_stretch() {
    JumpEnd own{};
    const std::uint32_t last = smaller(items_, (lane_ + 1) * stretch_);
    for (std::uint32_t item = lane_ * stretch_; item < last;) {
      const Words words = stream_.draw(kJumpPurpose, replication_, kFirstJumpBlock + item / 4);
#pragma unroll
      for (const std::uint32_t word : words.word) {
        if (item == last) break;
        const std::uint32_t count = jump_.count(item, word);
        own.customers += count;
        own.sum = own.sum + *jump_.landing(item, count);
        counts_[item++] = count;
      }
    }
    return own;
  }

  /// `stretch_end` is the number of customers in this lane's stretch and those before it.
  /// Each lane finds one place, and then all take the 32 in turn. An item's bits above its count hold the
  /// customers removed.
  __device__ void step_back(std::int64_t threshold, std::uint32_t stretch_end, JumpEnd& end) {
    const std::uint32_t lined_up = end.customers;
    for (std::uint32_t step = lane_; end.sum.rise > threshold; step += kWarp) {
      const Words words = stream_.draw(kStepBackPurpose, replication_, step / 4);
      const auto word =
          static_cast<std::uint32_t>((step % 4 < 2 ? words.pair(0) : words.pair(1)) >> step % 2 * 32);
      const std::uint32_t found = find(pick_place(word, lined_up), stretch_end);
      for (std::uint32_t lane = 0; lane < kWarp && end.sum.rise > threshold; ++lane) {
        const std::uint32_t customer = __shfl_sync(kAllLanes, found, lane);
        const std::uint32_t item = customer >> kCountBits;
        const std::uint32_t left = (counts_[item] & kCountMask) - (counts_[item] >> kCountBits);
        const std::uint32_t removed = (customer & kCountMask) < left ? 1 : 0;
        end.step_back(jump_.landing(item, left), removed);
        __syncwarp();
        if (lane_ == 0) counts_[item] += removed << kCountBits;
        __syncwarp();
      }
    }
  }

  /// The item at a place in the line, and below it the customer's rank within that item.
  __device__ std::uint32_t find(std::uint32_t place, std::uint32_t stretch_end) const {
    std::uint32_t owner = 0;
    std::uint32_t passed = 0;
    for (std::uint32_t half = kWarp / 2; half > 0; half /= 2) {
      const std::uint32_t before = __shfl_sync(kAllLanes, stretch_end, owner + half - 1);
      owner += before <= place ? half : 0;
      passed = before <= place ? before : passed;
    }
    std::uint32_t item = owner * stretch_;
    std::uint32_t rank = place - passed;
    for (; rank >= (counts_[item] & kCountMask); ++item) rank -= counts_[item] & kCountMask;
    return item << kCountBits | rank;
  }

  const JumpView& jump_;
  const Stream& stream_;
  std::uint64_t replication_;
  std::uint32_t items_;
  std::uint32_t* counts_;
  std::uint32_t stretch_;
  std::uint32_t lane_;
};

}  // namespace restock::kernels
