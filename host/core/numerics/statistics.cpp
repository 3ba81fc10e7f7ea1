#include "numerics/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace restock::numerics {

Estimate make_estimate(double value, double std_error, double samples) {
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const double half_width =
      std_error * quantile(boost::math::students_t_distribution<double, Policy>(samples - 1), 0.975);
  return {value, std_error, value - half_width, value + half_width};
}

double error_of_mean(double sum_of_squares, double samples) {
  return std::sqrt(std::max(0.0, sum_of_squares) / (samples * (samples - 1)));
}

}  // namespace restock::numerics
