// The paper's two estimates of α*, which follow the expected levels Q − λt (section 4.4).
#pragma once

#include "vending/model.hpp"

namespace restock::vending {

struct Approximations {
  double alpha_g;     ///< Eq. 14, over T ≥ τ.
  double alpha_ghat;  ///< Eq. 15, with N + 1 + τΛ below the line.
};

Approximations approximate(const Model& model);

}  // namespace restock::vending
