// Smooth functions on an interval, as Chebyshev series. A team fits one, and then any thread reads it alone.
#pragma once

#include "core/poisson.hpp"
#include "core/team.hpp"
#include "transform/workspace.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// Fits the panel to `functions(x)`, which the whole team calls and which gives `Numbers<kCount>`. With
/// θ = π(j + ½)/n, node j lies at cos θ, and coefficient k is (2/n)·Σ f·cos kθ. `scratch` holds a value of
/// each function at each node.
template <int kCount, class Functions>
RESTOCK_TEAM void fit_panel(Panel<kCount>& panel, double from, double to, double* scratch,
                            Functions functions) {
  const auto node = [](int j) { return cos(kTwoPi / 2 * (j + 0.5) / kPanelNodes); };
  for (int j = 0; j < kPanelNodes; ++j) {
    const Numbers<kCount> values = functions((from + to) / 2 + (to - from) / 2 * node(j));
    Team::each(1, [&](int) {
      for (int f = 0; f < kCount; ++f) scratch[f * kPanelNodes + j] = values.at[f];
    });
  }
  Team::each(kCount, [&](int f) {
    double* coefficients = panel.coefficients[f];
    for (int k = 0; k < kPanelNodes; ++k) coefficients[k] = 0;
    for (int j = 0; j < kPanelNodes; ++j) {
      const double x = node(j);
      double before = x;
      double term = 1;
      for (int k = 0; k < kPanelNodes; ++k) {
        coefficients[k] += (k == 0 ? 1.0 : 2.0) / kPanelNodes * scratch[f * kPanelNodes + j] * term;
        const double next = 2 * x * term - before;
        before = term;
        term = next;
      }
    }
    if (f > 0) return;
    panel.from = from;
    panel.to = to;
  });
}

/// An estimate of the worst error of any of its functions: their two highest coefficients.
template <int kCount>
RESTOCK_TEAM double error_of(const Panel<kCount>& panel) {
  double error = 0;
  for (const auto& coefficients : panel.coefficients)
    error = larger(error, fabs(coefficients[kPanelNodes - 1]) + fabs(coefficients[kPanelNodes - 2]));
  return error;
}

/// By Clenshaw's recurrence.
template <int kCount>
RESTOCK_TEAM Numbers<kCount> read_panel(const Panel<kCount>& panel, double at) {
  const double x = (2 * at - panel.from - panel.to) / (panel.to - panel.from);
  Numbers<kCount> sums{};
  Numbers<kCount> before{};
  for (int k = kPanelNodes - 1; k >= 0; --k) {
    for (int f = 0; f < kCount; ++f) {
      const double next = (k == 0 ? x : 2 * x) * sums.at[f] + (panel.coefficients[f][k] - before.at[f]);
      before.at[f] = sums.at[f];
      sums.at[f] = next;
    }
  }
  return sums;
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
