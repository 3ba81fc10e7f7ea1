// The fixed cycle's curve, S(T) with its break-even cost, as a table that any number of visit costs read in
// a time that does not grow with the items.
//
// The curve depends on the site alone, and so does the table. Each of its stretches spans half a doubling of
// T, counted from the site's own Σ bQ / Σ λb, and has as many equal panels as it needs. They are fitted when
// they are first needed, and stay for the team's next curves of that site. What a curve reads never depends
// on what an earlier one left.
#pragma once

#include "transform/fixed_cycle.hpp"
#include "transform/panel.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

class CycleTable {
 public:
  /// The table's `terms` for one visit cost. `has_missed` tells afterwards whether any of them is unfit.
  struct Reader {
    const CycleTable& table;
    double fixed_cost;
    bool has_missed = false;

    RESTOCK_TEAM CycleTerms operator()(double length) {
      const Panel<2>& panel = table.panel_at(length);
      const Numbers<2> terms = read_panel(panel, clamped(length, panel.from, panel.to));
      if (length < panel.from || length > panel.to ||
          error_of(panel) > kMostError * (fixed_cost + terms.at[0]))
        has_missed = true;
      return {terms.at[0], terms.at[1]};
    }
  };

  RESTOCK_TEAM CycleTable(const SiteView& site, const SiteTotals& totals)
      : site_(site),
        panels_(site.memory.cycles->panels),
        counts_(site.memory.cycles->counts),
        break_evens_(site.memory.cycles->break_evens),
        log_middle_(log(totals.stock_value / totals.empty_risk)) {}

  /// For a workspace that holds another site's table, or none.
  RESTOCK_TEAM void forget() const {
    Team::each(kCycleStretches + 1, [&](int edge) {
      break_evens_[edge] = kUnknown;
      if (edge < kCycleStretches) counts_[edge] = 0;
    });
  }

  /// Takes in the best cycles of these visit costs, from the cheapest until it has `most_panels`.
  RESTOCK_TEAM void cover_costs(double cheapest, double dearest, int most_panels) {
    first_ = kMiddleEdge;
    while (first_ > 0 && break_even_at(first_) > cheapest) --first_;
    while (first_ + 1 < kCycleStretches && break_even_at(first_ + 1) <= cheapest) ++first_;
    end_ = first_;
    do {
      most_panels -= fit(end_++);
    } while (break_even_at(end_) < dearest && end_ < kCycleStretches && most_panels > 0);
    break_even_at(first_);
    first_root_ = first_;
    end_root_ = end_;
  }

  RESTOCK_TEAM double shortest() const { return panels_[first_][0].from; }
  RESTOCK_TEAM double longest() const { return end_of(end_ - 1); }

  /// Then takes in these lengths too, with about `most_panels` more.
  RESTOCK_TEAM void cover_lengths(double least, double most, int most_panels) {
    while (shortest() > least && first_ > 0 && most_panels > 0) most_panels -= fit(--first_);
    while (longest() < most && end_ < kCycleStretches && most_panels > 0) most_panels -= fit(end_++);
  }

  RESTOCK_TEAM bool holds_best_cycle(double fixed_cost) const {
    return break_evens_[first_root_] <= fixed_cost && fixed_cost <= break_evens_[end_root_];
  }

  /// The stretch that holds it, and a straight line through that stretch's ends.
  RESTOCK_TEAM CycleBracket bracket(double fixed_cost) const {
    constexpr double kMargin = 1e-9;  // Keeps a guess from rounding to beyond the stretch.
    int index = first_root_;
    while (break_evens_[index + 1] < fixed_cost) ++index;
    const double least = larger(break_evens_[index], 1e-300);
    const double slope = log(break_evens_[index + 1] / least) / kLogWidth;
    const double low = log_edge(index);
    const double beyond = slope > 0 ? log(fixed_cost / least) / slope : 0.0;
    return {low + clamped(beyond, kMargin, kLogWidth - kMargin), low, low + kLogWidth, slope};
  }

 private:
  static constexpr double kLogWidth = 0.34657359027997264;  // log √2
  /// Cycles are mostly shorter than the time in which the stock would sell.
  static constexpr int kMiddleEdge = 5 * kCycleStretches / 8;
  static constexpr double kUnknown = -1;
  static constexpr double kMostError = 5e-12;  ///< Of a cycle's cost.

  RESTOCK_TEAM double log_edge(int edge) const { return log_middle_ + (edge - kMiddleEdge) * kLogWidth; }

  RESTOCK_TEAM double break_even_at(int edge) const {
    if (break_evens_[edge] == kUnknown) {
      const double cost = cycle_terms(site_, exp(log_edge(edge))).break_even;
      Team::each(1, [&](int) { break_evens_[edge] = cost; });
    }
    return break_evens_[edge];
  }

  RESTOCK_TEAM double end_of(int stretch) const { return panels_[stretch][counts_[stretch] - 1].to; }

  RESTOCK_TEAM const Panel<2>& panel_at(double length) const {
    int stretch = first_;
    while (stretch + 1 < end_ && length > end_of(stretch)) ++stretch;
    const Panel<2>* panels = panels_[stretch];
    return panels[count_leading(counts_[stretch] - 1, [=](int i) { return length > panels[i].to; })];
  }

  /// Returns the stretch's number of panels. An error falls about like the twelfth power of a panel's width.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE int fit(int stretch) const {
    constexpr double kOrder = 12;
    if (counts_[stretch] > 0) return counts_[stretch];
    int count = 1;
    const double excess = fit_panels(stretch, count);
    const double needed = ceil(pow(excess, 1 / kOrder));
    if (excess > 1 && needed <= kMostPanelsPerStretch) fit_panels(stretch, count = static_cast<int>(needed));
    Team::each(1, [&](int) { counts_[stretch] = count; });
    return count;
  }

  /// Returns how many times too large the first panel's error is.
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE double fit_panels(int stretch, int count) const {
    const auto edge = [&](int i) {
      return exp(i == count ? log_edge(stretch + 1) : log_edge(stretch) + i * kLogWidth / count);
    };
    for (int i = 0; i < count; ++i) {
      fit_panel(panels_[stretch][i], edge(i), edge(i + 1), site_.memory.nodes, [&](double length) {
        const CycleTerms terms = cycle_terms(site_, length);
        return Numbers<2>{{terms.shortage, terms.break_even}};
      });
    }
    const Panel<2>& first = panels_[stretch][0];
    const Numbers<2> least = read_panel(first, first.from);
    return error_of(first) / (kMostError * larger(least.at[0] + least.at[1], 1e-300));
  }

  const SiteView& site_;
  Panel<2> (*panels_)[kMostPanelsPerStretch];
  int* counts_;
  double* break_evens_;
  double log_middle_;
  // The stretches that this curve may read, and those among them that hold its best cycles.
  int first_ = 0;
  int end_ = 0;
  int first_root_ = 0;
  int end_root_ = 0;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
