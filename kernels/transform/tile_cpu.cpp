// The pass on the CPU's vectors, which run along the nodes.
#include "transform/tile_cpu.hpp"

#include <algorithm>
#include <array>

#include "core/host_buffer.hpp"
#include "transform/ramp.hpp"
#include "transform/site_tables.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transform/tile_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Real = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Real>;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(Real()));

// The sums in flight: with real and imaginary parts, half of the registers.
constexpr int kSumsInFlight = kLanes == 8 ? 8 : 4;
constexpr int kVectors = 4;  ///< Of nodes, at a time.

void fill_poisson_masses(const SiteView& site, int index) {
  const Real real;
  const ItemParameters item = site.items[index];
  const Rows rows = site.memory.rows[index];
  const int last = rows.first + rows.count - 1;
  const int limit = limit_of(item.slots, site.floor);
  // An open row takes all that is left, or with a floor the masses up to the limit.
  const int end = rows.is_open && site.has_floor() ? limit : last + 1;
  double* masses = site.memory.masses + item.first_rung * kTile;
  for (int node = 0; node < kTile; node += kVectors * kLanes) {
    Vector mean[kVectors];
    Vector mass[kVectors];
    Vector row[kVectors];
    Vector left[kVectors];
    for (int v = 0; v < kVectors; ++v) {
      mean[v] = hn::Mul(hn::Load(real, site.memory.nodes + node + v * kLanes), hn::Set(real, item.rate));
      mass[v] = hn::Exp(real, hn::Neg(mean[v]));
      row[v] = hn::Zero(real);
      left[v] = hn::Set(real, 1.0);
    }
    for (int count = 0; count < end; ++count) {
      const Vector share = hn::Set(real, reciprocal(count + 1));
      const bool ends_row = count >= rows.first && count < last;
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v) {
        row[v] = hn::Add(row[v], mass[v]);
        mass[v] = hn::Mul(mass[v], hn::Mul(mean[v], share));
        if (!ends_row) continue;
        hn::Store(row[v], real, masses + (count - rows.first) * kTile + node + v * kLanes);
        left[v] = hn::Sub(left[v], row[v]);
        row[v] = hn::Zero(real);
      }
    }
    for (int v = 0; v < kVectors; ++v) {
      const Vector rest = rows.is_open && !site.has_floor() ? hn::Max(left[v], hn::Zero(real)) : row[v];
      hn::Store(rest, real, masses + (rows.count - 1) * kTile + node + v * kLanes);
    }
  }
}

/// `compound_law`, at all the nodes at once.
void fill_compound_masses(const SiteView& site, int index) {
  const Real real;
  const ItemParameters item = site.items[index];
  const Rows rows = site.memory.rows[index];
  const double* sizes = site.sizes + item.first_size;
  for (int node = 0; node < kTile; node += kVectors * kLanes) {
    double* masses = site.memory.masses + item.first_rung * kTile + node;
    Vector customers[kVectors];
    Vector left[kVectors];
    for (int v = 0; v < kVectors; ++v) {
      customers[v] = hn::Mul(hn::Load(real, site.memory.nodes + node + v * kLanes), hn::Set(real, sizes[0]));
      const Vector none = hn::Exp(real, hn::Neg(customers[v]));
      hn::Store(none, real, masses + v * kLanes);
      left[v] = hn::Sub(hn::Set(real, 1.0), none);
    }
    for (int n = 1; n < (rows.is_open ? rows.count - 1 : rows.count); ++n) {
      Vector sums[kVectors];
      for (Vector& sum : sums) sum = hn::Zero(real);
      for (int k = 1; k <= n; ++k) {
        const Vector weight = hn::Set(real, k * sizes[k]);
#pragma GCC unroll 4
        for (int v = 0; v < kVectors; ++v)
          sums[v] = hn::MulAdd(weight, hn::Load(real, masses + (n - k) * kTile + v * kLanes), sums[v]);
      }
      for (int v = 0; v < kVectors; ++v) {
        const Vector mass = hn::Mul(sums[v], hn::Mul(customers[v], hn::Set(real, reciprocal(n))));
        hn::Store(mass, real, masses + n * kTile + v * kLanes);
        left[v] = hn::Sub(left[v], mass);
      }
    }
    for (int v = 0; rows.is_open && v < kVectors; ++v) {
      const Vector rest = rows.count == 1 ? hn::Set(real, 1.0) : hn::Max(left[v], hn::Zero(real));
      hn::Store(rest, real, masses + (rows.count - 1) * kTile + v * kLanes);
    }
  }
}

