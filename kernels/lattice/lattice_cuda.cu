#include "core/cuda_support.cuh"
#include "lattice/lattice.hpp"

namespace restock::kernels {
namespace {

/// All chains of a job, end to end. Chain 2n is node n's spread one, and chain 2n + 1 its rounded one.
struct ChainsView {
  const Tap* taps;
  const std::size_t* term_starts;
  const std::size_t* chain_starts;
};

template <bool kWithMoment>
__device__ void run_chain(ChainsView chains, std::size_t chain, int cells, double* mass, double* moment) {
  for (int cell = threadIdx.x; cell < cells; cell += kBlockThreads) {
    mass[cell] = cell == 0 ? 1.0 : 0.0;
    if constexpr (kWithMoment) moment[cell] = 0;
  }
  __syncthreads();
  int high = 1;
  for (std::size_t term = chains.chain_starts[chain]; term < chains.chain_starts[chain + 1]; ++term) {
    const Tap* first = chains.taps + chains.term_starts[term];
    const Tap* last = chains.taps + chains.term_starts[term + 1];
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

/// A block for each chain of each node. A lattice too large for shared memory works in its output rows.
template <bool kInSharedMemory>
__global__ void __launch_bounds__(kBlockThreads) lattice_kernel(ChainsView chains, int cells, double* laws) {
  extern __shared__ double shared_rows[];
  const bool rounded = blockIdx.x % 2 == 1;
  double* output = laws + (blockIdx.x / 2 * kLatticeRows + (rounded ? 1 : 0)) * cells;
  double* rows = kInSharedMemory ? shared_rows : output;
  if (rounded) {
    run_chain<true>(chains, blockIdx.x, cells, rows, rows + cells);
  } else {
    run_chain<false>(chains, blockIdx.x, cells, rows, nullptr);
  }
  if constexpr (kInSharedMemory) {
    for (int i = threadIdx.x; i < (rounded ? 2 : 1) * cells; i += kBlockThreads) output[i] = rows[i];
  }
}

struct DeviceChains {
  DeviceChains(const LatticeJob& job, const Executor& executor) {
    std::vector<NodeChains> nodes(job.nodes);
    executor.for_each(job.nodes, [&](std::size_t node) { nodes[node] = job.chains(node); });
    std::vector<Tap> all_taps;
    std::vector<std::size_t> terms{0};
    std::vector<std::size_t> chains{0};
    for (NodeChains& node : nodes) {
      for (const TapChain* chain : {&node.spread, &node.rounded}) {
        for (const std::uint32_t end : chain->ends) terms.push_back(all_taps.size() + end);
        all_taps.insert(all_taps.end(), chain->taps.begin(), chain->taps.end());
        chains.push_back(terms.size() - 1);
      }
      node = {};
    }
    taps.upload(all_taps);
    term_starts.upload(terms);
    chain_starts.upload(chains);
  }

  ChainsView view() const { return {taps.data(), term_starts.data(), chain_starts.data()}; }

  DeviceBuffer<Tap> taps;
  DeviceBuffer<std::size_t> term_starts;
  DeviceBuffer<std::size_t> chain_starts;
};

}  // namespace

void lattice_cuda(const LatticeJob& job, const Executor& executor, double* laws) {
  RESTOCK_CUDA(cudaSetDevice(*executor.device));
  const DeviceChains chains(job, executor);
  DeviceBuffer<double> output(job.nodes * kLatticeRows * job.cells);
  const auto blocks = static_cast<unsigned>(2 * job.nodes);
  const int bytes = 2 * job.cells * static_cast<int>(sizeof(double));
  const int most_bytes = device_attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, *executor.device);
  if (bytes <= most_bytes) {
    RESTOCK_CUDA(
        cudaFuncSetAttribute(lattice_kernel<true>, cudaFuncAttributeMaxDynamicSharedMemorySize, most_bytes));
    lattice_kernel<true><<<blocks, kBlockThreads, bytes>>>(chains.view(), job.cells, output.data());
  } else {
    lattice_kernel<false><<<blocks, kBlockThreads>>>(chains.view(), job.cells, output.data());
  }
  RESTOCK_CUDA(cudaGetLastError());
  output.copy_to(laws, 0, output.size());
}

}  // namespace restock::kernels
