// `poisson_tail` on vectors, for small levels and means. Its series holds on both sides of the mean, so no
// lane needs the continued fraction.
#include "core/tails.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/tails_cpu.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace restock::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Real = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Real>;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(Real()));

// Within these, no power or product leaves the range of a double.
constexpr double kLeastMean = 1e-4;
constexpr double kMostMean = 32;

/// With f the level's fraction, that is exp(f·log mean − mean)/Γ(f + 1) times Π mean/(f + k).
HWY_INLINE Vector mass_at(Vector level, Vector mean) {
  const Real real;
  const Vector one = hn::Set(real, 1.0);
  const Vector fraction = hn::Sub(level, hn::Floor(level));
  Vector above = one;
  Vector below = one;
  for (Vector factor = level; !hn::AllTrue(real, hn::Lt(factor, one)); factor = hn::Sub(factor, one)) {
    const auto is_done = hn::Lt(factor, one);
    above = hn::Mul(above, hn::IfThenElse(is_done, one, mean));
    below = hn::Mul(below, hn::Max(factor, one));
  }
  const Vector ratio = hn::Div(above, below);
  if (hn::AllTrue(real, hn::Eq(fraction, hn::Zero(real))))
    return hn::Mul(hn::Exp(real, hn::Neg(mean)), ratio);
  const Vector x = hn::Sub(fraction, hn::Set(real, 0.5));
  Vector inverse = hn::Zero(real);
  for (const double coefficient : inverse_gamma_fit().at)
    inverse = hn::MulAdd(inverse, x, hn::Set(real, coefficient));
  return hn::Mul(hn::Exp(real, hn::MulSub(fraction, hn::Log(real, mean), mean)), hn::Mul(inverse, ratio));
}

/// 1 + mean/(level + 1) + mean²/(level + 1)(level + 2) + ...
HWY_INLINE Vector tail_over_mass(Vector level, Vector mean) {
  constexpr int kTermsPerCheck = 4;
  const Real real;
  const Vector one = hn::Set(real, 1.0);
  Vector power = one;
  Vector above = one;
  Vector below = one;
  while (!hn::AllTrue(real, hn::Lt(power, hn::Mul(above, hn::Set(real, kLastDigit))))) {
    for (int term = 0; term < kTermsPerCheck; ++term) {
      level = hn::Add(level, one);
      power = hn::Mul(power, mean);
      above = hn::MulAdd(above, level, power);
      below = hn::Mul(below, level);
    }
  }
  return hn::Div(above, below);
}

void fill_tail_vectors(TailColumns& tails, int count) {
  const Real real;
  const Vector one = hn::Set(real, 1.0);
  for (int first = 0; first < count; first += kLanes) {
    const Vector asked_level = hn::Load(real, tails.level + first);
    const Vector asked_mean = hn::Load(real, tails.mean + first);
    const auto fits = hn::And(
        hn::And(hn::FirstN(real, count - first), hn::Le(asked_level, hn::Set(real, kMostCountedLevel))),
        hn::And(hn::Ge(asked_mean, hn::Set(real, kLeastMean)), hn::Le(asked_mean, hn::Set(real, kMostMean))));
    if (!hn::AllFalse(real, fits)) {
      const Vector level = hn::IfThenElseZero(fits, asked_level);
      const Vector mean = hn::IfThenElse(fits, asked_mean, hn::Set(real, kLeastMean));
      const Vector mass = mass_at(level, mean);
      hn::Store(mass, real, tails.mass + first);
      hn::Store(hn::Min(one, hn::Mul(mass, tail_over_mass(level, mean))), real, tails.at_least + first);
    }
    const int end = smaller(count, first + kLanes);
    if (static_cast<int>(hn::CountTrue(real, fits)) == end - first) continue;
    for (int i = first; i < end; ++i) {
      if (tails.level[i] <= kMostCountedLevel && tails.mean[i] >= kLeastMean && tails.mean[i] <= kMostMean)
        continue;
      const PoissonTail tail = poisson_tail(tails.level[i], tails.mean[i]);
      tails.at_least[i] = tail.at_least;
      tails.mass[i] = tail.mass;
    }
  }
}

}  // namespace restock::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace restock::kernels {

HWY_EXPORT(fill_tail_vectors);

void fill_poisson_tails(TailColumns& tails, int count) {
  HWY_DYNAMIC_DISPATCH(fill_tail_vectors)(tails, count);
}

}  // namespace restock::kernels
#endif