/// What it writes beyond an item's rows is replaced by the next item's, or is not read.
void fill_discount_vectors(const SiteView& site, double tilt) {
  const Real real;
  for (int index = 0; index < site.item_count; ++index) {
    const Rows rows = site.memory.rows[index];
    const double* rise = site.memory.rise + site.items[index].first_rung + rows.first;
    double* discount = site.memory.discount + site.items[index].first_rung;
    discount[0] = 1;
    for (int row = 1; row < rows.count; row += kLanes) {
      const Vector rises =
          hn::IfThenElseZero(hn::FirstN(real, rows.count - row), hn::LoadU(real, rise + row));
      hn::StoreU(hn::Exp(real, hn::Mul(rises, hn::Set(real, -tilt))), real, discount + row);
    }
  }
}

HWY_FLATTEN void multiply_tilted_vectors(const SiteView& site, double time, double* product) {
  constexpr int kParts = kTiltsPerRow / kLanes;
  const Real real;
  HWY_ALIGN_MAX double nones[kLanes];
  HWY_ALIGN_MAX double products[kTiltsPerRow];
  std::fill_n(products, kTiltsPerRow, 1.0);
  for (int index = 0; index < site.item_count; ++index) {
    if (index % kLanes == 0) {
      for (int i = 0; i < kLanes; ++i)
        nones[i] = -time * site.items[smaller(index + i, site.item_count - 1)].rate;
      hn::Store(hn::Exp(real, hn::Load(real, nones)), real, nones);
    }
    const int first_rung = site.items[index].first_rung;
    row_masses(site, index, time, nones[index % kLanes], site.memory.law + first_rung, 1);
    Vector means[kParts];
    for (Vector& mean : means) mean = hn::Zero(real);
    for (int rung = first_rung; rung < first_rung + site.memory.rows[index].count; ++rung) {
      for (int part = 0; part < kParts; ++part) {
        means[part] =
            hn::MulAdd(hn::Set(real, site.memory.law[rung]),
                       hn::Load(real, site.memory.masses + rung * kTiltsPerRow + part * kLanes), means[part]);
      }
    }
    for (int part = 0; part < kParts; ++part)
      hn::Store(hn::Mul(hn::Load(real, products + part * kLanes), means[part]), real,
                products + part * kLanes);
  }
  std::copy_n(products, kTilts, product);
}

struct Complex {
  Vector real;
  Vector imaginary;
};

HWY_INLINE Complex times(const Complex& a, const Complex& b) {
  return {hn::MulSub(a.real, b.real, hn::Mul(a.imaginary, b.imaginary)),
          hn::MulAdd(a.real, b.imaginary, hn::Mul(a.imaginary, b.real))};
}

/// exp(−2πi·turns), as the square of half of that. Taylor's series for half a turn at most is quicker than
/// Highway's sine and cosine, which would each reduce the angle again.
HWY_INLINE Complex turned(Vector turns) {
  constexpr int kTerms = 11;
  static constexpr auto kInverseFactorials = [] {
    std::array<double, 2 * kTerms> inverses{1};
    for (int n = 1; n < 2 * kTerms; ++n) inverses[n] = inverses[n - 1] / n;
    return inverses;
  }();
  const Real real;
  const Vector angle = hn::Mul(hn::Sub(hn::Round(turns), turns), hn::Set(real, kTwoPi / 2));
  const Vector square = hn::Mul(angle, angle);
  Complex half{hn::Zero(real), hn::Zero(real)};
#pragma GCC unroll 11
  for (int k = kTerms - 1; k >= 0; --k) {
    half = {hn::NegMulAdd(half.real, square, hn::Set(real, kInverseFactorials[2 * k])),
            hn::NegMulAdd(half.imaginary, square, hn::Set(real, kInverseFactorials[2 * k + 1]))};
  }
  half.imaginary = hn::Mul(half.imaginary, angle);
  return times(half, half);
}

