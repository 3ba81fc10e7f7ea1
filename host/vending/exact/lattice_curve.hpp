// Costs and bounds from the lattice. With H(x) = ∫ E(x − X_t)⁺ dt for the rise X_t of ĝ, spreading each fee
// overstates H (Jensen), and any grouping of the paths into cells understates it.
#pragma once

#include "runtime/placement.hpp"
#include "vending/exact/cost_curve.hpp"

namespace restock::vending {

/// For a lattice of the size that this tolerance usually takes.
runtime::Demands lattice_demands(const Model& model, double cap, double tolerance);

/// It starts coarse; `refine` adds cells. The model and the context must outlive the curve.
std::unique_ptr<CostCurve> make_lattice_curve(const Model& model, double cap, double tolerance,
                                              const Context& context);

}  // namespace restock::vending
