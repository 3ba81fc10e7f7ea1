// Two smooth functions that hold the ramp u⁺ between them, and whose transforms die out quickly.
//
// Let Z be standard normal, with density φ, and x = u/η. Then E(x + Z)⁺ = x⁺ + φ(x)·h(x²), where
//
//     h(v) = 1 − √v·Φ(−√v)/φ(√v) = E[Z²/(v + Z²)].
//
// The derivatives of h alternate in sign. So by the remainder of Hermite's interpolation, the polynomial that
// touches h at three points is nowhere above it, and the one that also meets it at 0 is nowhere below it. For
// these two polynomials p, η·(E(x + Z)⁺ − φ(x)·p(x²)) is a majorant and a minorant of the ramp. The points
// with the least area between them are the squared zeros of the Hermite polynomials He₆ and He₇.
//
// Written as p(x²) = Σ c_j·He_2j(x), either function has the two-sided transform
//
//     η²·exp(w/2)·(1/w − Σ c_j·wʲ),   w = η²s².
//
// For the same area they need half the frequencies of p = 0 and p = 1. Higher degrees gain little more, and
// are too wide for a coarse pass.
#pragma once

#include "core/team.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

struct Phasor {
  double real;
  double imaginary;

  RESTOCK_TEAM static Phasor exponential(Phasor power) {
    double sine = 0;
    double cosine = 0;
    sincos(power.imaginary, &sine, &cosine);
    return exp(power.real) * Phasor{cosine, sine};
  }
  RESTOCK_TEAM Phasor inverse() const {
    return 1 / (real * real + imaginary * imaginary) * Phasor{real, -imaginary};
  }
  RESTOCK_TEAM double size() const { return sqrt(real * real + imaginary * imaginary); }

  RESTOCK_TEAM friend Phasor operator+(Phasor a, Phasor b) {
    return {a.real + b.real, a.imaginary + b.imaginary};
  }
  RESTOCK_TEAM friend Phasor operator-(Phasor a, Phasor b) { return a + -1 * b; }
  RESTOCK_TEAM friend Phasor operator*(double a, Phasor b) { return {a * b.real, a * b.imaginary}; }
  RESTOCK_TEAM friend Phasor operator*(Phasor a, Phasor b) {
    return {a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real};
  }
};

/// The area between the two functions is the square of the *blur*, which is this share of η.
inline constexpr double kBlurPerDeviation = 0.41446870740849867;
/// So much of that area lies above the ramp.
inline constexpr double kGapAbove = 0.3648313952666041;

struct RampTransform {
  Phasor estimate;  ///< Of the mean of the two functions whose error has no area.
  Phasor gap;       ///< Of their difference.
};

/// η²
RESTOCK_TEAM inline double variance_of(double blur) {
  return blur * blur * (1 / (kBlurPerDeviation * kBlurPerDeviation));
}

/// From w and η²·exp(w/2).
RESTOCK_TEAM inline RampTransform ramp_of_gaussian(Phasor w, Phasor gaussian) {
  // The c_j, from the highest.
  constexpr int kTerms = 7;
  constexpr double kMajorant[kTerms] = {0,
                                        -0.00017408974803035185,
                                        -0.00252112459641416,
                                        -0.01856293257580666,
                                        -0.02542820569771056,
                                        -0.14821620848176273,
                                        0.43732769070907335};
  constexpr double kMinorant[kTerms] = {4.329841274997819e-05, 0.0010279827337001779, 0.010627976446784844,
                                        0.04231207514569536,   0.11783380149004531,   -0.07748687848358561,
                                        0.609112000129945};
  Phasor taken{0, 0};
  Phasor gap{0, 0};
  for (int j = 0; j < kTerms; ++j) {
    taken = taken * w + Phasor{kMajorant[j], 0};
    gap = gap * w + Phasor{kMinorant[j] - kMajorant[j], 0};
  }
  return {gaussian * (w.inverse() - taken - kGapAbove * gap), gaussian * gap};
}

RESTOCK_TEAM RESTOCK_OUT_OF_LINE inline RampTransform ramp_transform(Phasor s, double blur) {
  const Phasor w = variance_of(blur) * (s * s);
  return ramp_of_gaussian(w, variance_of(blur) * Phasor::exponential(0.5 * w));
}

/// Where the transforms have fallen to exp(−decay), as ω times the blur. It is a fit, so no bound rests on
/// it.
RESTOCK_TEAM inline double ramp_bandwidth(double decay) {
  return kBlurPerDeviation * sqrt(2.4 * decay + 23.5);
}

/// The same for the functions' distance from the ramp, in blurs.
RESTOCK_TEAM inline double ramp_reach(double decay) {
  return ramp_bandwidth(decay) / (kBlurPerDeviation * kBlurPerDeviation);
}

/// At least the sum of either transform's sizes at s, s + i·spacing and so on, for an s beyond the bandwidth.
/// There it has no zeros left, and the Gaussian makes its logarithm concave, so the sum is at most geometric.
RESTOCK_TEAM inline double ramp_tail(Phasor s, double spacing, double blur) {
  const auto size_at = [=](double omega) {
    const RampTransform transform = ramp_transform({s.real, omega}, blur);
    return transform.estimate.size() + (1 - kGapAbove) * transform.gap.size();
  };
  const double first = size_at(s.imaginary);
  return first == 0 ? 0 : first / (1 - size_at(s.imaginary + spacing) / first);
}

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
