// How long a cycle spends at each rise of ĝ, on a lattice. Rises are measured from ĝ(Q).
// It does not depend on the visit cost.
#pragma once

#include "core/executor.hpp"
#include "numerics/quadrature.hpp"
#include "vending/model.hpp"

namespace restock::vending {

struct LatticePlan {
  double span = 0;           ///< The greatest rise that is asked about.
  double surplus_error = 0;  ///< What quadrature and pruning may add to the error of H.
  double cut_share = 0;      ///< The share of the cycle that the end of the time axis may cut off.
  int cells = 0;
};

struct Occupation {
  double cell_width = 0;
  std::vector<double> spread_time;     ///< Each fee split between its two cells, keeping its mean.
  std::vector<double> rounded_time;    ///< Each fee rounded to the nearest cell,
  std::vector<double> rounded_moment;  ///< and the time there multiplied by the true rise.
  double surplus_error = 0;            ///< In H, at any rise: quadrature and pruning.
  double time_error = 0;               ///< Likewise, in the time spent up to any rise.
  double horizon = 0;
  std::vector<numerics::Panel> panels;
};

/// The levels that the lattice convolves: its work is about proportional to this times the cells.
double lattice_levels(const Model& model, double span);

/// Memory for a lattice that computes `nodes` at a time.
double lattice_bytes(const Model& model, const LatticePlan& plan, const kernels::Executor& executor,
                     double nodes);

/// `coarser`, if given, has the same plan but for its cells, and lends its panels.
Occupation occupy(const Model& model, const LatticePlan& plan, const Occupation* coarser,
                  const kernels::Executor& executor, double memory_budget);

}  // namespace restock::vending
