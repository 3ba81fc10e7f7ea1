// Poisson and compound Poisson demand, which every model shares.
#pragma once

#include <memory>
#include <vector>

#include "demand/size_weights.hpp"
#include "restock/batches.hpp"

namespace restock::demand {

inline constexpr int kLargestBatch = 100'000;
/// A cap on demand that is never reached.
inline constexpr int kUncapped = 1 << 28;

/// The probabilities of the consecutive whole numbers from `first`.
struct Window {
  int first = 0;
  std::vector<double> mass;

  int end() const { return first + static_cast<int>(mass.size()); }
};

/// The probabilities of sizes 0, 1, 2, ...; throws `InputError` if `batches` describes no law.
std::vector<double> batch_probabilities(const Batches& batches);

/// What the customers who take anything take.
struct Purchases {
  std::vector<double> sizes;  ///< From size 0, which has no chance.
  double mean = 0;
};
Purchases purchases_of(const Batches& batches);

/// The law of min(D, top) for Poisson D. Values at either end with less than `negligible` are left out.
void capped_poisson(double mean, int top, double negligible, Window& law);

class DemandLaw {
 public:
  /// `rate` is in units, not customers. Customers who take nothing are thinned out.
  explicit DemandLaw(double rate, const Batches& batches = {});

  /// Totals over any time are negative binomial, with this variance over their mean, which is above 1.
  static DemandLaw negative_binomial(double rate, double dispersion);

  double rate() const { return rate_; }
  double customer_rate() const { return customer_rate_; }
  bool has_batches() const { return batches_ != nullptr; }

  /// P(a customer takes k units), from k = 0, where it is 0.
  const std::vector<double>& sizes() const;

  /// The same, for sums over the sizes.
  const SizeWeights& size_chances() const;

  /// The law of min(D(time), top). Values at either end with less than `negligible` are left out.
  void capped(double time, int top, double negligible, Window& law) const;

  /// E(D(time) − level)⁺.
  double shortage(double time, int level) const;

  /// The rate at which units are being lost after `time`, for each starting level from 0 to `top`. With a
  /// `review`, it is the mean rate over that much longer.
  std::vector<double> loss_rates(double time, int top, double review = 0) const;

  /// time · d/dt shortage − shortage: the units of eqs. 20 and 21. It rises with time, from 0 to `level`.
  double shortage_convexity(double time, int level) const;

 private:
  /// P(D(time) ≥ level), for each level from 0 to `top`.
  std::vector<double> tails(double time, int top) const;

  /// `sums_tail` goes on beyond the cap, if so little lies there that one less the rest would have few
  /// digits.
  void capped_compound(double time, int top, double negligible, Window& law, bool sums_tail = false) const;

  void capped_negative_binomial(double time, int top, double negligible, Window& law) const;

  struct CurveTables {
    explicit CurveTables(std::vector<double> law);

    std::vector<double> sizes;
    SizeWeights chances;
    SizeWeights units;  ///< k·P(Y = k)
  };

  const CurveTables& tables() const;

  double rate_;
  double customer_rate_;
  double ratio_ = 0;  ///< q, if the law is negative binomial.
  std::shared_ptr<const CurveTables> batches_;
};

}  // namespace restock::demand
