// A whole Poisson law, for samplers and mixtures.
#pragma once

#include <string_view>

#include "core/samplers.hpp"
#include "demand/demand_law.hpp"

namespace restock::demand {

inline constexpr double kLargestPoissonMean = 1e8;

/// All values but a share of about 1e-18. Throws `LimitError`, naming `what`, beyond the largest mean.
Window poisson_law(double mean, std::string_view what);

inline kernels::InverseTable inverse_sampler(const Window& law) {
  return {static_cast<std::uint32_t>(law.first), law.mass};
}

}  // namespace restock::demand
