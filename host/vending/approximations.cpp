#include "vending/approximations.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "core/expect.hpp"
#include "numerics/special.hpp"

namespace restock::vending {
namespace {

// Gregory's formula has seven end corrections, so its error is about (change of the terms' logarithm per
// step)^7. Below this steepness that is under 1e-9; with fewer terms than this, the plain sum is quicker
// anyway.
constexpr double kMostSteepnessForGregory = 0.08;
constexpr double kLeastTermsForGregory = 40;

/// An item's terms in G and ĝ at fractional levels. Poisson demand has a smooth extension in the incomplete
/// gamma function; with batches, the whole levels are joined by straight lines.
class FluidItem {
 public:
  FluidItem(const ModelItem& item, double lead_time) : item_(&item), mean_(item.demand.rate() * lead_time) {
    if (!item.demand.has_batches()) return;
    demand::Window law;
    item.demand.capped(lead_time, item.slots, 1e-30, law);
    double at_least = 1;
    shortages_.push_back(mean_);
    for (int level = 0; level < item.slots; ++level) {
      if (level >= law.first && level < law.end()) at_least -= law.mass[level - law.first];
      shortages_.push_back(std::max(0.0, shortages_.back() - at_least));
    }
  }

  double empty_after() const { return item_->slots / item_->demand.rate(); }

  double shortage_cost(double time) const {
    const double level = level_after(time);
    const bool smooth = shortages_.empty() || level <= 0;
    return item_->stockout_cost *
           (smooth ? numerics::poisson_shortage(level, mean_) : between(shortages_, level));
  }

  double fee(double time) const {
    const double level = level_after(time);
    if (level <= 0) return item_->fees.back();
    if (!shortages_.empty()) return between(item_->fees, item_->slots - level);
    return item_->fees.back() * numerics::poisson_at_least(level, mean_);
  }

  /// Σ fee(n·step) for whole n from `first` to `last`.
  double fee_sum(double first, double last, double step) const {
    const double units = item_->demand.rate() * step;
    const double last_stocked = std::min(last, std::ceil(item_->slots / units * (1 - kTie)) - 1);
    const double sum = (last - std::max(first - 1, last_stocked)) * item_->fees.back();
    const auto term = [&](double n) { return fee(n * step); };
    if (!shortages_.empty()) return sum + piecewise_linear_sum(term, first, last_stocked, units);
    if (mean_ == 0) return sum;
    // Levels far above the lead time's demand add nothing.
    first = std::max(first, std::floor((item_->slots - numerics::poisson_reach(mean_)) / units));
    const double steepness = units * (1 + std::abs(std::log((item_->slots + 1) / mean_)));
    const bool is_smooth =
        steepness < kMostSteepnessForGregory && last_stocked - first > kLeastTermsForGregory;
    return sum + (is_smooth ? gregory_sum(term, first, last_stocked) : direct_sum(term, first, last_stocked));
  }

 private:
  double level_after(double time) const {
    const double level = item_->slots - item_->demand.rate() * time;
    return level < kTie * item_->slots ? std::min(level, 0.0) : level;
  }

  static double between(const std::vector<double>& table, double position) {
    RESTOCK_EXPECT(table.size() >= 2 && position >= 0);
    const auto below = std::min(static_cast<std::size_t>(position), table.size() - 2);
    return std::lerp(table[below], table[below + 1], position - static_cast<double>(below));
  }

  static double direct_sum(const numerics::Function& term, double first, double last) {
    double sum = 0;
    for (std::int64_t i = 0; first + static_cast<double>(i) <= last; ++i)
      sum += term(first + static_cast<double>(i));
    return sum;
  }

  static double piecewise_linear_sum(const numerics::Function& term, double first, double last,
                                     double units) {
    double sum = 0;
    for (auto level = static_cast<std::int64_t>(first * units) + 1; first <= last; ++level) {
      const double end = std::min(last, std::floor(static_cast<double>(level) / units));
      if (end >= first) sum += (end - first + 1) * (term(first) + term(end)) / 2;
      first = std::max(first, end + 1);
    }
    return sum;
  }

  /// Gregory's formula: an integral and end corrections. It makes a large site's time linear in its items.
  static double gregory_sum(const numerics::Function& term, double first, double last) {
    constexpr std::array kWeights{1.0 / 2,   1.0 / 12,      1.0 / 24,     19.0 / 720,
                                  3.0 / 160, 863.0 / 60480, 275.0 / 24192};
    std::array<double, kWeights.size()> ends{};
    for (std::size_t k = 0; k < ends.size(); ++k) {
      ends[k] = term(first + static_cast<double>(k)) + term(last - static_cast<double>(k));
    }
    double sum = numerics::integrate_smooth(term, first, last);
    for (std::size_t order = 0; order < ends.size(); ++order) {
      sum += kWeights[order] * ends[0];
      for (std::size_t k = 0; k + order + 1 < ends.size(); ++k) ends[k] -= ends[k + 1];
    }
    return sum;
  }

