// The pass on a block. A thread holds the products of one frequency at eight nodes, so the fewer the nodes,
// the more frequencies the block takes at once.
//
// The rows of all items form one list, which goes through shared memory in a few stages. A row's phase at the
// frequency m = 8·j + k is the product of one for 8·j and one for k, and only those are staged.
#include <cub/block/block_scan.cuh>

#include "core/cuda_support.cuh"
#include "transform/pass.hpp"
#include "transform/slots_cuda.cuh"

namespace restock::kernels {
namespace {

constexpr int kBlocksPerMultiprocessor = 4;  // That leaves each thread 128 registers.
constexpr int kNodesPerThread = 8;
constexpr int kFinePhases = 8;

struct ListedRow {
  int rung;       ///< Of its masses and its discount.
  int rise_rung;  ///< Negative for an item's first row, which has no rise.
};

/// What the block works on. In registers, it would crowd the products out.
struct Work {
  SiteView site;
  Pass pass;
  int rows;
};

__shared__ cub::Uninitialized<Work> shared_work;

__device__ Work& work() { return shared_work.Alias(); }
__device__ const Workspace& memory() { return work().site.memory; }

/// The list borrows the place of the law.
__device__ ListedRow* row_list() { return reinterpret_cast<ListedRow*>(memory().law); }

/// Returns the length of the list.
__device__ int list_rows(const SiteView& site) {
  using Scan = cub::BlockScan<int, Block::kSize, cub::BLOCK_SCAN_WARP_SCANS>;
  __shared__ typename Scan::TempStorage storage;
  int listed = 0;
  for (int first = 0; first < site.item_count; first += Block::kSize) {
    if (first > 0) __syncthreads();  // The last scan has been read.
    const int index = first + Block::rank();
    const Rows rows = index < site.item_count ? site.memory.rows[index] : Rows{};
    int before = 0;
    int total = 0;
    Scan(storage).ExclusiveSum(rows.count, before, total);
    for (int row = 0; row < rows.count; ++row) {
      const int rung = site.items[index].first_rung + row;
      row_list()[listed + before + row] = {rung, row == 0 ? -1 : rung + rows.first};
    }
    listed += total;
  }
  return listed;
}

struct Stage {
  static constexpr int kRows = 88;  // Four blocks' worth fit an A100's multiprocessor.
  static constexpr int kPairsPerRow = 28;

  /// A row has its masses two by two, and then its phases.
  double2 pairs[kRows * kPairsPerRow];
  bool starts_item[kRows];
};

__shared__ Stage stage;

__device__ double2 times(double2 a, double2 b) {
  return {fma(a.x, b.x, -a.y * b.y), fma(a.x, b.y, a.y * b.x)};
}

/// The frequencies from `first` that the block takes at once.
template <int kNodes>
class FrequencyBlock {
  static constexpr int kTeamsPerFrequency = kNodes / kNodesPerThread;

 public:
  static constexpr int kFrequencies = Block::kSize / kTeamsPerFrequency;

  __device__ FrequencyBlock(const Tile& tile, int first) : tile_(tile), first_(first) {
#pragma unroll
    for (int k = 0; k < kNodesPerThread; ++k) product_[k] = factor_[k] = {1, 0};
  }

  __device__ void add_to_series() {
    const bool has_frequency = first_ + own_frequency() < tile_.frequencies.count;
    for (int from = 0; from < work().rows; from += Stage::kRows) {
      const int count = smaller(Stage::kRows, work().rows - from);
      fill_stage(row_list() + from, count);
      if (has_frequency) multiply(count);
      __syncthreads();  // The stage has been used.
    }
    multiply_in_factor();
    if (kNodes == kTile && tile_.gaps != nullptr) add_gaps();
    add_sums();
  }

 private:
  static constexpr int kMassPairs = kNodes / 2;
  static constexpr int kPhases = kFinePhases + kFrequencies / kFinePhases;
  static_assert(kMassPairs + kPhases <= Stage::kPairsPerRow);

  __device__ static int own_frequency() { return Block::rank() % kFrequencies; }
  __device__ static int first_own_node() { return Block::rank() / kFrequencies * kNodesPerThread; }

  __device__ void fill_stage(const ListedRow* list, int count) const {
#pragma unroll 1
    for (int i = Block::rank(); i < count * kMassPairs; i += Block::kSize) {
      const ListedRow row = list[i / kMassPairs];
      stage.pairs[i / kMassPairs * Stage::kPairsPerRow + i % kMassPairs] =
          reinterpret_cast<const double2*>(memory().masses + row.rung * kTile)[i % kMassPairs];
      if (i % kMassPairs == 0) stage.starts_item[i / kMassPairs] = row.rise_rung < 0;
    }
    const double half_turns = -2 / tile_.frequencies.period;
    Block::each(count * kPhases, [&](int i) {
      const ListedRow row = list[i / kPhases];
      const int j = i % kPhases;
      const int frequency = j < kFinePhases ? j : first_ + (j - kFinePhases) * kFinePhases;
      const double discount = memory().discount[row.rung];
      const double size = j < kFinePhases ? 1 : discount;
      double sine = 0;
      double cosine = 0;
      sincospi(half_turns * frequency * memory().rise[larger(row.rise_rung, 0)], &sine, &cosine);
      stage.pairs[i / kPhases * Stage::kPairsPerRow + kMassPairs + j] = {size * cosine, size * sine};
    });
  }

