// Adaptive Clenshaw–Curtis quadrature of a vector-valued function whose values are computed many at a time.
// The nodes include each panel's ends, so a monotone integrand cannot hide a step between panels.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace restock::numerics {

inline constexpr std::size_t kNodesPerPanel = 33;

struct Panel {
  double from;
  double to;
};

/// Two measures of error, each with its own budget.
using Errors = std::array<double, 2>;

struct Integrand {
  std::size_t width = 1;          ///< Numbers in each value.
  std::size_t nodes_at_once = 1;  ///< The most nodes for one call of `fill`.
  std::function<void(std::span<const double> nodes, double* values)> fill;
  std::function<Errors(const std::vector<double>&)> norms;  ///< The size of a vector of `width` errors.
};

struct Integral {
  std::vector<double> value;
  Errors errors{};            ///< Estimated from each panel's two highest Chebyshev coefficients.
  std::vector<Panel> panels;  ///< A good start for a similar integrand.
};

/// Halves panels until the errors are about within `budgets`, or rounding stops them from falling.
Integral integrate(const Integrand& integrand, std::vector<Panel> panels, Errors budgets);

}  // namespace restock::numerics