  const ModelItem* item_;
  double mean_;
  std::vector<double> shortages_;
};

class FluidSite {
 public:
  explicit FluidSite(const Model& model) : model_(model) {
    for (const ModelItem& item : model.items) {
      if (item.stockout_cost > 0) items_.emplace_back(item, model.lead_time);
    }
    for (const FluidItem& item : items_) all_empty_after_ = std::max(all_empty_after_, item.empty_after());
  }

  /// The least G(Q − λt)/(t + τ). Once all items are empty the ratio only creeps towards Σ λb.
  numerics::Minimum alpha_g() const {
    const auto ratio = [&](double time) {
      double cost = model_.fixed_cost;
      for (const FluidItem& item : items_) cost += item.shortage_cost(time);
      return cost / (time + model_.lead_time);
    };
    double high = std::min(all_empty_after_, model_.stock_value / model_.empty_risk);
    while (high < all_empty_after_ && ratio(2 * high) <= ratio(high)) high *= 2;
    while (high > 1e-9 * model_.lead_time && ratio(high / 2) < ratio(high) * (1 - 1e-15)) high /= 2;
    const double low = high > 1e-9 * model_.lead_time ? high / 2 : 0;
    numerics::Minimum best = numerics::find_minimum(ratio, low, 2 * high);
    // The search stops short of a minimum at an end, or at the corner where an item runs dry.
    double corner = 0;
    for (const FluidItem& item : items_) {
      if (std::abs(item.empty_after() - best.at) < std::abs(corner - best.at)) corner = item.empty_after();
    }
    for (const double time : {0.0, corner}) {
      if (time + model_.lead_time > 0 && ratio(time) < best.value) best = {time, ratio(time)};
    }
    return best;
  }

  /// The terms rise with n, so the best N is the last whose term is at most the ratio: iterate on that.
  double alpha_ghat(double guessed_time) const {
    const double step = 1 / model_.customer_rate;
    double last = std::floor(guessed_time / step);
    double fees = fee_sum(0, last, step);
    const auto ratio = [&] {
      return (model_.full_cost() + fees * step) / (model_.lead_time + (last + 1) * step);
    };
    double best = ratio();
    while (true) {
      const double next = last_within(best, last, step);
      if (next == last) return best;
      if (next > last) {
        fees += fee_sum(last + 1, next, step);
      } else if (next > last / 2) {
        fees -= fee_sum(next + 1, last, step);
      } else {
        fees = fee_sum(0, next, step);  // Taking most of the sum away would cancel.
      }
      last = next;
      if (!(ratio() < best)) return best;
      best = ratio();
    }
  }

 private:
  double fee_sum(double first, double last, double step) const {
    double sum = 0;
    for (const FluidItem& item : items_) sum += item.fee_sum(first, last, step);
    return sum;
  }

  /// The last n, or 0, whose ĝ is at most `alpha`: by doubling steps from `near`, then halving.
  double last_within(double alpha, double near, double step) const {
    const auto within = [&](double n) {
      if ((n - 1) * step > all_empty_after_) return false;
      double risk = 0;
      for (const FluidItem& item : items_) risk += item.fee(n * step);
      return n <= 0 || risk <= alpha;
    };
    double low = near;
    double high = near;
    double stride = std::max(1.0, std::floor(near * 1e-12));
    if (within(near)) {
      high += stride;
      while (within(high)) {
        low = high;
        stride *= 2;
        high += stride;
      }
    } else {
      low = std::max(0.0, low - stride);
      while (!within(low)) {
        high = low;
        stride *= 2;
        low = std::max(0.0, low - stride);
      }
    }
    while (high - low > std::max(1.0, high * 1e-13)) {
      const double middle = std::floor((low + high) / 2);
      if (within(middle)) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  const Model& model_;
  std::vector<FluidItem> items_;
  double all_empty_after_ = 0;
};

}  // namespace

Approximations approximate(const Model& model) {
  if (model.fixed_cost >= model.stock_value) return {model.empty_risk, model.empty_risk};
  if (model.fixed_cost == 0 && model.lead_time == 0) return {model.full_risk, model.full_risk};
  const FluidSite site(model);
  const numerics::Minimum alpha_g = site.alpha_g();
  // Expected levels miss a batch that outsizes the slots. With no lead time, calling at the full site would
  // never end.
  const double least = model.lead_time == 0 ? model.full_risk : 0.0;
  return {std::clamp(alpha_g.value, least, model.empty_risk),
          std::clamp(site.alpha_ghat(alpha_g.at), least, model.empty_risk)};
}

}  // namespace restock::vending
