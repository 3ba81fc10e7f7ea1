#include "demand/poisson_law.hpp"

#include <fmt/core.h>

#include <limits>

#include "restock/error.hpp"

namespace restock::demand {

Window poisson_law(double mean, std::string_view what) {
  if (!(mean <= kLargestPoissonMean)) {
    throw LimitError(fmt::format("{} is {:.4g}, beyond the limit of {:g} for a Poisson mean", what, mean,
                                 kLargestPoissonMean));
  }
  Window law;
  capped_poisson(mean, std::numeric_limits<int>::max(), 1e-21, law);
  return law;
}

}  // namespace restock::demand