  __device__ void multiply(int count) {
#pragma unroll 1
    for (int row = 0; row < count; ++row) {
      const double2* pairs = stage.pairs + row * Stage::kPairsPerRow;
      const double2* masses = pairs + first_own_node() / 2;
      if (stage.starts_item[row]) {
        multiply_in_factor();
#pragma unroll
        for (int k = 0; k < kNodesPerThread; k += 2) {
          const double2 mass = masses[k / 2];
          factor_[k] = {mass.x, 0};
          factor_[k + 1] = {mass.y, 0};
        }
        continue;
      }
      const double2 phase = times(pairs[kMassPairs + own_frequency() % kFinePhases],
                                  pairs[kMassPairs + kFinePhases + own_frequency() / kFinePhases]);
#pragma unroll
      for (int k = 0; k < kNodesPerThread; k += 2) {
        const double2 mass = masses[k / 2];
        factor_[k] = {fma(mass.x, phase.x, factor_[k].x), fma(mass.x, phase.y, factor_[k].y)};
        factor_[k + 1] = {fma(mass.y, phase.x, factor_[k + 1].x), fma(mass.y, phase.y, factor_[k + 1].y)};
      }
    }
  }

  __device__ void multiply_in_factor() {
#pragma unroll
    for (int k = 0; k < kNodesPerThread; ++k) product_[k] = times(product_[k], factor_[k]);
  }

  /// A team has all the block's frequencies.
  __device__ void add_gaps() const {
    const double* real = memory().split->probe + first_ + own_frequency();
    const double2 probe{real[0], real[tile_.frequencies.count]};
#pragma unroll
    for (int k = 0; k < kNodesPerThread; ++k) {
      const double added = Team::total(times(probe, product_[k]).x, Plus());
      double& gap = tile_.gaps[first_own_node() + k];
      if (Team::rank() == 0) gap = first_ == 0 ? added : gap + added;
    }
  }

  /// The threads' weighted sums meet where the rows were.
  __device__ void add_sums() const {
    for (int sum = 0; sum < kNodeSums; ++sum) {
      const double* weights = memory().weights(sum) + first_own_node();
      double2 total{0, 0};
#pragma unroll
      for (int k = 0; k < kNodesPerThread; ++k)
        total = {fma(weights[k], product_[k].x, total.x), fma(weights[k], product_[k].y, total.y)};
      stage.pairs[sum * Block::kSize + Block::rank()] = total;
    }
    __syncthreads();
    const Frequencies& frequencies = tile_.frequencies;
    Block::each(kNodeSums * kFrequencies, [&](int i) {
      const int sum = i / kFrequencies;
      const int frequency = i % kFrequencies;
      if (first_ + frequency >= frequencies.count) return;
      double* real = memory().series + frequencies.start_of(sum) + first_ + frequency;
      double2 total{real[0], real[frequencies.count]};
      for (int team = 0; team < kTeamsPerFrequency; ++team) {
        const double2 part = stage.pairs[sum * Block::kSize + team * kFrequencies + frequency];
        total = {total.x + part.x, total.y + part.y};
      }
      real[0] = total.x;
      real[frequencies.count] = total.y;
    });
  }

  const Tile& tile_;
  int first_;
  double2 product_[kNodesPerThread];  ///< Of the items before the present one.
  double2 factor_[kNodesPerThread];   ///< Of the present item's rows so far.
};

// What is out of line here keeps its registers to itself.
__device__ __noinline__ void fill_masses(const SiteView& site, int nodes) {
  Block::each(site.item_count * nodes, [&](int i) {
    const int index = i / nodes;
    const int node = i % nodes;
    row_masses(site, index, site.memory.nodes[node],
               site.memory.masses + site.items[index].first_rung * kTile + node, kTile);
  });
}

template <int kNodes>
__device__ __noinline__ void add_frequencies(const Tile& tile, int first) {
  FrequencyBlock<kNodes>(tile, first).add_to_series();
}

template <int kNodes>
__device__ void add_tile(const Tile& tile) {
  for (int first = 0; first < tile.frequencies.count; first += FrequencyBlock<kNodes>::kFrequencies)
    add_frequencies<kNodes>(tile, first);
}

__global__ void __launch_bounds__(Block::kSize, kBlocksPerMultiprocessor) pass_kernel(Slots slots) {
  const PassOrder& order = slots.head<PassOrder>();
  if (order.curve == kNoCurve) return;
  Block::each(1, [&](int) { work() = {slots.site(order.curve), order.pass}; });
  const SiteView& site = work().site;
  const int rows = list_rows(site);
  if (Block::rank() == 0) work().rows = rows;
  run_pass(site, work().pass, [&](const Tile& tile) {
    fill_masses(site, tile.nodes);
    if (tile.nodes == kTile) {
      add_tile<kTile>(tile);
    } else if (tile.nodes == kMostFewNodes) {
      add_tile<kMostFewNodes>(tile);
    } else {
      add_tile<kFewestNodes>(tile);
    }
  });
}

}  // namespace

void launch_pass_kernel(const Slots& slots, cudaStream_t stream) {
  pass_kernel<<<slots.count, Block::kSize, 0, stream>>>(slots);
  RESTOCK_CUDA(cudaGetLastError());
}

}  // namespace restock::kernels