/// exp(−s·rise) for an item's rows after the first, and the tile's frequencies. A vector of rows has all its
/// frequencies together, each with its real parts and then its imaginary ones. Four chains of powers hide the
/// latency.
HWY_INLINE void fill_phases(const double* rise, const double* discount, int count, double period, int first,
                            double* phases) {
  constexpr int kChains = 4;
  const Real real;
  for (int row = 0; row < count; row += kLanes) {
    const auto used = hn::FirstN(real, count - row);
    const Vector turns =
        hn::Mul(hn::IfThenElseZero(used, hn::LoadU(real, rise + row)), hn::Set(real, 1 / period));
    const Complex step = turned(turns);
    const Complex twice = times(step, step);
    const Complex jump = times(twice, twice);
    Complex chains[kChains];
    chains[0] = {hn::IfThenElseZero(used, hn::LoadU(real, discount + row)), hn::Zero(real)};
    if (first > 0) chains[0] = times(chains[0], turned(hn::Mul(turns, hn::Set(real, first))));
    chains[1] = times(chains[0], step);
    chains[2] = times(chains[0], twice);
    chains[3] = times(chains[1], twice);
    for (int m = 0; m < kTile; m += kChains) {
#pragma GCC unroll 4
      for (int chain = 0; chain < kChains; ++chain) {
        hn::Store(chains[chain].real, real, phases + 2 * (row * kTile + (m + chain) * kLanes));
        hn::Store(chains[chain].imaginary, real, phases + 2 * (row * kTile + (m + chain) * kLanes) + kLanes);
        chains[chain] = times(chains[chain], jump);
      }
    }
  }
}

/// The hot loop: one item's factor at a few nodes and frequencies, multiplied into the product. Row 0 has no
/// rise, so its masses start the sums.
template <int kHeight, int kColumns>
HWY_INLINE void multiply_block(const double* masses, std::size_t rows, const double* phases,
                               double* product) {
  const Real real;
  Complex sums[kColumns][kHeight];
#pragma GCC unroll 8
  for (int i = 0; i < kColumns * kHeight; ++i) {
    sums[i / kHeight][i % kHeight] = {hn::Load(real, masses + i % kHeight * kLanes), hn::Zero(real)};
  }
  const double* own = phases;
  for (std::size_t row = 1; row < rows; ++row) {
    Vector row_masses[kHeight];
#pragma GCC unroll 4
    for (int v = 0; v < kHeight; ++v) row_masses[v] = hn::Load(real, masses + row * kTile + v * kLanes);
#pragma GCC unroll 8
    for (int column = 0; column < kColumns; ++column) {
      const Vector phase_real = hn::Set(real, own[2 * column * kLanes]);
      const Vector phase_imaginary = hn::Set(real, own[(2 * column + 1) * kLanes]);
#pragma GCC unroll 4
      for (int v = 0; v < kHeight; ++v) {
        Complex& sum = sums[column][v];
        sum = {hn::MulAdd(row_masses[v], phase_real, sum.real),
               hn::MulAdd(row_masses[v], phase_imaginary, sum.imaginary)};
      }
    }
    own += row % kLanes == 0 ? 2 * kTile * kLanes - (kLanes - 1) : 1;
  }
#pragma GCC unroll 8
  for (int i = 0; i < kColumns * kHeight; ++i) {
    double* at = product + i / kHeight * 2 * kTile + i % kHeight * kLanes;
    const Complex result =
        times({hn::Load(real, at), hn::Load(real, at + kTile)}, sums[i / kHeight][i % kHeight]);
    hn::Store(result.real, real, at);
    hn::Store(result.imaginary, real, at + kTile);
  }
}

