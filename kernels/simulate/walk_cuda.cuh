// The two walk kernels: a thread for each cycle on small sites, and a warp for each cycle on large ones.
// Each row of the grid has a walk of its own, which is one rule on one site.
#pragma once

#include <cub/warp/warp_exchange.cuh>
#include <cub/warp/warp_reduce.cuh>
#include <cub/warp/warp_scan.cuh>

#include "simulate/jump_cuda.cuh"
#include "simulate/simulate.hpp"

namespace restock::kernels {

inline constexpr int kWalkThreads = 128;

struct WalkView {
  Stream stream;
  RuleShape shape;
  AliasView customers;
  const Customer* batches;
  std::uint32_t items;
  const std::int32_t* slots;
  const double* stockout_cost;
  const std::uint32_t* first;
  const std::uint32_t* last;
  const std::int64_t* rise;
  JumpView jump;
  std::uint64_t first_replication;
  std::uint32_t cycles;
  InverseView count_law;
  std::uint32_t* counts;
  WalkEnd* ends;
  double* records;
  unsigned long long* demanded;
  unsigned long long* lost;

  __device__ Customer customer(std::uint32_t word) const {
    const std::uint32_t outcome = customers(word);
    return batches != nullptr ? batches[outcome] : Customer{outcome, 1};
  }

  /// The rise that a customer adds after `before` units of the same item.
  __device__ std::int64_t step(Customer taker, std::uint32_t before) const {
    const std::uint32_t from = first[taker.item] + before;
    const std::uint32_t top = last[taker.item];
    return rise[smaller(from + taker.units, top)] - rise[smaller(from, top)];
  }

  __device__ std::uint32_t missing(std::uint32_t item, std::uint32_t units) const {
    return units - smaller<std::uint32_t>(units, slots[item]);
  }
};

inline std::size_t thread_walk_bytes(std::size_t items) {
  return items * kWalkThreads * (2 * sizeof(unsigned long long) + sizeof(std::uint32_t));
}

/// One flat loop of four customers a turn: a lane whose cycle ends starts its next, and does not wait for the
/// warp. Naming a block count keeps ptxas from spilling registers on sm_90.
__global__ void __launch_bounds__(kWalkThreads, 4) thread_walk_kernel(const WalkView* __restrict__ walks) {
  const WalkView walk = walks[blockIdx.y];  // In registers, since the loop below reads all of it.
  extern __shared__ unsigned long long thread_tallies[];
  const std::uint32_t cells = walk.items * kWalkThreads;
  unsigned long long* demanded = thread_tallies + threadIdx.x;
  unsigned long long* lost = demanded + cells;
  std::uint32_t* units = reinterpret_cast<std::uint32_t*>(thread_tallies + 2 * cells) + threadIdx.x;
  for (std::uint32_t at = 0; at < cells; at += kWalkThreads) demanded[at] = lost[at] = units[at] = 0;

  std::uint32_t block = 0;
  std::uint32_t waited = 0;
  std::uint32_t taken_after = 0;
  std::int64_t rise = 0;
  double rises = 0;
  for (std::uint32_t cycle = blockIdx.x * kWalkThreads + threadIdx.x; cycle < walk.cycles;) {
    const std::uint32_t patience = walk.shape.patience(walk.counts[cycle]);
    const std::uint32_t further = walk.shape.further(walk.counts[cycle]);
    const auto waiting = [&] { return (waited < patience) & (rise <= walk.shape.threshold); };
    const Words words = walk.stream.draw(Purpose::kEvents, walk.first_replication + cycle, block++);
    std::int64_t turn_rises = 0;
#pragma unroll
    for (const std::uint32_t word : words.word) {
      const Customer customer = walk.customer(word);
      const std::uint32_t before = units[customer.item * kWalkThreads];
      const bool waits = waiting();
      const bool follows = !waits & (taken_after < further);
      units[customer.item * kWalkThreads] = before + customer.units * (waits | follows);
      rise += walk.step({customer.item, customer.units * waits}, before);
      turn_rises += rise * (waits & (rise <= walk.shape.threshold));
      waited += waits;
      taken_after += follows;
    }
    rises += static_cast<double>(turn_rises);
    if (waiting() | (taken_after < further)) continue;

    double cost = 0;
#pragma unroll 1
    for (std::uint32_t item = 0, at = 0; item < walk.items; ++item, at += kWalkThreads) {
      const std::uint32_t taken = units[at];
      const std::uint32_t missing = walk.missing(item, taken);
      cost += missing * walk.stockout_cost[item];
      demanded[at] += taken;
      lost[at] += missing;
      units[at] = 0;
    }
    walk.ends[cycle] = {waited, walk.shape.counts_losses ? cost : rises};
    cycle += gridDim.x * kWalkThreads;
    block = waited = taken_after = 0;
    rise = 0;
    rises = 0;
  }

  if (!walk.shape.counts_losses) return;
  using Reduce = cub::WarpReduce<unsigned long long>;
  __shared__ typename Reduce::TempStorage storage[kWalkThreads / kWarp];
  const auto add_up = [&](unsigned long long value, unsigned long long* total) {
    __syncwarp();
    value = Reduce(storage[threadIdx.x / kWarp]).Sum(value);
    if (threadIdx.x % kWarp == 0) atomicAdd(total, value);
  };
  for (std::uint32_t item = 0; item < walk.items; ++item) {
    add_up(demanded[item * kWalkThreads], walk.demanded + item);
    add_up(lost[item * kWalkThreads], walk.lost + item);
  }
}

/// One cycle's state, the same in every lane but for `rises`.
class WarpWalk {
 public:
  using Scan = cub::WarpScan<std::int64_t>;

