// A team's memory while it works on one site.
#pragma once

#include "core/poisson.hpp"
#include "transform/transform.hpp"

namespace restock::kernels {

/// The pass takes this many nodes, and this many frequencies, at a time.
inline constexpr int kTile = 32;

/// The three sums over the nodes: the integral, and the two highest Chebyshev coefficients, which estimate
/// its error.
inline constexpr int kNodeSums = 3;

/// The series also has the first of those for the gap between the bounds. Reading it gives a slope too.
inline constexpr int kGapSum = kNodeSums;
inline constexpr int kSlopeSum = kGapSum + 1;
inline constexpr int kSeriesSums = kSlopeSum + 1;

/// The rungs of an item that a pass tells apart; each is a row of its matrices. All demand up to `first` is
/// row 0, whose rise counts as 0. Demand above the last row is dropped, unless the ladder is open: then it
/// stays on that row, until the item's limit.
struct Rows {
  int first;
  int count : 31;
  bool is_open : 1;
};

/// Where a quadrature takes over from the looks, so many of them correct it at its start.
inline constexpr int kEndLooks = 8;
inline constexpr int kHighestDegree = 2048;
inline constexpr int kMostTabledNodes = kHighestDegree + 2 * kEndLooks;

/// The horizon tries six tilts, which have a cache line for each row. They borrow the place of the masses.
inline constexpr int kTilts = 6;
inline constexpr int kTiltsPerRow = 8;

inline constexpr int kPanelNodes = 16;

/// So many functions on an interval; see panel.hpp.
template <int kCount>
struct Panel {
  double from;
  double to;
  double coefficients[kCount][kPanelNodes];
};

inline constexpr int kCycleStretches = 48;
inline constexpr int kMostPanelsPerStretch = 16;

/// See cycle_table.hpp.
struct alignas(64) CyclePanels {
  double break_evens[kCycleStretches + 1];  ///< At the stretches' edges.
  int counts[kCycleStretches];              ///< Of each one's panels.
  Panel<2> panels[kCycleStretches][kMostPanelsPerStretch];
};

inline constexpr int kFewestNodes = 8;
inline constexpr int kMostFewNodes = 16;
inline constexpr int kMostLowFrequencies = 256;
inline constexpr int kMostSplitDegree = 256;

/// See split_pass.hpp.
struct alignas(64) SplitTables {
  double low_sums[2 * kNodeSums * kMostLowFrequencies];
  double probe[2 * kMostLowFrequencies];
  // By node of the whole rule.
  double times[kMostSplitDegree];
  double weights[kMostSplitDegree];
  double gaps[kMostSplitDegree];
  double polynomials[2][kMostSplitDegree];
  // The recurrence of the orthonormal polynomials.
  double centres[kMostFewNodes];
  double spreads[kMostFewNodes];
  double scales[kMostFewNodes];  ///< 1 over the next spread.
  double gap_at_start;
};

struct Workspace {
  CyclePanels* cycles;  ///< It comes first, so that it stays in place from one site to the next.
  SplitTables* split;
  double* tabled_nodes;  ///< By node: its time, and its weight in each sum.
  double* rise;          ///< By rung.
  double* shortage;      ///< By rung, for items with batches: E(D(τ) − level)⁺.
  double* law;           ///< By rung: one item's law at one time.
  double* discount;      ///< By row: exp(−θ·rise), for the horizon and then for the pass.
  double* masses;        ///< By row, and then by node of the tile.
  double* fee;           ///< By item: its fee when it is full.
  Rows* rows;            ///< By item.
  double* nodes;         ///< The tile's times, and then its weights in each sum.
  /// For each sum and frequency, the real and the imaginary part. A listed site has its states here instead.
  double* series;

  static constexpr std::size_t kFixedSize =
      (sizeof(CyclePanels) + sizeof(SplitTables)) / sizeof(double) + (1 + kNodeSums) * kMostTabledNodes;
  static constexpr std::size_t kSeriesSize =
      larger(2 * (kGapSum + 1) * kMostFrequencies, 2 * kMostListedStates);

  /// Each table starts on a cache line, and has one to spare for the vectors that reach past its end.
  RESTOCK_HOST_DEVICE static std::size_t padded(int count) {
    return static_cast<std::size_t>(count / 8 + 2) * 8;
  }

  /// In doubles.
  RESTOCK_HOST_DEVICE static std::size_t size(int items, int rungs) {
    return kFixedSize + (4 + kTile) * padded(rungs) + 2 * padded(items) + (1 + kNodeSums) * kTile +
           kSeriesSize;
  }

