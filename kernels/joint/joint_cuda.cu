// Joint runs with a thread each. A warp's runs make a tile, whose memory is interleaved.
#include "core/cuda_support.cuh"
#include "joint/joint.hpp"

namespace restock::kernels {
namespace joint_lanes {
namespace {

/// Runs are long and few, so small blocks spread them over more multiprocessors.
constexpr std::uint32_t kRunsPerTile = 32;
/// For each run. A launch can be neither cancelled nor interrupted, and a display's driver ends one that
/// takes seconds.
constexpr std::uint32_t kMostWordsPerLaunch = 1 << 16;

using Word = std::uint32_t;
using Mask = bool;

__device__ Word splat(std::uint32_t value) { return value; }
__device__ Word select(Mask mask, Word yes, Word no) { return mask ? yes : no; }
__device__ Word keep(Mask mask, Word word) { return mask ? word : 0; }
__device__ Word least(Word a, Word b) { return smaller(a, b); }
__device__ Mask both(Mask a, Mask b) { return a && b; }
__device__ bool all(Mask mask) { return mask; }
__device__ Word look_up(const std::uint32_t* table, std::uint32_t /*size*/, Word index) {
  return table[index];
}

struct RunMemory {
  std::uint32_t* words;

  __device__ Word load(std::uint32_t at) const { return words[at * kRunsPerTile]; }
  __device__ void store(std::uint32_t at, Word value) const { words[at * kRunsPerTile] = value; }
  __device__ Word gather(std::uint32_t first, Word index) const { return load(first + index); }
  __device__ void scatter(std::uint32_t first, Word index, Word value) const { store(first + index, value); }
  __device__ void count(std::uint32_t first, Word index, Mask counts) const {
    store(first + index, load(first + index) + keep(counts, 1));
  }
  __device__ void count_each(std::uint32_t first, std::uint32_t at, std::uint32_t size, Mask counts) const {
    for (std::uint32_t i = 0; i < size; ++i) count(first, load(at + i), counts);
  }
};

struct Draws {
  Stream stream;
  std::uint64_t run;
  std::uint64_t drawn;
  Words words;

  /// Shifting the words along keeps them in registers, which an index would not.
  __device__ Word next() {
    words = drawn % 4 == 0 ? stream.draw(Purpose::kEvents, run, static_cast<std::uint32_t>(drawn / 4))
                           : Words{{words.word[1], words.word[2], words.word[3], 0}};
    ++drawn;
    return words.word[0];
  }
};

#define RESTOCK_LANES __device__
#include "joint/steps.inc"

struct RunsView {
  JointRules rules;
  const std::uint32_t* words;
  std::uint32_t* memory;
  std::size_t runs;

  __device__ std::uint32_t* memory_of(std::size_t run) const {
    return memory + (run - run % kRunsPerTile) * (first_visit_word(rules) + rules.rows) + run % kRunsPerTile;
  }
  __device__ std::uint32_t visits(std::size_t run, std::uint32_t row) const {
    return memory_of(run)[(first_visit_word(rules) + row) * kRunsPerTile];
  }
};

/// `from` is a multiple of 4, so that a launch starts with a whole block of draws.
__global__ void __launch_bounds__(kRunsPerTile)
    joint_kernel(RunsView view, std::uint64_t first_run, std::uint32_t from, std::uint32_t to,
                 RunTotals* totals, std::uint32_t* is_unfinished) {
  const std::size_t run = std::size_t{blockIdx.x} * kRunsPerTile + threadIdx.x;
  if (run >= view.runs) return;
  std::uint32_t* memory = view.memory_of(run);
  if (from == 0) start_run(view.rules, view.words, first_run + run, memory, kRunsPerTile);
  Draws draws{view.rules.stream, first_run + run, std::uint64_t{from} * view.rules.words_per_step()};
  if (!Runs(view.rules, view.words, {memory}).advance(from, to, draws)) atomicOr(is_unfinished, 1);
  totals[run] = totals_of_run(memory, kRunsPerTile);
}

struct SumValues {
  RunsView view;
  const double* values;
  double* sums;

  __device__ void operator()(std::size_t index) const {
    const std::size_t item = index / view.runs % view.rules.items;
    const double* table = values + index / view.runs / view.rules.items * view.rules.rows;
    const std::uint32_t* first_rows = view.words + view.rules.at.first_row;
    double sum = 0;
    for (std::uint32_t row = first_rows[item]; row < first_rows[item + 1]; ++row)
      sum += table[row] * view.visits(index % view.runs, row);
    sums[index] = sum;
  }
};

/// A thread takes one lane of every tile, for one row.
struct SumVisits {
  RunsView view;
  unsigned long long* visits;

  __device__ void operator()(std::size_t index) const {
    const auto row = static_cast<std::uint32_t>(index / kRunsPerTile);
    unsigned long long sum = 0;
    for (std::size_t run = index % kRunsPerTile; run < view.runs; run += kRunsPerTile)
      sum += view.visits(run, row);
    atomicAdd(visits + row, sum);
  }
};

}  // namespace
}  // namespace joint_lanes

JointCounts run_joint_cuda(const JointJob& job, std::uint64_t first_run, std::size_t runs,
                           const Executor& executor) {
  using joint_lanes::kRunsPerTile;
  const DeviceScope scope(executor);
  const JointRules& rules = job.rules;
  const std::size_t tiles = divide_up<std::size_t>(runs, kRunsPerTile);
  const DeviceBuffer<std::uint32_t> words(job.words);
  const DeviceBuffer<double> values(job.values);
  DeviceBuffer<std::uint32_t> memory(tiles * kRunsPerTile * (first_visit_word(rules) + rules.rows));
  DeviceBuffer<RunTotals> totals(runs);
  DeviceBuffer<std::uint32_t> is_unfinished(1);
  DeviceBuffer<unsigned long long> visits(rules.rows);
  DeviceBuffer<double> sums(job.tables() * rules.items * runs);
  memory.zero();
  visits.zero();
  const joint_lanes::RunsView view{rules, words.data(), memory.data(), runs};
  const std::uint32_t steps = 4 * divide_up(joint_lanes::kMostWordsPerLaunch / 4, rules.words_per_step());
  for (std::uint32_t from = 0; from == 0 || is_unfinished.at(0) != 0; from += steps) {
    executor.check_cancelled();
    if (from > rules.last_step()) refuse_answer("never came");
    is_unfinished.zero();
    joint_lanes::joint_kernel<<<static_cast<unsigned>(tiles), kRunsPerTile>>>(
        view, first_run, from, from + steps, totals.data(), is_unfinished.data());
    RESTOCK_CUDA(cudaGetLastError());
  }
  launch_for_each(sums.size(), joint_lanes::SumValues{view, values.data(), sums.data()});
  launch_for_each(std::size_t{kRunsPerTile} * rules.rows, joint_lanes::SumVisits{view, visits.data()});
  JointCounts counts;
  counts.runs = totals.download();
  counts.sums = sums.download();
  const std::vector<unsigned long long> found = visits.download();
  counts.visits.assign(found.begin(), found.end());
  return counts;
}

}  // namespace restock::kernels
