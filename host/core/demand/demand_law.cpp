#include "demand/demand_law.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/expect.hpp"
#include "core/fees.hpp"
#include "core/flush_denormals.hpp"
#include "numerics/special.hpp"

namespace restock::demand {
namespace {

constexpr double kUnderflow = 1e-290;

double total(const std::vector<double>& mass) { return std::accumulate(mass.begin(), mass.end(), 0.0); }

void trim(Window& law, double negligible) {
  while (!law.mass.empty() && law.mass.back() < negligible) law.mass.pop_back();
  const auto kept =
      std::find_if(law.mass.begin(), law.mass.end(), [&](double mass) { return mass >= negligible; });
  law.first += static_cast<int>(kept - law.mass.begin());
  law.mass.erase(law.mass.begin(), kept);
}

std::vector<double> times_size(std::vector<double> chances) {
  for (std::size_t size = 0; size < chances.size(); ++size) chances[size] *= static_cast<double>(size);
  return chances;
}

}  // namespace

DemandLaw::CurveTables::CurveTables(std::vector<double> law)
    : sizes(std::move(law)), chances(sizes), units(times_size(sizes)) {}

void capped_poisson(double mean, int top, double negligible, Window& law) {
  RESTOCK_EXPECT(mean >= 0 && top >= 0);
  constexpr double kLargestMeanFromZero = 25;
  law.mass.clear();
  law.first = 0;
  if (top == 0) {
    law.mass.push_back(1);
    return;
  }
  // The recursion p(k+1) = p(k)·mean/(k+1) starts from the mode when p(0) would be tiny.
  const int anchor = mean < kLargestMeanFromZero ? 0 : static_cast<int>(std::min<double>(mean, top - 1));
  double mass = numerics::poisson_mass(anchor, mean);
  law.first = anchor;
  for (double below = mass * anchor / mean; law.first > 0 && below >= negligible; below *= law.first / mean) {
    law.mass.push_back(below);
    --law.first;
  }
  std::reverse(law.mass.begin(), law.mass.end());
  int count = anchor;
  for (; count < top && (mass >= negligible || count < mean); ++count) {
    law.mass.push_back(mass);
    mass *= mean / (count + 1);
  }
  if (count == top) {
    // A small tail is summed by itself: as one less the rest, it would have no digits.
    double tail = mean >= top ? 1 - total(law.mass) : 0;
    while (mean < top && mass > 1e-17 * tail && mass > kUnderflow) {
      tail += mass;
      ++count;
      mass *= mean / count;
    }
    law.mass.push_back(tail);
  }
  trim(law, negligible);
}

Purchases purchases_of(const Batches& batches) {
  Purchases purchases{batch_probabilities(batches)};
  purchases.sizes[0] = 0;
  const double buying = total(purchases.sizes);
  for (std::size_t k = 1; k < purchases.sizes.size(); ++k) {
    purchases.sizes[k] /= buying;
    purchases.mean += static_cast<double>(k) * purchases.sizes[k];
  }
  return purchases;
}

DemandLaw::DemandLaw(double rate, const Batches& batches) : rate_(rate), customer_rate_(rate) {
  if (batches.sizes.empty() && batches.mean == 1 && batches.cv2 == 0) return;
  Purchases purchases = purchases_of(batches);
  if (purchases.sizes.size() == 2) return;
  customer_rate_ = rate / purchases.mean;
  batches_ = std::make_shared<const CurveTables>(std::move(purchases.sizes));
}

// That is compound Poisson demand with logarithmic sizes: P(Y = k) is in proportion to qᵏ/k.
DemandLaw DemandLaw::negative_binomial(double rate, double dispersion) {
  RESTOCK_EXPECT(dispersion > 1);
  const double q = 1 - 1 / dispersion;
  Batches batches;
  for (double power = q; power > 1e-17 * q || batches.sizes.size() < 2; power *= q) {
    const int units = static_cast<int>(batches.sizes.size()) + 1;
    batches.sizes.push_back({units, std::min(1.0, power / units / -std::log1p(-q))});
  }
  DemandLaw law(rate, batches);
  law.ratio_ = q;
  return law;
}

const DemandLaw::CurveTables& DemandLaw::tables() const {
  static const CurveTables single_units({0.0, 1.0});
  return batches_ ? *batches_ : single_units;
}

const std::vector<double>& DemandLaw::sizes() const { return tables().sizes; }

const SizeWeights& DemandLaw::size_chances() const { return tables().chances; }

void DemandLaw::capped(double time, int top, double negligible, Window& law) const {
  RESTOCK_EXPECT(time >= 0 && top >= 0);
  if (ratio_ > 0) return capped_negative_binomial(time, top, negligible, law);
  if (has_batches()) return capped_compound(time, top, negligible, law);
  capped_poisson(rate_ * time, top, negligible, law);
}

// P(n + 1) = P(n)·(a + q·n)/(n + 1), with a = λt·(1 − q). It runs both ways from the mode, and is then
// scaled. Below a cap that much of the law lies beyond, it runs from P(0) = (1 − q)^(a/q).
void DemandLaw::capped_negative_binomial(double time, int top, double negligible, Window& law) const {
  const double a = rate_ * time * (1 - ratio_);
  const double least = std::min(negligible, 1e-18) * (1 - ratio_);
  const int mode = static_cast<int>(std::max(0.0, (a - ratio_) / (1 - ratio_)));
  constexpr double kNotableTail = 1e-3;
  if (const double none = std::pow(1 - ratio_, a / ratio_); none > kUnderflow && top > 0 && top < kUncapped) {
    law.first = 0;
    law.mass.assign(1, none);
    for (int n = 0; n + 1 < top && (n < mode || law.mass.back() > least); ++n)
      law.mass.push_back(law.mass.back() * ((a + ratio_ * n) / (n + 1)));
    law.mass.push_back(1 - total(law.mass));
    if (law.mass.back() > kNotableTail) return trim(law, negligible);
  }
  law = {mode, {1.0}};
  for (; law.first > 0 && law.mass.back() > least; --law.first)
    law.mass.push_back(law.mass.back() * law.first / (a + ratio_ * (law.first - 1)));
  std::reverse(law.mass.begin(), law.mass.end());
  for (int n = mode; law.mass.back() > least; ++n)
    law.mass.push_back(law.mass.back() * ((a + ratio_ * n) / (n + 1)));
  const double sum = total(law.mass);
  for (double& mass : law.mass) mass /= sum;
  if (law.first >= top) law = {top, {1.0}};
  for (; law.end() - 1 > top; law.mass.pop_back()) law.mass[law.mass.size() - 2] += law.mass.back();
  trim(law, negligible);
}

// Panjer's recursion, P(n) = (νt/n)·Σ k·φ(k)·P(n − k) for the batch law φ. It runs on scaled values, because
// exp(−νt) underflows for νt above 700.
void DemandLaw::capped_compound(double time, int top, double negligible, Window& law, bool sums_tail) const {
  const int largest = static_cast<int>(sizes().size()) - 1;
  const double customers = customer_rate_ * time;
  law.first = 0;
  law.mass.clear();
  // Each customer takes a unit at least, and so many of them are fewer than `top` with a chance that
  // underflows.
  if (top == 0 || customers > 2.0 * top + 2000) {
    law.first = top;
    law.mass.push_back(1);
    return;
  }
  constexpr double kRescale = 0x1p+500;
  const kernels::FlushDenormals flush;  // The masses between large sizes fall through them.
  std::vector<double>& mass = law.mass;
  mass.push_back(1);
  double log_scale = -customers;
  double scale = std::exp(log_scale);
  int unscaled_from = 0;
  int last_notable = 0;
  int count = 1;
  for (; count < top && (count <= rate_ * time || count - last_notable <= largest); ++count) {
    mass.push_back(batches_->units.convolve(mass.data(), count) * customers / count);
    if (mass.back() > kRescale) {
      while (mass[unscaled_from] == 0) ++unscaled_from;
      for (int k = unscaled_from; k <= count; ++k) mass[k] = mass[k] < 1e-130 ? 0 : mass[k] / kRescale;
      log_scale += std::log(kRescale);
      scale = std::exp(log_scale);
    }
    if (mass.back() * scale >= negligible || count <= rate_ * time) last_notable = count;
  }
  for (double& value : mass) value *= scale;
  if (count == top) {
    constexpr double kSmallTail = 1e-5;
    constexpr double kMostTerms = 1e8;
    const double rest = std::max(0.0, 1 - total(mass));
    const double terms = static_cast<double>(size_chances().sizes().size()) * largest;
    if (!sums_tail || rest > kSmallTail || terms > kMostTerms) {
      mass.push_back(rest);
    } else {
      // Beyond the mean, no mass exceeds the greatest of the `largest` before it.
      double tail = 0;
      for (last_notable = count; count - last_notable <= largest; ++count) {
        tail += mass.emplace_back(batches_->units.convolve(mass.data(), count) * customers / count);
        if (mass.back() > std::max(1e-17 * tail, negligible)) last_notable = count;
      }
    }
  }
  trim(law, negligible);
}

double DemandLaw::shortage(double time, int level) const {
  if (!has_batches() || level <= 0) return numerics::poisson_shortage(level, rate_ * time);
  Window law;
  capped_compound(time, level, kUnderflow, law, true);
  double sold = 0;
  double beyond = 0;
  for (int k = law.first; k < law.end(); ++k)
    (k > level ? beyond : sold) += (k > level ? k - level : k) * law.mass[k - law.first];
  return law.end() == level + 1 ? std::max(0.0, rate_ * time - sold) : beyond;
}

std::vector<double> DemandLaw::tails(double time, int top) const {
  Window law;
  if (has_batches()) {
    capped_compound(time, top, kUnderflow, law, true);
  } else {
    capped(time, top, kUnderflow, law);
  }
  std::vector<double> at_least(top + 1, 0.0);
  double tail = 0;
  for (int k = law.end() - 1; k >= 0; --k) {
    tail += k >= law.first ? law.mass[k - law.first] : 0.0;
    if (k <= top) at_least[k] = k <= law.first ? 1.0 : std::min(tail, 1.0);
  }
  return at_least;
}

std::vector<double> DemandLaw::loss_rates(double time, int top, double review) const {
  const std::vector<double> soon = tails(time, top);
  std::vector<double> losses(top + 1);
  if (review > 0) {
    const double lost = shortage(time + review, top) - shortage(time, top);
    kernels::fill_reviewed_loss_rates(soon.data(), tails(time + review, top).data(), top, rate_, lost, review,
                                      losses.data());
    return losses;
  }
  std::vector<double> added(top + 1);
  kernels::fill_added_shortages(soon.data(), top, added.data());
  const std::vector<int>& taken = size_chances().sizes();
  const auto customers = [&, &chances = sizes()](int kind) {
    return kernels::Customers{1.0 * taken[kind], customer_rate_ * chances[taken[kind]]};
  };
  kernels::fill_loss_rates(soon.data(), added.data(), top, rate_, static_cast<int>(taken.size()), customers,
                           losses.data());
  return losses;
}

double DemandLaw::shortage_convexity(double time, int level) const {
  if (!has_batches()) return level * numerics::poisson_at_least(level + 1.0, rate_ * time);
  // Written as sales − time·(rate of sales), which does not cancel when the time is long.
  Window law;
  capped(time, level, 1e-30, law);
  const std::vector<double>& size = sizes();
  double result = 0;
  double at_least = 1;
  double taken = 0;  // E min(Y, stock)
  for (int stock = 0; stock <= level - law.first; ++stock) {
    const int sold = level - stock;
    if (sold < law.end()) result += law.mass[sold - law.first] * (sold - customer_rate_ * time * taken);
    at_least = stock + 1 < static_cast<int>(size.size()) ? at_least - size[stock] : 0.0;
    taken += at_least;
  }
  return std::max(0.0, result);
}

}  // namespace restock::demand
