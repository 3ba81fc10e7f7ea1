// The conditional estimator's jump over the early part of a cycle: one draw an item, not one a customer.
//
// By a fixed time, each item has had an independent Poisson number of customers: k of them, and n in all.
// Given those counts, the customers came in a uniformly random order. An item's k customers then cut the n +
// 1 states of the walk into k + 1 stretches with the same mean length, so the rises of those states add up to
//   (n + 1) · Σ over the items of the mean of rise(0), …, rise(k)
// on average. That takes the place of their sum, with no bias and no more variance.
//
// Rises never fall, so the counts also tell whether the rule has called by then. If it has, the walk steps
// back: it removes a customer at random until the rise is within the threshold again. Those who are left are
// still in random order, so the formula holds for them, and the one removed last is the one who called.
#pragma once

#include <cstdint>
#include <vector>

#include "core/host_buffer.hpp"
#include "core/philox.hpp"

namespace restock::kernels {

/// A table has a cell for each item and count. The cells of a group of items lie side by side, in a row for
/// each count.
inline constexpr int kGroupBits = 4;
inline constexpr std::uint32_t kItemsPerGroup = 1 << kGroupBits;
inline constexpr std::uint32_t kRowsPerTurn = 4;
/// An item's count fits in this many bits.
inline constexpr int kCountBits = 10;
inline constexpr std::uint32_t kCountMask = (1U << kCountBits) - 1;

/// Item i takes word i from this block on. Block 0 of the same purpose is a rule's own count.
inline constexpr Purpose kJumpPurpose = Purpose::kCount;
inline constexpr std::uint32_t kFirstJumpBlock = 1;
/// The conditional estimator draws no times, so the steps back take those words.
inline constexpr Purpose kStepBackPurpose = Purpose::kTime;

/// The laws of the counts, which all rules share. Each probability is a multiple of 2^-32.
struct JumpLaws {
  /// By cell. An item's count is the number of its cells that its word is above.
  HostBuffer<std::uint32_t> cumulative;
  std::vector<std::uint32_t> first_row;  ///< By group, with one more for the end.
  /// By group: whole turns that few words pass. It only tunes the work.
  std::vector<std::uint32_t> usual_rows;
};

/// What an item's count means to a rule, or the sum of that over the items.
struct Landing {
  std::int64_t rise;
  std::int64_t mean_rise;  ///< Over the counts from 0 to this one.

  RESTOCK_HOST_DEVICE Landing operator+(const Landing& other) const {
    return {rise + other.rise, mean_rise + other.mean_rise};
  }
  RESTOCK_HOST_DEVICE Landing operator-(const Landing& other) const {
    return {rise - other.rise, mean_rise - other.mean_rise};
  }
};

/// Where a walk stands after its jump. With no jump, all is zero.
struct JumpEnd {
  std::uint32_t customers;
  Landing sum;
  bool called;  ///< The next customer calls, so the walk is over.

  RESTOCK_HOST_DEVICE std::uint32_t waited() const { return customers + (called ? 1 : 0); }
  RESTOCK_HOST_DEVICE double rises() const { return (customers + 1.0) * static_cast<double>(sum.mean_rise); }

  /// Removes 0 or 1 customers of the item that stands at `landing`.
  RESTOCK_HOST_DEVICE void step_back(const Landing* landing, std::uint32_t removed) {
    customers -= removed;
    sum = sum - (*landing - *(landing - std::size_t{removed} * kItemsPerGroup));
  }
};

/// For a step back, the customers of the jump stand in one line, by item. It picks a place in that line, and
/// removes a customer of that item, the last, unless the place is empty already. So each item's chance
/// follows its count.
RESTOCK_HOST_DEVICE inline std::uint32_t pick_place(std::uint32_t word, std::uint32_t lined_up) {
  return static_cast<std::uint32_t>(std::uint64_t{word} * lined_up >> 32);
}

}  // namespace restock::kernels
