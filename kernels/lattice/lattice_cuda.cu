#include <utility>

#include "core/cuda_support.cuh"
#include "core/launch_pool.hpp"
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

struct LatticeRequest {
  int cells;
  std::vector<NodeChains> nodes;
  double* laws;

  std::size_t size() const { return nodes.size() * kLatticeRows * cells; }
};

/// Runs the chains of one or more jobs in one launch, and keeps its buffers for the next.
struct LatticeLane {
  void run(const std::vector<LatticeRequest*>& requests, int device) {
    RESTOCK_CUDA(cudaSetDevice(device));
    const int bytes = 2 * upload(requests) * static_cast<int>(sizeof(double));
    const int most_bytes = device_attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, device);
    const auto blocks = static_cast<unsigned>(chains.size());
    const TapsView table{taps.data(), term_starts.data()};
    if (bytes <= most_bytes) {
      RESTOCK_CUDA(cudaFuncSetAttribute(lattice_kernel<true>, cudaFuncAttributeMaxDynamicSharedMemorySize,
                                        most_bytes));
      lattice_kernel<true><<<blocks, kBlockThreads, bytes>>>(table, chains.data(), laws.data());
    } else {
      lattice_kernel<false><<<blocks, kBlockThreads>>>(table, chains.data(), laws.data());
    }
    RESTOCK_CUDA(cudaGetLastError());
    std::size_t first = 0;
    for (LatticeRequest* request : requests)
      laws.copy_to(request->laws, std::exchange(first, first + request->size()), request->size());
  }

  /// Returns the most cells of any job.
  int upload(const std::vector<LatticeRequest*>& requests) {
    std::vector<Tap> all_taps;
    std::vector<std::size_t> starts{0};
    std::vector<Chain> all_chains;
    std::size_t output = 0;
    int most_cells = 0;
    for (const LatticeRequest* request : requests) {
      most_cells = larger(most_cells, request->cells);
      for (const NodeChains& node : request->nodes) {
        for (const TapChain* chain : {&node.spread, &node.rounded}) {
          const bool with_moment = chain == &node.rounded;
          all_chains.push_back({starts.size() - 1, starts.size() - 1 + chain->ends.size(), output,
                                request->cells, with_moment});
          for (const std::uint32_t end : chain->ends) starts.push_back(all_taps.size() + end);
          all_taps.insert(all_taps.end(), chain->taps.begin(), chain->taps.end());
          output += (with_moment ? 2 : 1) * request->cells;
        }
      }
    }
    taps.upload(all_taps);
    term_starts.upload(starts);
    chains.upload(all_chains);
    laws.resize_discarding(output);
    return most_cells;
  }

  Combiner<LatticeRequest> combiner;
  DeviceBuffer<Tap> taps;
  DeviceBuffer<std::size_t> term_starts;
  DeviceBuffer<Chain> chains;
  DeviceBuffer<double> laws;
};

}  // namespace

void lattice_cuda(const LatticeJob& job, const Executor& executor, double* laws) {
  // Each block of a launch gets the shared memory of its largest job, so only small jobs travel together.
  constexpr int kMostPooledCells = 2048;
  LatticeRequest request{job.cells, std::vector<NodeChains>(job.nodes), laws};
  executor.for_each(job.nodes, [&](std::size_t node) { request.nodes[node] = job.chains(node); });
  if (executor.pool == nullptr || job.cells > kMostPooledCells)
    return LatticeLane().run({&request}, *executor.device);
  LatticeLane& lane = executor.pool->lane<LatticeLane>(*executor.device);
  lane.combiner.submit(
      request, [&](const std::vector<LatticeRequest*>& requests) { lane.run(requests, *executor.device); });
}

}  // namespace restock::kernels
