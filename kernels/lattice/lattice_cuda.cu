#include <utility>

#include "core/cuda_support.cuh"
#include "lattice/lattice.hpp"

namespace restock::kernels {
namespace {

/// The terms of all chains, end to end.
struct TapsView {
  const Tap* taps;
  const std::size_t* term_starts;
};

struct Chain {
  std::size_t first_term;
  std::size_t end_term;
  std::size_t output;
  int cells;
  bool with_moment;
};

template <bool kWithMoment>
__device__ void run_chain(TapsView table, Chain chain, double* mass, double* moment) {
  const int cells = chain.cells;
  for (int cell = threadIdx.x; cell < cells; cell += kBlockThreads) {
    mass[cell] = cell == 0 ? 1.0 : 0.0;
    if constexpr (kWithMoment) moment[cell] = 0;
  }
  __syncthreads();
  int high = 1;
  for (std::size_t term = chain.first_term; term < chain.end_term; ++term) {
    const Tap* first = table.taps + table.term_starts[term];
    const Tap* last = table.taps + table.term_starts[term + 1];
    high = smaller(cells, high + (first == last ? 0 : last[-1].shift));
    for (int base = (high - 1) / kBlockThreads * kBlockThreads; base >= 0; base -= kBlockThreads) {
      const int cell = base + threadIdx.x;
      Cell sum{};
      if (cell < high) sum = convolve_cell<kWithMoment>(mass, moment, cell, first, last);
      __syncthreads();  // Everyone has read this tile; the lower tiles never read it.
      if (cell < high) {
        mass[cell] = sum.mass;
        if constexpr (kWithMoment) moment[cell] = sum.moment;
      }
    }
    __syncthreads();
  }
}

/// A block for each chain. A lattice too large for shared memory works in its output rows.
template <bool kInSharedMemory>
__global__ void __launch_bounds__(kBlockThreads)
    lattice_kernel(TapsView table, const Chain* chains, double* laws) {
  extern __shared__ double shared_rows[];
  const Chain chain = chains[blockIdx.x];
  double* output = laws + chain.output;
  double* rows = kInSharedMemory ? shared_rows : output;
  if (chain.with_moment) {
    run_chain<true>(table, chain, rows, rows + chain.cells);
  } else {
    run_chain<false>(table, chain, rows, nullptr);
  }
  if constexpr (kInSharedMemory) {
    for (int i = threadIdx.x; i < (chain.with_moment ? 2 : 1) * chain.cells; i += kBlockThreads)
      output[i] = rows[i];
  }
}

/// All nodes' chains, end to end.
struct JoinedChains {
  JoinedChains(const std::vector<NodeChains>& nodes, int cells) {
    std::size_t output = 0;
    for (const NodeChains& node : nodes) {
      for (const TapChain* chain : {&node.spread, &node.rounded}) {
        const bool with_moment = chain == &node.rounded;
        const std::size_t first_term = term_starts.size() - 1;
        chains.push_back({first_term, first_term + chain->ends.size(), output, cells, with_moment});
        for (const std::uint32_t end : chain->ends) term_starts.push_back(taps.size() + end);
        taps.insert(taps.end(), chain->taps.begin(), chain->taps.end());
        output += (with_moment ? 2 : 1) * cells;
      }
    }
  }

  std::vector<Tap> taps;
  std::vector<std::size_t> term_starts{0};
  std::vector<Chain> chains;
};

}  // namespace

void lattice_cuda(const LatticeJob& job, const Executor& executor, double* laws) {
  std::vector<NodeChains> nodes(job.nodes);
  executor.for_each(job.nodes, [&](std::size_t node) { nodes[node] = job.chains(node); });
  const JoinedChains joined(nodes, job.cells);

  const DeviceScope scope(executor);
  const DeviceBuffer<Tap> taps(joined.taps);
  const DeviceBuffer<std::size_t> term_starts(joined.term_starts);
  const DeviceBuffer<Chain> chains(joined.chains);
  DeviceBuffer<double> rows(job.nodes * kLatticeRows * job.cells);
  const TapsView table{taps.data(), term_starts.data()};
  const auto blocks = static_cast<unsigned>(chains.size());
  const int bytes = 2 * job.cells * static_cast<int>(sizeof(double));
  const int most_bytes = device_attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, *executor.device);
  if (bytes <= most_bytes) {
    RESTOCK_CUDA(
        cudaFuncSetAttribute(lattice_kernel<true>, cudaFuncAttributeMaxDynamicSharedMemorySize, most_bytes));
    lattice_kernel<true><<<blocks, kBlockThreads, bytes>>>(table, chains.data(), rows.data());
  } else {
    lattice_kernel<false><<<blocks, kBlockThreads>>>(table, chains.data(), rows.data());
  }
  RESTOCK_CUDA(cudaGetLastError());
  rows.copy_to(laws, 0, rows.size());
}

}  // namespace restock::kernels
