#include "numerics/quadrature.hpp"

#include <cmath>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock::numerics;
using namespace restock::test;

TEST_CASE("The error estimate covers a step, wherever it lies", "[numerics]") {
  Draws draws(3);
  for (int trial = 0; trial < 300; ++trial) {
    const double at = draws.scale(1e-6, 0.9);
    const double sharpness = draws.scale(30, 1e7) / at;
    Integrand step{.nodes_at_once = 7};
    step.fill = [&](std::span<const double> nodes, double* values) {
      for (const double node : nodes) *values++ = std::erfc((node - at) * sharpness) / 2;
    };
    step.norms = [](const std::vector<double>& error) { return Errors{std::abs(error[0]), 0}; };
    const double budget = draws.scale(1e-10, 1e-2);
    const Integral integral = integrate(step, {{0, 2}}, {budget, 1});
    REQUIRE(std::abs(integral.value[0] - at) <= integral.errors[0] + 1e-14);
    REQUIRE(integral.errors[0] <= 2 * budget);
  }
}
