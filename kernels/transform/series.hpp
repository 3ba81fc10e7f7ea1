// Bounds on the surplus H(a) = ∫ E(a − X)⁺ dt, from the transform U of a pass.
//
// With Z standard normal and any blur η, u·Φ(u/η) ≤ u⁺ ≤ E(u + ηZ)⁺ for every u. The right side has the
// two-sided transform exp(η²s²/2)/s², and the left side is the right side less η² times its second
// derivative. So with
//
//     F(a) = (2/P) Σ′ Re[ U(s)·exp(sa + η²s²/2)/s² ],   s = σ + 2πi·m/P,   ′ halving the term m = 0,
//
// F − η²F″ ≤ H ≤ F, but for the errors that `Series::at` adds to both.
#pragma once

#include "transform/pass.hpp"
#ifndef __CUDACC__
#include "transform/tile_cpu.hpp"
#endif

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// H at one rise.
struct Surplus {
  double value;                 ///< Halfway between the two sides, whose errors of order η² cancel there.
  double slope;                 ///< Likewise.
  double gap;                   ///< From `value` to either side.
  double slack;                 ///< The most that the other known errors add to that.
  double last_coefficients[2];  ///< Of the integrand over time; see `quadrature_error`.

  RESTOCK_TEAM double lower() const { return value - gap - slack; }
  RESTOCK_TEAM double upper() const { return value + gap + slack; }
};

/// An estimate, as for the lattice. With this margin it covers even a jump in the integrand.
RESTOCK_TEAM inline double quadrature_error(double highest, double next) {
  return 2 * (fabs(highest) + fabs(next));
}

RESTOCK_TEAM inline double quadrature_error(const Surplus& surplus) {
  return quadrature_error(surplus.last_coefficients[0], surplus.last_coefficients[1]);
}

/// The relative rounding of U, which the tilt magnifies. It grows with the items, whose factors it
/// multiplies.
RESTOCK_TEAM inline double rounding_of_pass(int items) { return 5e-16 * (items + 16); }

struct Series {
  double* terms;
  Frequencies frequencies;
  double blur;
  double horizon;
  double rise_error;  ///< The most by which the pass misstated X.
  double rounding;
  double growing_slack;  ///< The errors that grow like exp(σa), at a rise of 0.
  double alias_share;    ///< q/(1 − q), with q = exp(−σP).

  /// Multiplies the pass's sums by exp(η²s²/2)/s², once for all evaluations.
  RESTOCK_TEAM void prepare() {
    bound_errors();
    const double tilt = frequencies.tilt * blur;
    Team::each(frequencies.count, [&](int m) {
      const double omega = kTwoPi * m / frequencies.period * blur;
      const double size = exp((tilt * tilt - omega * omega) / 2) * (m == 0 ? 0.5 : 1.0);
      double sine = 0;
      double cosine = 0;
      sincos(tilt * omega, &sine, &cosine);
      // 1/s² is η² times the square of (ση − iωη)/(σ²η² + ω²η²).
      const double inverse = blur / (tilt * tilt + omega * omega);
      const double square_real = (tilt * tilt - omega * omega) * inverse * inverse;
      const double square_imaginary = -2 * tilt * omega * inverse * inverse;
      const double factor_real = size * (cosine * square_real - sine * square_imaginary);
      const double factor_imaginary = size * (cosine * square_imaginary + sine * square_real);
      for (int sum = 0; sum < kNodeSums; ++sum) {
        double* real = terms + frequencies.start_of(sum) + m;
        double* imaginary = real + frequencies.count;
        const double turned = *real * factor_real - *imaginary * factor_imaginary;
        *imaginary = *real * factor_imaginary + *imaginary * factor_real;
        *real = turned;
      }
    });
  }

  /// For a rise below the period, above which the pass dropped its rungs.
  template <class Crew>
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE Surplus at(double rise) const {
    const double period = frequencies.period;
    const double growth = exp(frequencies.tilt * rise);
    // The binomial theorem turns the sums' powers of iω into powers of s = σ + iω.
    Numbers<kSeriesSums> sums = sum_terms<Crew>(rise);
    for (int lowest = 1; lowest <= 3; ++lowest) {
      for (int power = 3; power >= lowest; --power) sums.at[power] += frequencies.tilt * sums.at[power - 1];
    }
    const double scale = 2 * growth / period;
    const double half_square = blur * blur / 2;
    const double curvature = scale * sums.at[2];
    Surplus surplus{scale * sums.at[0] - half_square * curvature,
                    scale * (sums.at[1] - half_square * sums.at[3]),
                    larger(0.0, half_square * curvature),
                    0,
                    {scale * sums.at[4], scale * sums.at[5]}};

    // Aliasing. The series also sums H(a + nP)·qⁿ for n ≥ 1, and H(x) ≤ horizon·x. That only adds, so half of
    // it is taken off. Moving every X by ε moves H by at most ε·horizon.
    const double alias = horizon * alias_share * (rise + period * (1 + alias_share));
    surplus.value -= alias / 2;
    surplus.slack = growth * growing_slack + alias / 2 + rise_error * horizon;
    return surplus;
  }

 private:
  RESTOCK_TEAM void bound_errors() {
    const double tilt = frequencies.tilt;
    const double period = frequencies.period;
    const double largest = terms[0];  // U(σ), which no |U(s)| exceeds.
    // Cutting the series. Its terms from M on are at most U(σ)·exp(σa + η²(σ² − ω²)/2)·(1/ω² + η²), and the
    // Gaussian falls faster than its tangent at M, which sums as a geometric series.
    const double omega = kTwoPi * frequencies.count / period;
    const double z = blur * omega;
    const double cut = 2 / period * (1 / (omega * omega) + blur * blur) *
                       exp((blur * blur * tilt * tilt - z * z) / 2) / (1 - exp(-z * z / frequencies.count));
    // Rounding. The terms' sizes sum to at most U(σ)·exp(σa)/2σ.
    growing_slack = largest * (cut + rounding / (2 * tilt));
    alias_share = 1 / expm1(tilt * period);
  }

  /// The real parts of Σ term·exp(iωa) times the powers of iω up to the third, and of the two error sums.
  template <class Crew>
  RESTOCK_TEAM Numbers<kSeriesSums> sum_terms(double rise) const {
    Numbers<kSeriesSums> sums{};
#ifdef __CUDACC__
    const double spacing = kTwoPi / frequencies.period;
    const int count = frequencies.count;
    double sine = 0;
    double cosine = 0;
    double step_sine = 0;
    double step_cosine = 0;
    sincos(spacing * rise * Crew::rank(), &sine, &cosine);
    sincos(spacing * rise * Crew::kSize, &step_sine, &step_cosine);
    for (int m = Crew::rank(); m < count; m += Crew::kSize) {
      const double omega = spacing * m;
      const double real = terms[m] * cosine - terms[count + m] * sine;
      const double imaginary = omega * (terms[m] * sine + terms[count + m] * cosine);
      sums.at[0] += real;
      sums.at[1] -= imaginary;
      sums.at[2] -= omega * omega * real;
      sums.at[3] += omega * omega * imaginary;
      sums.at[4] += terms[2 * count + m] * cosine - terms[3 * count + m] * sine;
      sums.at[5] += terms[4 * count + m] * cosine - terms[5 * count + m] * sine;
      const double turned = cosine * step_cosine - sine * step_sine;
      sine = cosine * step_sine + sine * step_cosine;
      cosine = turned;
    }
#else
    sum_series(terms, frequencies, rise, sums.at);
#endif
    return Crew::total(sums, Plus());
  }
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
