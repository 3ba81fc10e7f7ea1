// The fixed cycle's curve, S(T) with its break-even cost, as a table that any number of visit costs read in
// a time that does not grow with the items.
//
// The curve depends on the site alone, and so do the panels: each spans half a doubling of T, counted from
// the site's own Σ bQ / Σ λb. They are fitted when they are first needed, and stay for the team's next curves
// of that site. What a curve reads never depends on what an earlier one left.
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
      constexpr double kMostError = 1e-12;  // Of a cycle's cost.
      int index = table.first_;
      while (index + 1 < table.end_ && length > table.panels_[index].to) ++index;
      const Panel<2>& panel = table.panels_[index];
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
        break_evens_(site.memory.cycles->break_evens),
        log_middle_(log(totals.stock_value / totals.empty_risk)) {}

  /// For a workspace that holds another site's table, or none.
  RESTOCK_TEAM void forget() const {
    Team::each(kCyclePanels + 1, [&](int edge) {
      break_evens_[edge] = kUnknown;
      if (edge < kCyclePanels) panels_[edge].to = kUnknown;
    });
  }

  /// Takes in the best cycles of these visit costs, from the cheapest as far as `most_panels` reach.
  RESTOCK_TEAM void cover_costs(double cheapest, double dearest, int most_panels) {
    first_ = kMiddleEdge;
    while (first_ > 0 && break_even_at(first_) > cheapest) --first_;
    while (first_ + 1 < kCyclePanels && break_even_at(first_ + 1) <= cheapest) ++first_;
    end_ = first_;
    do {
      fit(end_++);
    } while (break_even_at(end_) < dearest && end_ < smaller(first_ + most_panels, kCyclePanels));
    break_even_at(first_);
    first_root_ = first_;
    end_root_ = end_;
  }

  RESTOCK_TEAM double shortest() const { return panels_[first_].from; }
  RESTOCK_TEAM double longest() const { return panels_[end_ - 1].to; }

  /// Then takes in these lengths too, with up to `most_panels` more on either side.
  RESTOCK_TEAM void cover_lengths(double least, double most, int most_panels) {
    while (shortest() > least && first_ > larger(0, first_root_ - most_panels)) fit(--first_);
    while (longest() < most && end_ < smaller(end_root_ + most_panels, kCyclePanels)) fit(end_++);
  }

  RESTOCK_TEAM bool holds_best_cycle(double fixed_cost) const {
    return break_evens_[first_root_] <= fixed_cost && fixed_cost <= break_evens_[end_root_];
  }

  /// The panel that holds it, and a straight line through that panel's ends.
  RESTOCK_TEAM CycleBracket bracket(double fixed_cost) const {
    constexpr double kMargin = 1e-9;  // Keeps a guess from rounding to beyond the panel.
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
  static constexpr int kMiddleEdge = 5 * kCyclePanels / 8;
  static constexpr double kUnknown = -1;

  RESTOCK_TEAM double log_edge(int edge) const { return log_middle_ + (edge - kMiddleEdge) * kLogWidth; }

  RESTOCK_TEAM double break_even_at(int edge) const {
    if (break_evens_[edge] == kUnknown) {
      const double cost = cycle_terms(site_, exp(log_edge(edge))).break_even;
      Team::each(1, [&](int) { break_evens_[edge] = cost; });
    }
    return break_evens_[edge];
  }

  RESTOCK_TEAM RESTOCK_OUT_OF_LINE void fit(int index) const {
    if (panels_[index].to != kUnknown) return;
    fit_panel(panels_[index], exp(log_edge(index)), exp(log_edge(index + 1)), site_.memory.nodes,
              [&](double length) {
                const CycleTerms terms = cycle_terms(site_, length);
                return Numbers<2>{{terms.shortage, terms.break_even}};
              });
  }

  const SiteView& site_;
  Panel<2>* panels_;
  double* break_evens_;
  double log_middle_;
  // The panels that this curve may read, and those among them that hold its best cycles.
  int first_ = 0;
  int end_ = 0;
  int first_root_ = 0;
  int end_root_ = 0;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
