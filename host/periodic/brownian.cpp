#include <cmath>
#include <numbers>

#include "periodic/review.hpp"

namespace restock::periodic {
namespace {

double density(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi); }
double above(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

/// Expectations of Z = X(t) − R over Z > 0, with a = σ²/2λ.
struct Excess {
  Excess(const PeriodicItem& item, double level, double time)
      : a(*item.sigma * *item.sigma / (2 * item.rate)) {
    const double mean = item.rate * time - level;
    const double spread = *item.sigma * std::sqrt(time);
    if (spread == 0) {
      if (mean > 0) {
        chance = 1;
        first = mean;
        second = mean * mean;
        damped = std::exp(-mean / a);
      }
      return;
    }
    const double z = mean / spread;
    chance = above(-z);
    first = mean * chance + spread * density(z);
    second = mean * first + spread * spread * chance;
    // e^(R/a)·Φ(−w): its factors overflow, so far out it is φ(z) times the continued fraction for Mills's
    // ratio.
    const double w = (level + item.rate * time) / spread;
    double fraction = w;
    for (int k = 40; k > 0 && w > 6; --k) fraction = w + k / fraction;
    damped = w > 6 ? density(z) / fraction : std::exp(level / a) * above(w);
  }

  // Antiderivatives in λt of the backlog and of the chance of one.
  double backlog_integral() const { return second / 2 - a * first + a * a * (chance - damped); }
  double chance_integral() const { return first - a * (chance - damped); }

  double a;
  double chance = 0;
  double first = 0;
  double second = 0;
  double damped = 0;  ///< E[e^(−Z/a); Z > 0]
};

class BrownianReview final : public Review {
 public:
  BrownianReview(const PeriodicItem& item, double interval)
      : Review(item, interval), units_(item.rate * interval) {}

  double stock(double level) const override {
    return level - item_.rate * (item_.lead_time + interval_ / 2) + backlog(level);
  }
  double backlog(double level) const override {
    return units_ == 0 ? opening(level).first
                       : (closing(level).backlog_integral() - opening(level).backlog_integral()) / units_;
  }
  double service_level(double level) const override {
    return 1 - (units_ == 0 ? opening(level).chance
                            : (closing(level).chance_integral() - opening(level).chance_integral()) / units_);
  }
  double fill_rate(double level) const override {
    if (units_ > 0) return 1 - (closing(level).first - opening(level).first) / units_;
    const double spread = *item_.sigma * std::sqrt(item_.lead_time);
    const Excess excess = opening(level);
    return 1 - excess.chance -
           (spread > 0 ? excess.a * density((level - item_.rate * item_.lead_time) / spread) / spread : 0.0);
  }
  double closing_backlog(double level) const override { return closing(level).first; }

  std::pair<double, double> levels() const override {
    const double reach = 10 * *item_.sigma * std::sqrt(item_.lead_time + interval_);
    return {item_.rate * item_.lead_time - reach, item_.rate * (item_.lead_time + interval_) + reach};
  }

 private:
  Excess opening(double level) const { return {item_, level, item_.lead_time}; }
  Excess closing(double level) const { return {item_, level, item_.lead_time + interval_}; }

  double units_;
};

}  // namespace

std::unique_ptr<Review> brownian_review(const PeriodicItem& item, double interval) {
  return std::make_unique<BrownianReview>(item, interval);
}

double brownian_second_loss(const PeriodicItem& item, double level, double time) {
  return Excess(item, level, time).second / 2;
}

}  // namespace restock::periodic