template <int kNodes>
void multiply_nodes(const SiteView& site, const Frequencies& frequencies, int first, double* phases,
                    double* product) {
  // With two columns or more, a row takes fewer loads than multiply-adds.
  constexpr int kHeight = smaller(kSumsInFlight / 2, kNodes / kLanes);
  constexpr int kColumns = kSumsInFlight / kHeight;
  const Real real;
  const Workspace& memory = site.memory;
  for (int part = 0; part < 2 * kTile; ++part) {
    for (int node = 0; node < kNodes; node += kLanes)
      hn::Store(hn::Set(real, part % 2 == 0 ? 1.0 : 0.0), real, product + part * kTile + node);
  }

  for (int index = 0; index < site.item_count; ++index) {
    const int first_rung = site.items[index].first_rung;
    const Rows rows = memory.rows[index];
    fill_phases(memory.rise + first_rung + rows.first + 1, memory.discount + first_rung + 1, rows.count - 1,
                frequencies.period, first, phases);
    for (int m = 0; m < kTile; m += kColumns) {
      for (int node = 0; node < kNodes; node += kHeight * kLanes) {
        multiply_block<kHeight, kColumns>(memory.masses + first_rung * kTile + node, rows.count,
                                          phases + 2 * m * kLanes, product + 2 * m * kTile + node);
      }
    }
  }

  for (int part = 0; part < 2 * kTile; ++part) {
    for (int sum = 0; sum < kNodeSums; ++sum) {
      Vector total = hn::Zero(real);
      for (int node = 0; node < kNodes; node += kLanes) {
        total = hn::MulAdd(hn::Load(real, memory.weights(sum) + node),
                           hn::Load(real, product + part * kTile + node), total);
      }
      memory.series[frequencies.start_of(sum) + part % 2 * frequencies.count + first + part / 2] +=
          hn::GetLane(hn::SumOfLanes(real, total));
    }
  }
}

void probe_nodes(const double* probe, int count, const double* product, double* gaps) {
  const Real real;
  for (int node = 0; node < kTile; node += kLanes) {
    Vector gap = hn::Zero(real);
    for (int m = 0; m < kTile; ++m) {
      const double* own = product + 2 * m * kTile + node;
      gap = hn::Add(gap, times({hn::Set(real, probe[m]), hn::Set(real, probe[count + m])},
                               {hn::Load(real, own), hn::Load(real, own + kTile)})
                             .real);
    }
    hn::StoreU(gap, real, gaps + node);
  }
}

/// `phases` has room for 2·kTile numbers for each row of the longest item, rounded up to 8 rows.
void multiply_vectors(const SiteView& site, const Tile& tile, int first, double* phases) {
  // By frequency: the real parts by node, and then the imaginary ones. It stays in the first-level cache.
  HWY_ALIGN_MAX double product[kTile * 2 * kTile];
  const auto multiply = tile.nodes == kTile           ? multiply_nodes<kTile>
                        : tile.nodes == kMostFewNodes ? multiply_nodes<kMostFewNodes>
                                                      : multiply_nodes<kFewestNodes>;
  multiply(site, tile.frequencies, first, phases, product);
  if (tile.gaps != nullptr)
    probe_nodes(site.memory.split->probe + first, tile.frequencies.count, product, tile.gaps);
}

/// The compiler puts the second loop on vectors itself.
HWY_FLATTEN void fill_ramp_vectors(const Frequencies& frequencies, double blur, int first,
                                   double (*parts)[kTile]) {
  const Real real;
  const double variance = variance_of(blur);
  const Vector half_variance = hn::Set(real, variance / 2);
  HWY_ALIGN_MAX double w[2][kTile];
  HWY_ALIGN_MAX double gaussian[2][kTile];
  for (int i = 0; i < kTile; i += kLanes) {
    const Complex s{hn::Set(real, frequencies.tilt),
                    hn::Mul(hn::Iota(real, first + i), hn::Set(real, frequencies.spacing()))};
    const Complex square = times(s, s);
    const Complex half{hn::Mul(half_variance, square.real), hn::Mul(half_variance, square.imaginary)};
    const Vector size = hn::Mul(hn::Set(real, variance), hn::Exp(real, half.real));
    const Complex phase = turned(hn::Mul(half.imaginary, hn::Set(real, -1 / kTwoPi)));
    hn::Store(hn::Add(half.real, half.real), real, w[0] + i);
    hn::Store(hn::Add(half.imaginary, half.imaginary), real, w[1] + i);
    hn::Store(hn::Mul(size, phase.real), real, gaussian[0] + i);
    hn::Store(hn::Mul(size, phase.imaginary), real, gaussian[1] + i);
  }
  for (int i = 0; i < kTile; ++i) {
    const RampTransform ramp = ramp_of_gaussian({w[0][i], w[1][i]}, {gaussian[0][i], gaussian[1][i]});
    parts[0][i] = ramp.estimate.real;
    parts[1][i] = ramp.estimate.imaginary;
    parts[2][i] = ramp.gap.real;
    parts[3][i] = ramp.gap.imaginary;
  }
}

