// Curves as the parameters of the transform's kernel, and its answers as the API's results.
#pragma once

#include "vending/engine/plan.hpp"

namespace restock::vending {

/// The curves suit the kernel. Its answers come in the order of their rows.
kernels::PackedCurves pack_curves(const Job& job, std::span<const Curve* const> curves);

/// These two take the kernel's answer back to the units of its case.
Solution solution_of(const Case& row, const kernels::Questions& questions, const kernels::Answer& answer,
                     Provenance provenance);
Evaluation evaluation_of(const Case& row, const Policy& policy, const kernels::Questions& questions,
                         const kernels::Answer& answer, Provenance provenance);

}  // namespace restock::vending
