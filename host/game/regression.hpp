#pragma once

#include <span>

#include "restock/game.hpp"

namespace restock::game {

/// The Poisson regression of demand on the two setup costs (eqs. 2 to 4): their coefficients, then any
/// intercept.
std::vector<double> regress(std::span<const Observation> history, bool intercept);

double predict(const std::vector<double>& coefficients, double major_cost, double minor_cost);

}  // namespace restock::game
