#include <algorithm>

#include "core/flush_denormals.hpp"
#include "core/host_buffer.hpp"
#include "lattice/lattice.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/lattice_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A fixed width, so that accumulators can sit in arrays on every instruction set.
using Real = hn::CappedTag<double, HWY_HAVE_SCALABLE ? 2 : 8>;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(Real()));

/// `convolve_cell` for 4 vectors of cells from `cell` up, with eight or more sums in flight.
HWY_INLINE void convolve_with_moment(double* mass, double* moment, int cell, const Tap* tap, const Tap* end) {
  const Real real;
  auto m0 = hn::Zero(real), m1 = m0, m2 = m0, m3 = m0;
  auto s0 = m0, s1 = m0, s2 = m0, s3 = m0;
  for (; tap != end; ++tap) {
    const auto weight = hn::Set(real, tap->mass);
    const auto value = hn::Set(real, tap->moment);
    const auto add = [&](int vector, auto& m, auto& s) HWY_ATTR {
      const int from = cell - tap->shift + vector * kLanes;
      const auto source = hn::LoadU(real, mass + from);
      m = hn::MulAdd(weight, source, m);
      s = hn::MulAdd(value, source, hn::MulAdd(weight, hn::LoadU(real, moment + from), s));
    };
    add(0, m0, s0);
    add(1, m1, s1);
    add(2, m2, s2);
    add(3, m3, s3);
  }
  const auto store = [&](int vector, auto m, auto s) HWY_ATTR {
    hn::Store(m, real, mass + cell + vector * kLanes);
    hn::Store(s, real, moment + cell + vector * kLanes);
  };
  store(0, m0, s0);
  store(1, m1, s1);
  store(2, m2, s2);
  store(3, m3, s3);
}

/// The same for 8 vectors of mass alone.
HWY_INLINE void convolve_mass(double* mass, int cell, const Tap* tap, const Tap* end) {
  const Real real;
  auto m0 = hn::Zero(real), m1 = m0, m2 = m0, m3 = m0, m4 = m0, m5 = m0, m6 = m0, m7 = m0;
  for (; tap != end; ++tap) {
    const auto weight = hn::Set(real, tap->mass);
    const auto add = [&](int vector, auto& m) HWY_ATTR {
      m = hn::MulAdd(weight, hn::LoadU(real, mass + cell - tap->shift + vector * kLanes), m);
    };
    add(0, m0);
    add(1, m1);
    add(2, m2);
    add(3, m3);
    add(4, m4);
    add(5, m5);
    add(6, m6);
    add(7, m7);
  }
  const auto store = [&](int vector, auto m) HWY_ATTR { hn::Store(m, real, mass + cell + vector * kLanes); };
  store(0, m0);
  store(1, m1);
  store(2, m2);
  store(3, m3);
  store(4, m4);
  store(5, m5);
  store(6, m6);
  store(7, m7);
}

/// Zeroes a block whose cells are all negligible, and says whether it did.
HWY_INLINE bool drop_block(double* mass, double* moment, int cell) {
  const Real real;
  auto most = hn::Zero(real);
  for (int i = 0; i < kCellBlock; i += kLanes) most = hn::Max(most, hn::Load(real, mass + cell + i));
  if (!hn::AllTrue(real, hn::Lt(most, hn::Set(real, kNegligibleCell)))) return false;
  std::fill_n(mass + cell, kCellBlock, 0.0);
  if (moment != nullptr) std::fill_n(moment + cell, kCellBlock, 0.0);
  return true;
}

/// Runs a chain on rows that start as zeros, with a block of zeros before them. Only cells from `low` to
/// `high` hold mass, and only the taps that reach those are applied.
void run_chain(const TapChain& chain, int cells, double* mass, double* moment) {
  const int step = (moment != nullptr ? 4 : 8) * kLanes;
  mass[0] = 1;
  int low = 0;
  int high = kCellBlock;
  const Tap* first = chain.taps.data();
  for (const std::uint32_t term_end : chain.ends) {
    const Tap* last = chain.taps.data() + term_end;
    const int reach = first == last ? 0 : last[-1].shift;
    const int top = std::min(cells, divide_up(high + reach, kCellBlock) * kCellBlock);
    const Tap* begin = last;
    const Tap* end = last;
    for (int cell = top - step; cell >= low; cell -= step) {
      while (end != first && end[-1].shift >= cell + step - low) --end;
      while (begin != first && begin[-1].shift > cell - high) --begin;
      if (moment != nullptr) {
        convolve_with_moment(mass, moment, cell, begin, end);
      } else {
        convolve_mass(mass, cell, begin, end);
      }
    }
    high = top;
    while (high > low && drop_block(mass, moment, high - kCellBlock)) high -= kCellBlock;
    while (low < high && drop_block(mass, moment, low)) low += kCellBlock;
    if (low == high) return;
    first = last;
  }
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(run_chain);

void lattice_cpu(const LatticeJob& job, const Executor& executor, double* laws) {
  const auto cells = static_cast<std::size_t>(job.cells);
  const std::size_t stride = kCellBlock + cells;
  executor.for_each(job.nodes, [&](std::size_t node) {
    const NodeChains chains = job.chains(node);
    const FlushDenormals flush;
    HostBuffer<double> work(kLatticeRows * stride, 0.0);
    const auto row = [&](std::size_t index) { return work.data() + index * stride + kCellBlock; };
    HWY_DYNAMIC_DISPATCH(run_chain)(chains.spread, job.cells, row(0), nullptr);
    HWY_DYNAMIC_DISPATCH(run_chain)(chains.rounded, job.cells, row(1), row(2));
    for (std::size_t index = 0; index < kLatticeRows; ++index) {
      std::copy_n(row(index), cells, laws + (node * kLatticeRows + index) * cells);
    }
  });
}

}  // namespace restock::kernels
#endif
