#include "game/regression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/remedies.hpp"
#include "restock/error.hpp"

namespace restock::game {
namespace {

using Row = std::array<double, 3>;

Row regressors(const Observation& seen) { return {seen.major_cost, seen.minor_cost, 1}; }

double linear(const std::vector<double>& coefficients, const Row& x) {
  double sum = 0;
  for (std::size_t k = 0; k < coefficients.size(); ++k) sum += coefficients[k] * x[k];
  return sum;
}

/// Which regressors take part. Those that never vary all act as an intercept, so only the last one that is
/// not 0 does.
using Active = std::array<bool, 3>;

Active active_regressors(std::span<const Observation> history, std::size_t size) {
  const Row first = regressors(history.front());
  Active active{};
  bool has_constant = false;
  for (std::size_t k = size; k-- > 0;) {
    const bool varies = std::any_of(history.begin(), history.end(),
                                    [&](const Observation& seen) { return regressors(seen)[k] != first[k]; });
    active[k] = varies || (!has_constant && first[k] != 0);
    has_constant = has_constant || (active[k] && !varies);
  }
  return active;
}

/// Solves (Σ w·x·xᵀ)·β = Σ r·x by elimination, for `terms(observation)` = (w, r). Nothing if that is
/// singular.
template <class Terms>
std::optional<std::vector<double>> solve_normal_equations(std::span<const Observation> history,
                                                          std::size_t size, Terms terms) {
  std::array<Row, 3> matrix{};
  std::vector<double> side(size, 0.0);
  const Active active = active_regressors(history, size);
  if (active == Active{}) return std::nullopt;
  for (std::size_t k = 0; k < size; ++k) matrix[k][k] = active[k] ? 0 : 1;  // Its coefficient is then 0.
  for (const Observation& seen : history) {
    Row x = regressors(seen);
    for (std::size_t k = 0; k < size; ++k) x[k] = active[k] ? x[k] : 0;
    const auto [weight, response] = terms(seen);
    for (std::size_t i = 0; i < size; ++i) {
      side[i] += response * x[i];
      for (std::size_t j = 0; j < size; ++j) matrix[i][j] += weight * x[i] * x[j];
    }
  }
  const Row diagonal{matrix[0][0], matrix[1][1], matrix[2][2]};
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    if (!(matrix[pivot][pivot] > 1e-11 * diagonal[pivot])) return std::nullopt;
    for (std::size_t i = 0; i < size; ++i) {
      const double factor = i == pivot ? 0 : matrix[i][pivot] / matrix[pivot][pivot];
      side[i] -= factor * side[pivot];
      for (std::size_t j = 0; j < size; ++j) matrix[i][j] -= factor * matrix[pivot][j];
    }
  }
  for (std::size_t i = 0; i < size; ++i) side[i] /= matrix[i][i];
  return side;
}

double log_likelihood(std::span<const Observation> history, const std::vector<double>& coefficients) {
  double sum = 0;
  for (const Observation& seen : history) {
    const double logarithm = linear(coefficients, regressors(seen));
    sum += seen.demand * logarithm - std::exp(logarithm);
  }
  return sum;
}

}  // namespace

double predict(const std::vector<double>& coefficients, double major_cost, double minor_cost) {
  return std::exp(linear(coefficients, {major_cost, minor_cost, 1}));
}

// Newton's method, from least squares on log(D + ½), with steps halved while they lose likelihood.
std::vector<double> regress(std::span<const Observation> history, bool intercept) {
  const std::size_t size = intercept ? 3 : 2;
  if (std::all_of(history.begin(), history.end(), [](const Observation& seen) { return seen.demand == 0; })) {
    throw InputError(
        fmt::format("demand is 0 in all of the first {} periods, so there is no rate to fit", history.size()),
        {remedy::raise(Setting::kWarmUp)});
  }
  auto coefficients = solve_normal_equations(
      history, size, [](const Observation& seen) { return std::pair(1.0, std::log(seen.demand + 0.5)); });
  if (!coefficients) {
    throw InputError(
        fmt::format("over the first {} periods the two costs are collinear{}, so their effects on demand "
                    "cannot be told apart until they vary",
                    history.size(), intercept ? " with each other or the intercept" : ""),
        {remedy::raise(Setting::kWarmUp)});
  }
  for (int iteration = 0; iteration < 60; ++iteration) {
    auto step = solve_normal_equations(history, size, [&](const Observation& seen) {
      const double mean = predict(*coefficients, seen.major_cost, seen.minor_cost);
      return std::pair(mean, seen.demand - mean);
    });
    if (!step) break;
    double largest = 0;
    for (const Observation& seen : history)
      largest = std::max(largest, std::abs(linear(*step, regressors(seen))));
    const double before = log_likelihood(history, *coefficients);
    std::vector<double> next(size);
    for (int halvings = 0; halvings < 40; ++halvings) {
      for (std::size_t k = 0; k < size; ++k) next[k] = (*coefficients)[k] + std::ldexp((*step)[k], -halvings);
      if (largest < 0.1 || log_likelihood(history, next) >= before) break;
    }
    if (largest < 1e-8) return next;
    coefficients = next;
  }
  throw InputError(
      fmt::format("the regression on the first {} periods did not converge, as happens when the costs "
                  "separate the periods with "
                  "no demand from the others",
                  history.size()),
      {remedy::raise(Setting::kWarmUp)});
}

}  // namespace restock::game