  __device__ WarpWalk(const WalkView& walk, std::uint32_t count, const JumpEnd& jump, std::uint32_t* units,
                      typename Scan::TempStorage& scan)
      : waited(jump.waited()),
        walk_(walk),
        units_(units),
        scan_(scan),
        patience_(walk.shape.patience(count, jump)),
        further_(walk.shape.further(count)),
        rise_(jump.sum.rise) {}

  __device__ bool done() const { return waited == patience_ && further_ == 0; }

  /// Takes the next 32 customers, one in each lane, or as many of them as belong to the cycle.
  __device__ void take(Customer customer, std::uint32_t lane) {
    std::uint32_t taken = 0;
    if (waited < patience_) {
      std::int64_t rise = walk_.step(customer, units_[customer.item] + units_in_lower_lanes(customer, lane));
      Scan(scan_).InclusiveSum(rise, rise);
      rise += rise_;
      rise_ = __shfl_sync(kAllLanes, rise, kWarp - 1);
      // Rises never fall, so the lanes within the threshold come first.
      const auto within =
          static_cast<std::uint32_t>(__popc(__ballot_sync(kAllLanes, rise <= walk_.shape.threshold)));
      if (within < kWarp) patience_ = smaller(patience_, waited + within + 1);
      taken = smaller<std::uint32_t>(kWarp, patience_ - waited);
      rises += lane < smaller(within, taken) ? static_cast<double>(rise) : 0.0;
      waited += taken;
    }
    const std::uint32_t following = smaller(kWarp - taken, further_);
    further_ -= following;
    __syncwarp();
    if (lane < taken + following) atomicAdd(units_ + customer.item, customer.units);
    __syncwarp();
  }

  std::uint32_t waited;
  double rises = 0;

 private:
  __device__ std::uint32_t units_in_lower_lanes(Customer customer, std::uint32_t lane) const {
    unsigned peers = __match_any_sync(kAllLanes, customer.item) & ((1U << lane) - 1);
    if (walk_.batches == nullptr) return __popc(peers);
    std::uint32_t units = 0;
    for (; __any_sync(kAllLanes, peers != 0); peers &= peers - 1) {
      units += __shfl_sync(kAllLanes, customer.units, peers != 0 ? __ffs(peers) - 1 : 0) * (peers != 0);
    }
    return units;
  }

  const WalkView& walk_;
  std::uint32_t* units_;
  typename Scan::TempStorage& scan_;
  std::uint32_t patience_;
  std::uint32_t further_;
  std::int64_t rise_;
};

/// This block count allows 64 registers, so that the jump spills none.
__global__ void __launch_bounds__(kWalkThreads, 8) warp_walk_kernel(const WalkView* __restrict__ walks) {
  const WalkView& walk = walks[blockIdx.y];
  using Exchange = cub::WarpExchange<std::uint32_t, 4>;
  using Reduce = cub::WarpReduce<double>;
  struct Storage {
    typename Exchange::TempStorage exchange;
    typename WarpWalk::Scan::TempStorage scan;
    typename Reduce::TempStorage reduce;
  };
  __shared__ Storage warp_storage[kWalkThreads / kWarp];
  extern __shared__ std::uint32_t warp_units[];
  const std::uint32_t lane = threadIdx.x % kWarp;
  const std::uint32_t warps = blockDim.x / kWarp;
  Storage& storage = warp_storage[threadIdx.x / kWarp];
  std::uint32_t* units = warp_units + threadIdx.x / kWarp * walk.items;
  for (std::uint32_t item = lane; item < walk.items; item += kWarp) units[item] = 0;

  for (std::uint32_t cycle = blockIdx.x * warps + threadIdx.x / kWarp; cycle < walk.cycles;
       cycle += gridDim.x * warps) {
    __syncwarp();
    const JumpEnd jump =
        walk.jump.landings == nullptr
            ? JumpEnd{}
            : WarpJump(walk.jump, walk.stream, walk.first_replication + cycle, walk.items, units)
                  .run(walk.shape.threshold);
    WarpWalk state(walk, walk.counts[cycle], jump, units, storage.scan);
    if (lane == 0) state.rises = jump.rises();
    for (std::uint32_t block = lane; !state.done(); block += kWarp) {
      Words words = walk.stream.draw(Purpose::kEvents, walk.first_replication + cycle, block);
      Exchange(storage.exchange).BlockedToStriped(words.word, words.word);
#pragma unroll
      for (const std::uint32_t word : words.word) {
        if (!state.done()) state.take(walk.customer(word), lane);
      }
    }
    double value = walk.shape.counts_losses ? 0.0 : state.rises;
    for (std::uint32_t item = lane; item < walk.items; item += kWarp) {
      if (walk.shape.counts_losses) {
        const std::uint32_t missing = walk.missing(item, units[item]);
        value += missing * walk.stockout_cost[item];
        atomicAdd(walk.demanded + item, static_cast<unsigned long long>(units[item]));
        if (missing > 0) atomicAdd(walk.lost + item, static_cast<unsigned long long>(missing));
      }
      units[item] = 0;
    }
    value = Reduce(storage.reduce).Sum(value);
    if (lane == 0) walk.ends[cycle] = {state.waited, value};
  }
}

}  // namespace restock::kernels
