// Bounds on the surplus H(a) = ∫ E(a − X)⁺ dt, from the transform U of a pass.
//
// With K the transform of a function of ramp.hpp,
//
//     F(a) = (2/P) Σ′ Re[ U(s)·K(s)·exp(sa) ],   s = σ + 2πi·m/P,   ′ halving the term m = 0,
//
// is a bound on H, but for the errors that `Series::at` adds to it.
#pragma once

#include "transform/horizon.hpp"
#include "transform/ramp.hpp"

namespace restock::kernels {
inline namespace RESTOCK_TEAM_SIDE {

/// H at one rise.
struct Surplus {
  double value;                 ///< Between the two sides, where their errors of second order cancel.
  double slope;                 ///< Likewise.
  double gap;                   ///< From one side to the other.
  double slack;                 ///< The most that the other known errors add to either.
  double last_coefficients[2];  ///< Of the integrand over time; see `quadrature_error`.
  double unseen;                ///< See `PassErrors`.

  RESTOCK_TEAM double lower() const { return value - (1 - kGapAbove) * gap - slack; }
  RESTOCK_TEAM double upper() const { return value + kGapAbove * gap + slack; }
};

/// An estimate, as for the lattice. With this margin it covers even a jump in the integrand.
RESTOCK_TEAM inline double quadrature_error(double highest, double next) {
  return 2 * (fabs(highest) + fabs(next));
}

RESTOCK_TEAM inline double quadrature_error(const Surplus& surplus) {
  return quadrature_error(surplus.last_coefficients[0], surplus.last_coefficients[1]) + surplus.unseen;
}

/// The relative rounding of U, which the tilt magnifies. It grows with the items, whose factors it
/// multiplies.
RESTOCK_TEAM inline double rounding_of_pass(int items) { return 5e-16 * (items + 16); }

RESTOCK_TEAM inline Phasor frequency(const Frequencies& frequencies, int m) {
  return {frequencies.tilt, frequencies.spacing() * m};
}

/// Calls `step(m, transform)` with the ramp's transform at each frequency, like `Team::each`.
template <class Step>
RESTOCK_TEAM void each_ramp(const Frequencies& frequencies, double blur, Step step) {
#ifdef __CUDACC__
  Team::each(frequencies.count, [&](int m) { step(m, ramp_transform(frequency(frequencies, m), blur)); });
#else
  for (int first = 0; first < frequencies.count; first += kTile) {
    double parts[4][kTile];
    fill_ramps(frequencies, blur, first, parts);
    for (int i = 0; i < kTile; ++i)
      step(first + i, RampTransform{{parts[0][i], parts[1][i]}, {parts[2][i], parts[3][i]}});
  }
#endif
}

/// The numbers of a series, by sum and frequency.
struct Terms {
  double* numbers;
  Frequencies frequencies;

  RESTOCK_TEAM Phasor at(int sum, int m) const {
    const double* real = numbers + frequencies.start_of(sum) + m;
    return {real[0], real[frequencies.count]};
  }
  RESTOCK_TEAM void set(int sum, int m, Phasor term) const {
    double* real = numbers + frequencies.start_of(sum) + m;
    real[0] = term.real;
    real[frequencies.count] = term.imaginary;
  }
};

/// What a pass tells about its sums.
struct PassErrors {
  double largest;  ///< No sum is larger, at any frequency.
  double cut;      ///< What the pass itself has cut off, as a share of that and at a rise of 0.
  /// The most that H, and its slope, have at times which the quadrature leaves out.
  double unseen;
  double unseen_slope;
};

struct Series {
  double* terms;
  Frequencies frequencies;
  double blur;
  double horizon;
  double rise_error;  ///< The most by which the pass misstated X.
  double rounding;
  PassErrors errors;
  double growing_slack;  ///< The errors that grow like exp(σa), at a rise of 0.
  double alias_share;    ///< q/(1 − q), with q = exp(−σP).

  /// Multiplies the pass's sums by the ramp's transforms, once for all evaluations.
  RESTOCK_TEAM void prepare() {
    bound_errors();
    each_ramp(frequencies, blur, [own = Terms{terms, frequencies}](int m, const RampTransform& ramp) {
      const double share = m == 0 ? 0.5 : 1.0;
      own.set(kGapSum, m, share * ramp.gap * own.at(0, m));
      for (int sum = 0; sum < kNodeSums; ++sum) own.set(sum, m, share * ramp.estimate * own.at(sum, m));
    });
  }

  /// For a rise below the period, above which the pass dropped its rungs.
  template <class Crew>
  RESTOCK_TEAM RESTOCK_OUT_OF_LINE Surplus at(double rise) const {
    const double period = frequencies.period;
    const double growth = exp(frequencies.tilt * rise);
    const Numbers<kSeriesSums> sums = sum_terms<Crew>(rise);
    const double scale = 2 * growth / period;
    Surplus surplus{scale * sums.at[0],
                    scale * (frequencies.tilt * sums.at[0] + sums.at[kSlopeSum]),
                    larger(0.0, scale * sums.at[kGapSum]),
                    0,
                    {scale * sums.at[1], scale * sums.at[2]},
                    errors.unseen};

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
    const double cut =
        2 / period * ramp_tail(frequency(frequencies, frequencies.count), frequencies.spacing(), blur);
    // Rounding. Without U, the terms' sizes sum to at most 1/2σ for the ramp, and two blurs for the gap.
    growing_slack = errors.largest * (cut + errors.cut + rounding * (1 / (2 * tilt) + 2 * blur));
    alias_share = 1 / expm1(tilt * period);
  }

  /// The real parts of each sum's Σ term·exp(iωa), and of the first one's derivative.
  template <class Crew>
  RESTOCK_TEAM Numbers<kSeriesSums> sum_terms(double rise) const {
    Numbers<kSeriesSums> sums{};
#ifdef __CUDACC__
    const double spacing = frequencies.spacing();
    const Terms own{terms, frequencies};
    Phasor phase{};
    Phasor step{};
    sincos(spacing * rise * Crew::rank(), &phase.imaginary, &phase.real);
    sincos(spacing * rise * Crew::kSize, &step.imaginary, &step.real);
    for (int m = Crew::rank(); m < frequencies.count; m += Crew::kSize) {
      for (int sum = 0; sum <= kGapSum; ++sum) sums.at[sum] += (own.at(sum, m) * phase).real;
      sums.at[kSlopeSum] -= spacing * m * (own.at(0, m) * phase).imaginary;
      phase = phase * step;
    }
#else
    sum_series(terms, frequencies, rise, sums.at);
#endif
    return Crew::total(sums, Plus());
  }
};

}  // namespace RESTOCK_TEAM_SIDE
}  // namespace restock::kernels
