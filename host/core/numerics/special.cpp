#include "numerics/special.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <map>
#include <stdexcept>

#include "core/expect.hpp"

namespace restock::numerics {
namespace {

namespace policies = boost::math::policies;
using Policy =
    policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>>;

/// Whether Chernoff's bound on the tail beyond `level` underflows. Boost can overflow on its way to that
/// zero.
bool tail_vanishes(double level, double mean) {
  constexpr double kLogOfUnderflow = -740;
  return std::max(level, mean) > 100 && level - mean - level * std::log(level / mean) < kLogOfUnderflow;
}

}  // namespace

double poisson_at_least(double level, double mean) {
  if (level <= 0) return 1;
  if (mean <= 0) return 0;
  if (tail_vanishes(level, mean)) return level > mean ? 0 : 1;
  return boost::math::gamma_p(level, mean, Policy());
}

double poisson_below(double level, double mean) {
  if (level <= 0) return 0;
  if (mean <= 0) return 1;
  if (tail_vanishes(level, mean)) return level > mean ? 1 : 0;
  return boost::math::gamma_q(level, mean, Policy());
}

double poisson_shortage(double level, double mean) {
  if (level <= 0) return mean - level;
  return std::max(0.0, mean * poisson_at_least(level, mean) - level * poisson_at_least(level + 1, mean));
}

double poisson_mass(double count, double mean) {
  if (count == 0) return std::exp(-mean);
  if (mean <= 0 || tail_vanishes(count, mean)) return 0;
  return boost::math::gamma_p_derivative(count + 1, mean, Policy());
}

double log_factorial(double count) { return boost::math::lgamma(count + 1, Policy()); }

double find_root(const Function& f, double low, double high) {
  RESTOCK_EXPECT(low <= high);
  boost::uintmax_t steps = 300;
  const auto bracket = boost::math::tools::toms748_solve(
      f, low, high, boost::math::tools::eps_tolerance<double>(51), steps, Policy());
  return bracket.first + (bracket.second - bracket.first) / 2;
}

double find_rising_root(const Function& f, double guess) {
  RESTOCK_EXPECT(guess > 0);
  double high = guess;
  while (f(high) < 0) {
    high *= 2;
    if (!std::isfinite(high)) throw std::runtime_error("a root search found no change of sign");
  }
  double low = high / 2;
  for (; high <= guess && f(low) > 0; low /= 2) {
    if (low < 1e-300) return low;
    high = low;
  }
  return find_root(f, low, high);
}

Minimum find_minimum(const Function& f, double low, double high, int bits) {
  // Boost's tolerance has an absolute part, so the search runs on an interval of length one.
  const auto scaled = [&](double share) { return f(low + share * (high - low)); };
  const auto found = boost::math::tools::brent_find_minima(scaled, 0.0, 1.0, bits);
  return {low + found.first * (high - low), found.second};
}

Minimum find_rough_minimum(const Function& f, const Scan& scan) {
  constexpr double kClearRise = 1.02;
  constexpr double kFinestFactor = 1 + 3e-4;
  std::map<double, double> known;
  Minimum best{scan.start, HUGE_VAL};
  const auto probe = [&](double at) {
    at = std::clamp(scan.is_whole ? std::round(at) : at, scan.least, scan.most);
    const auto [entry, is_new] = known.try_emplace(at);
    if (is_new) entry->second = f(at);
    if (entry->second < best.value) best = {at, entry->second};
    return entry->second;
  };
  probe(scan.start);
  for (const double factor : {scan.factor, 1 / scan.factor}) {
    double at = std::clamp(scan.start, scan.least, scan.most);
    while (factor > 1 ? at < scan.most : at > scan.least) {
      at *= factor;
      const double value = probe(at);
      if (value > kClearRise * best.value) break;
    }
  }
  for (double factor = std::cbrt(scan.factor); factor > kFinestFactor; factor = std::cbrt(factor)) {
    const double centre = best.at;
    for (const int steps : {-2, -1, 1, 2}) probe(centre * std::pow(factor, steps));
  }
  return best;
}

double integrate_smooth(const Function& f, double low, double high) {
  // This Boost compares the error of the unit interval with the true integral, so it gets the unit interval.
  const double half = (high - low) / 2;
  const auto scaled = [&](double x) { return f(low + half * (x + 1)); };
  return half * boost::math::quadrature::gauss_kronrod<double, 21>::integrate(scaled, -1.0, 1.0, 12, 1e-11);
}

}  // namespace restock::numerics
