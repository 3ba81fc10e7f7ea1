#pragma once

#include "restock/estimate.hpp"

namespace restock::numerics {

/// With Student's 95% interval, for a mean of `samples` independent values.
Estimate make_estimate(double value, double std_error, double samples);

/// The standard error of a mean, from the sum of squares of values whose own mean is zero.
double error_of_mean(double sum_of_squares, double samples);

}  // namespace restock::numerics