  RESTOCK_HOST_DEVICE Workspace(double* memory, int items, int rungs)
      : cycles(reinterpret_cast<CyclePanels*>(memory)),
        split(reinterpret_cast<SplitTables*>(cycles + 1)),
        tabled_nodes(reinterpret_cast<double*>(split + 1)),
        rise(memory + kFixedSize),
        shortage(rise + padded(rungs)),
        law(shortage + padded(rungs)),
        discount(law + padded(rungs)),
        masses(discount + padded(rungs)),
        fee(masses + kTile * padded(rungs)),
        rows(reinterpret_cast<Rows*>(fee + padded(items))),
        nodes(fee + 2 * padded(items)),
        series(nodes + (1 + kNodeSums) * kTile) {}

  RESTOCK_HOST_DEVICE double* weights(int sum) const { return nodes + (1 + sum) * kTile; }
};

static_assert(sizeof(Rows) == sizeof(double));

/// One site, as its team sees it.
struct SiteView {
  const ItemParameters* items;
  int item_count;
  const double* sizes;
  double lead_time;  ///< The shortest cycle: τ, and with a review the time to the first look as well.
  int floor;
  Workspace memory;
  double drive_time = 0;  ///< τ
  double review = 0;
  double longest_cycle = HUGE_VAL;
  double longest_wait = HUGE_VAL;  ///< The *deadline* for a call, from the end of the shortest cycle.

  RESTOCK_HOST_DEVICE bool has_deadline() const { return longest_wait < HUGE_VAL; }
  /// Whether a rule may still wait at this look.
  RESTOCK_HOST_DEVICE bool may_wait_at(int look) const { return (look + 0.5) * review < longest_wait; }
  RESTOCK_HOST_DEVICE double time_of_look(int look) const { return lead_time - drive_time + look * review; }

  RESTOCK_HOST_DEVICE bool has_floor() const { return floor != kNoFloor; }
  RESTOCK_HOST_DEVICE double customer_rate(const ItemParameters& item) const {
    return item.first_size == kSingleUnits ? item.rate : sizes[item.first_size];
  }
};

/// The frequencies of a pass: s = tilt + 2πi·m/period, for m below `count`, which is a multiple of `kTile`.
struct Frequencies {
  double tilt;
  double period;
  int count;

  RESTOCK_HOST_DEVICE double spacing() const { return kTwoPi / period; }

  /// Where a sum's real parts start in the series. Its imaginary parts follow.
  RESTOCK_HOST_DEVICE int start_of(int sum) const { return 2 * sum * count; }
};

/// What a team asks of its back end: the three sums over some nodes, in the workspace's series.
struct Pass {
  Frequencies frequencies;
  /// `kTile` for all the nodes up to the horizon. Otherwise they are the workspace's own, and are
  /// `kFewestNodes` or `kMostFewNodes`.
  int nodes = kTile;
  double horizon = 0;
  int degree = 0;       ///< The number of all the nodes, which is a multiple of `kTile`.
  bool probes = false;  ///< Whether it also gives the split tables each node's gap.
  int looks = 0;        ///< With a review, so many of the nodes are looks. The others stand for the rest.

  /// Those that count for one review each.
  RESTOCK_HOST_DEVICE int plain_looks() const {
    return 0 < looks && looks < degree ? looks - kEndLooks : looks;
  }
};

/// What a back end adds to the series at a time: the workspace's first nodes, at all these frequencies.
struct Tile {
  Frequencies frequencies;
  int nodes = kTile;
  /// If it is not null, it takes Σ Re(probe·transform) over the frequencies, for each node.
  double* gaps = nullptr;
};

/// The tables of `PackedCurves`, wherever they are.
struct CurveTables {
  const CurveParameters* curves;
  const ItemParameters* items;
  const double* sizes;
  const Scenario* scenarios;
  Answer* answers;

  /// `memory` has room for the site's `Workspace`.
  RESTOCK_HOST_DEVICE SiteView site_of(std::size_t index, double* memory) const {
    const CurveParameters& curve = curves[index];
    return {items + curve.first_item,
            curve.items,
            sizes,
            curve.lead_time + first_look_after(curve.lead_time, curve.review),
            curve.floor,
            Workspace(memory, curve.items, curve.rungs),
            curve.lead_time,
            curve.review,
            curve.longest_cycle,
            longest_wait_within(curve.longest_cycle, curve.lead_time, curve.review)};
  }
};

}  // namespace restock::kernels
