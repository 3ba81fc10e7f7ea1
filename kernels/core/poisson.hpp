// The Poisson law at whole and fractional levels, for code that runs on both back ends. Boost.Math, which the
// models use, does not run on a device; the tests compare the two.
#pragma once

#include <cmath>

#include "core/host_device.hpp"

namespace restock::kernels {

inline constexpr double kTwoPi = 6.283185307179586;

/// Up to these, a law is built up from P(0) = exp(−mean), which neither underflows nor takes long.
inline constexpr int kMostCountedLevel = 64;
inline constexpr double kLargestCountedMean = 600;

/// A level that Poisson demand exceeds with a chance below 1e-26, by Bernstein's inequality
/// log P(D ≥ mean + x) ≤ −x² / (2·mean + 2x/3), at x = 12·√mean + 40. It falls as far short with less chance
/// still.
RESTOCK_HOST_DEVICE inline double poisson_reach(double mean) { return mean + 12 * sqrt(mean) + 40; }

/// A series ends with a term that is this share of its sum.
inline constexpr double kLastDigit = 1e-16;

/// It has no constructor, since nvcc would then leave a constant of it all zeros on the device.
struct Reciprocals {
  static constexpr int kCount = 256;

  double at[kCount];
};

RESTOCK_HOST_DEVICE constexpr Reciprocals tabulate_reciprocals() {
  Reciprocals table{};
  for (int n = 1; n < Reciprocals::kCount; ++n) table.at[n] = 1.0 / n;
  return table;
}

/// 1/count, for a count from 1. A GPU has no instruction that divides doubles, and on a CPU it is slow, so
/// loops over small counts read a table.
RESTOCK_HOST_DEVICE inline double reciprocal(int count) {
  static constexpr Reciprocals kTable = tabulate_reciprocals();
  return count < Reciprocals::kCount ? kTable.at[count] : 1.0 / count;
}

struct GammaFit {
  double at[15];
};

/// A Chebyshev fit of 1/Γ(3/2 + x) for |x| ≤ ½, from the highest power. It is right to the last digit.
RESTOCK_HOST_DEVICE constexpr GammaFit inverse_gamma_fit() {
  return {{-8.996935696824659e-08, 7.383394654158106e-08, 2.1565111610410453e-06, -1.3902747279703676e-05,
           2.5355146572834772e-05, 0.00015235875380774502, -0.00111073024865264, 0.002120731326787741,
           0.006612897826512947, -0.04215516936245979, 0.05096686024771327, 0.17510202604379396,
           -0.5266544355255445, -0.04117452644528216, 1.1283791670955126}};
}

/// 1/Γ(count + 1), for a small count.
RESTOCK_HOST_DEVICE inline double inverse_factorial(double count) {
  const double whole = floor(count);
  const double x = count - whole - 0.5;
  double sum = 0;
  for (const double coefficient : inverse_gamma_fit().at) sum = sum * x + coefficient;
  double product = 1;
  for (double less = 0; less < whole; ++less) product *= count - less;
  return sum / product;
}

/// mean^count · exp(−mean) / Γ(count + 1), for any count ≥ 0.
///
/// Stirling's series gives log Γ(y + 1) = y·log y − y + log √(2πy) + 1/12y − 1/360y³ + ..., to 3e-15 from y =
/// 12. Around mean = count the exponent is written as −count·(d − log(1 + d)) with d = mean/count − 1, so
/// that its large terms do not cancel.
RESTOCK_HOST_DEVICE RESTOCK_OUT_OF_LINE inline double poisson_mass(double count, double mean) {
  constexpr double kLeastForStirling = 12;
  if (count == 0) return exp(-mean);
  if (mean <= 0) return 0;
  if (count < kLeastForStirling) return exp(count * log(mean) - mean) * inverse_factorial(count);
  const double r = 1 / count;
  const double r2 = r * r;
  const double series =
      r * (1.0 / 12 - r2 * (1.0 / 360 - r2 * (1.0 / 1260 - r2 * (1.0 / 1680 - r2 * (1.0 / 1188)))));
  const double d = (mean - count) * r;
  const double exponent = fabs(d) < 0.5 ? -count * (d - log1p(d)) : count * log(mean * r) + (count - mean);
  return exp(exponent - series) * sqrt(r * (1 / kTwoPi));
}

struct PoissonTail {
  double at_least;  ///< P(D ≥ level)
  double mass;      ///< P(D = level)
};

/// 1 + mean/(level + 1) + mean²/(level + 1)(level + 2) + ..., for a mean below level + 1. It is summed over a
/// common denominator, whose factors are in units of the first so that it stays small.
RESTOCK_HOST_DEVICE inline double tail_over_mass(double level, double mean) {
  const double unit = 1 / (level + 1);
  const double ratio = mean * unit;
  double power = 1;
  double above = 1;
  double below = 1;
  for (double terms = 0; power > kLastDigit * above; ++terms) {
    const double factor = 1 + terms * unit;
    power *= ratio;
    above = above * factor + power;
    below *= factor;
  }
  return above / below;
}

/// Legendre's continued fraction for P(D < level)/(level·mass), for a mean of at least level + 1. Wallis's
/// recurrences give its convergents, and two in a row differ by the product of the numerators so far over
/// that of their own denominators.
RESTOCK_HOST_DEVICE inline double head_over_mass(double level, double mean) {
  constexpr double kHuge = 0x1p300;
  double b = mean + 1 - level;
  double above_before = 0;
  double above = 1;
  double below_before = 1;
  double below = b;
  double numerators = 1;
  for (double i = 1; fabs(numerators) > kLastDigit * fabs(above * below_before); ++i) {
    const double scale = below > kHuge ? 1 / kHuge : 1;
    const double a = i * (level - i);
    b += 2;
    const double next_above = scale * (b * above + a * above_before);
    const double next_below = scale * (b * below + a * below_before);
    above_before = scale * above;
    below_before = scale * below;
    above = next_above;
    below = next_below;
    numerators *= scale * scale * a;
  }
  return above / below;
}

/// The regularised incomplete gamma function P(level, mean), which is P(D ≥ level) at whole levels. It keeps
/// its relative accuracy where it is tiny. The level is not negative.
RESTOCK_HOST_DEVICE RESTOCK_OUT_OF_LINE inline PoissonTail poisson_tail(double level, double mean) {
  // One less a sum of masses has lost at most three digits down to here.
  constexpr double kLeastDifference = 1e-3;
  if (mean == 0) return level == 0 ? PoissonTail{1, 1} : PoissonTail{0, 0};
  double mass = 0;
  if (level == floor(level) && level <= kMostCountedLevel && mean < kLargestCountedMean) {
    double below = 0;
    mass = exp(-mean);
    for (int count = 1; count <= static_cast<int>(level); ++count) {
      below += mass;
      mass *= mean * reciprocal(count);
    }
    if (1 - below > kLeastDifference) return {1 - below, mass};
  } else {
    mass = poisson_mass(level, mean);
  }
  if (mass == 0) return {mean > level ? 1.0 : 0.0, 0};
  if (mean < level + 1) return {smaller(1.0, mass * tail_over_mass(level, mean)), mass};
  return {1 - level * mass * head_over_mass(level, mean), mass};
}

/// E(D − level)⁺ = mean·P(level, mean) − level·P(level + 1, mean), from the tail one level higher.
RESTOCK_HOST_DEVICE inline double poisson_shortage(double level, double mean, PoissonTail above) {
  return larger(0.0, (mean - level) * above.at_least + (level + 1) * above.mass);
}

/// For any level.
RESTOCK_HOST_DEVICE inline double poisson_shortage(double level, double mean) {
  return level <= 0 ? mean - level : poisson_shortage(level, mean, poisson_tail(level + 1, mean));
}

}  // namespace restock::kernels
