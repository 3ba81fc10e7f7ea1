// Special functions and one-dimensional searches, on Boost.Math.
#pragma once

#include <functional>

namespace restock::numerics {

/// P(D ≥ level) for Poisson D, carried to fractional levels by the regularised incomplete gamma function.
double poisson_at_least(double level, double mean);
/// P(D < level), accurate where it is tiny.
double poisson_below(double level, double mean);
/// E(D − level)⁺, likewise.
double poisson_shortage(double level, double mean);

double poisson_mass(double count, double mean);
double log_factorial(double count);

using Function = std::function<double(double)>;

/// The root of `f`, whose sign differs at the two ends, to the last few bits.
double find_root(const Function& f, double low, double high);
/// The positive root of a rising `f` that is negative near 0, searched from `guess`.
double find_rising_root(const Function& f, double guess);

struct Minimum {
  double at;
  double value;
};

/// The minimum of an `f` that falls and then rises; `at` is good to about so many bits, which by default is
/// eight digits.
Minimum find_minimum(const Function& f, double low, double high, int bits = 26);

/// Positive arguments, and how to step through them.
struct Scan {
  double start;
  double least;
  double most;
  double factor;  ///< Between neighbours at first.
  bool is_whole = false;
};

/// The minimum of a positive `f` whose trend falls and then rises, but which has many shallow dips. It steps
/// outwards until `f` is 2% above its least value, and then looks ever closer around the best point.
Minimum find_rough_minimum(const Function& f, const Scan& scan);

/// The integral of a smooth `f`, to about twelve digits.
double integrate_smooth(const Function& f, double low, double high);

}  // namespace restock::numerics
