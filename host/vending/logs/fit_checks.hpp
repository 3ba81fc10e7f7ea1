// Warnings where a log's demand is not what one steady rate for each item would give.
#pragma once

#include "vending/logs/census.hpp"

namespace restock::vending {

/// Gaps, stray dates, late and early items, a last day that is cut short, and shifts. It also fills in
/// `Fit::sold_days`.
void check_steadiness(const Census& census, Fit& fit);

/// Needs the fit's dispersion.
void warn_of_bursts(Fit& fit);

}  // namespace restock::vending
