#pragma once

#include "periodic/review.hpp"

namespace restock::periodic {

PeriodicPolicy best_policy(const Reviews& reviews, const Context& context);

/// The best interval for this level: the cheapest, or the longest that meets the target.
PeriodicPolicy best_interval(const Reviews& reviews, double level);

}  // namespace restock::periodic