/// From one vector of frequencies to the next: the square of the middle lane's phase.
HWY_INLINE Complex step_of_lanes(const Complex& phases, double turns) {
  const Real real;
  if (kLanes == 1) return turned(hn::Set(real, turns));
  const auto middle = hn::IndicesFromVec(real, hn::Set(hn::RebindToSigned<Real>(), kLanes / 2));
  const Complex half{hn::TableLookupLanes(phases.real, middle),
                     hn::TableLookupLanes(phases.imaginary, middle)};
  return times(half, half);
}

void sum_series_vectors(const double* terms, const Frequencies& frequencies, double rise, double* sums) {
  const Real real;
  const int count = frequencies.count;
  const double turns = -rise / frequencies.period;
  Vector m = hn::Iota(real, 0);
  Complex phase = turned(hn::Mul(m, hn::Set(real, turns)));
  const Complex step = step_of_lanes(phase, turns);
  Vector totals[kSeriesSums];
  for (Vector& total : totals) total = hn::Zero(real);
  for (int first = 0; first < count; first += kLanes) {
    const auto turned_sum = [&](int sum) {
      const double* own = terms + frequencies.start_of(sum) + first;
      return times({hn::Load(real, own), hn::Load(real, own + count)}, phase);
    };
    const Complex term = turned_sum(0);
    totals[0] = hn::Add(totals[0], term.real);
    totals[kSlopeSum] = hn::NegMulAdd(m, term.imaginary, totals[kSlopeSum]);
#pragma GCC unroll 3
    for (int sum = 1; sum <= kGapSum; ++sum) totals[sum] = hn::Add(totals[sum], turned_sum(sum).real);
    phase = times(phase, step);
    m = hn::Add(m, hn::Set(real, kLanes));
  }
  for (int i = 0; i < kSeriesSums; ++i) sums[i] = hn::GetLane(hn::SumOfLanes(real, totals[i]));
  sums[kSlopeSum] *= frequencies.spacing();
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(fill_poisson_masses);
HWY_EXPORT(fill_compound_masses);
HWY_EXPORT(multiply_vectors);
HWY_EXPORT(sum_series_vectors);
HWY_EXPORT(fill_discount_vectors);
HWY_EXPORT(multiply_tilted_vectors);
HWY_EXPORT(fill_ramp_vectors);

void fill_discounts(const SiteView& site, double tilt) {
  HWY_DYNAMIC_DISPATCH(fill_discount_vectors)(site, tilt);
}

void multiply_tilted_means(const SiteView& site, double time, double* product) {
  HWY_DYNAMIC_DISPATCH(multiply_tilted_vectors)(site, time, product);
}

void fill_ramps(const Frequencies& frequencies, double blur, int first, double (*parts)[kTile]) {
  HWY_DYNAMIC_DISPATCH(fill_ramp_vectors)(frequencies, blur, first, parts);
}

void sum_series(const double* terms, const Frequencies& frequencies, double rise, double* sums) {
  HWY_DYNAMIC_DISPATCH(sum_series_vectors)(terms, frequencies, rise, sums);
}

void fill_masses(const SiteView& site, const std::function<void(int)>& fill_other) {
  const double latest = site.memory.nodes[kTile - 1];
  for (int index = 0; index < site.item_count; ++index) {
    const ItemParameters& item = site.items[index];
    if (item.rate * latest >= kLargestCountedMean ||
        rungs_of(item.slots, site.floor) >= kLargestCountedMean) {
      fill_other(index);
    } else if (item.first_size == kSingleUnits) {
      HWY_DYNAMIC_DISPATCH(fill_poisson_masses)(site, index);
    } else {
      HWY_DYNAMIC_DISPATCH(fill_compound_masses)(site, index);
    }
  }
}

void multiply_tile(const SiteView& site, const Tile& tile, int first) {
  int most_rows = 0;
  for (int index = 0; index < site.item_count; ++index)
    most_rows = larger<int>(most_rows, site.memory.rows[index].count);
  HostBuffer<double> phases(std::size_t{2} * kTile * (most_rows + 8));
  HWY_DYNAMIC_DISPATCH(multiply_vectors)(site, tile, first, phases.data());
}

}  // namespace restock::kernels
#endif
