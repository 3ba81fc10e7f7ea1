// The curves behind α_G and α_ĝ, which do not depend on the visit cost, as tables.
//
// G(Q − λt) − A is smooth between the times at which an item's level has a corner, so it gets a panel for
// each such stretch. The risks ĝ(Q − λn/Λ) are kept one by one, with their running sums. Both tables start
// at the cheapest visit's minimum or below, and end after the dearest one's or when they would cost more than
// they save. They lie where the series will be.
#pragma once

#include "transform/fluid.hpp"
#include "transform/panel.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

template <class Fluid>
class FluidTable {
 public:
  /// For `count` visit costs, which are above 0 and below Σ bQ.
  RESTOCK_TEAM FluidTable(const Fluid& fluid, const Workspace& memory, double cheapest, double dearest,
                          int count, bool wants_alpha_ghat)
      : fluid_(fluid),
        panels_(reinterpret_cast<Panel<1>*>(memory.series)),
        edges_(reinterpret_cast<FluidPoint*>(panels_ + kMostPanels)),
        risks_(reinterpret_cast<double*>(edges_ + kMostPanels + 1)),
        risk_sums_(risks_ + kMostRisks) {
    // A search without the tables sums over the items about this often for each estimate.
    constexpr int kSumsPerSearch = 32;
    fit_panels(cheapest, dearest, smaller(kMostPanels, count * kSumsPerSearch / kPanelNodes), memory.nodes);
    if (wants_alpha_ghat) list_risks(dearest, smaller(kMostRisks, count * kSumsPerSearch));
  }

  /// For one thread. False if the tables end too soon for this visit cost.
  RESTOCK_TEAM bool approximate(double fixed_cost, bool wants_alpha_ghat, Approximations& found) const {
    const int edge = count_leading(
        panel_count_, [&](int i) { return edge_ratio(fixed_cost, i + 1) < edge_ratio(fixed_cost, i); });
    if (edge == panel_count_) return false;
    const auto ratio_at = [&](double time) {
      const Panel<1>& panel = panels_[edge > 0 && time < edges_[edge].time ? edge - 1 : edge];
      return fluid_.ratio(fixed_cost, {time, read_panel(panel, time).at[0]});
    };
    const FluidPoint best = find_least(ratio_at, edges_[larger(edge - 1, 0)].time,
                                       fluid_.ratio(fixed_cost, edges_[edge]), edges_[edge + 1].time);
    found = {fluid_.within_risks(best.value), 0};
    if (!wants_alpha_ghat) return true;
    const int last = count_leading(risk_count_ - 1, [&](int n) { return falls_after(fixed_cost, n); });
    found.alpha_ghat = fluid_.within_risks(fluid_.risk_ratio(fixed_cost, last, risk_sums_[last]));
    return last < risk_count_ - 1;
  }

 private:
  static constexpr int kMostPanels = 1024;
  static constexpr int kMostRisks = 1 << 15;
  static_assert(kMostPanels * sizeof(Panel<1>) + (kMostPanels + 1) * sizeof(FluidPoint) <=
                (Workspace::kSeriesSize - 2 * kMostRisks) * sizeof(double));

  RESTOCK_TEAM double edge_ratio(double fixed_cost, int edge) const {
    return fluid_.ratio(fixed_cost, edges_[edge]).value;
  }

  RESTOCK_TEAM bool falls_after(double fixed_cost, int n) const {
    return risks_[n + 1] <= fluid_.risk_ratio(fixed_cost, n, risk_sums_[n]);
  }

  RESTOCK_TEAM void set_edge(int edge, double time) const {
    const FluidPoint point{time, fluid_.shortage_cost(time)};
    Team::each(1, [&](int) { edges_[edge] = point; });
  }

  /// A panel that is too rough is tried again at half its width.
  RESTOCK_TEAM void fit_panels(double cheapest, double dearest, int most_tries, double* scratch) {
    constexpr double kMostError = 1e-12;  // Of the cheapest G.
    constexpr double kStartShare = 0.999;
    constexpr double kWidthShare = 0.4;
    double from = kStartShare * fluid_.least_ratio(cheapest).time;
    double width = kWidthShare * fluid_.cycle_length(from);
    set_edge(0, from);
    for (int tries = 0; tries < most_tries; ++tries) {
      const double to = smaller(from + width, fluid_.next_corner(from));
      Panel<1>& panel = panels_[panel_count_];
      fit_panel(panel, from, to, scratch,
                [&](double time) { return Numbers<1>{{fluid_.shortage_cost(time)}}; });
      if (!(error_of(panel) <= kMostError * (cheapest + edges_[panel_count_].value))) {
        width = (to - from) / 2;
        continue;
      }
      set_edge(++panel_count_, to);
      if (edge_ratio(dearest, panel_count_) >= edge_ratio(dearest, panel_count_ - 1)) return;
      if (to == from + width) width = smaller(2 * width, kWidthShare * fluid_.cycle_length(to));
      from = to;
    }
  }

  RESTOCK_TEAM void list_risks(double dearest, int most) {
    constexpr int kAtOnce = 32;
    while (risk_count_ + kAtOnce <= most && (risk_count_ == 0 || falls_after(dearest, risk_count_ - 2))) {
      Team::each(kAtOnce, [&](int i) { risks_[risk_count_ + i] = fluid_.risk_after(risk_count_ + i); });
      Team::each(1, [&](int) {
        for (int n = risk_count_; n < risk_count_ + kAtOnce; ++n)
          risk_sums_[n] = (n == 0 ? 0 : risk_sums_[n - 1]) + risks_[n];
      });
      risk_count_ += kAtOnce;
    }
  }

  const Fluid& fluid_;
  Panel<1>* panels_;
  FluidPoint* edges_;  ///< With G − A there.
  double* risks_;
  double* risk_sums_;
  int panel_count_ = 0;
  int risk_count_ = 0;
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
