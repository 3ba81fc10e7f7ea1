#include "vending/logs/learner.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/special.hpp"

namespace restock::vending {
namespace {

/// Weekdays, variances and the choice of half-life rest on far more sales than one rate does, and change more
/// slowly.
constexpr double kLongHalfLife = 182;
/// An item's variance, and a weekday's weight, count as much as the site's own once they have this many units
/// behind them.
constexpr double kUnitsToTrust = 30;
/// It keeps the rate of an item that has long been silent above 0.
constexpr double kLeastSales = 0.02;
constexpr double kMostDispersion = 200;

/// E(D − level)⁺ for a negative binomial with this mean, and this variance over its mean.
double shortage_of(double mean, double dispersion, int level) {
  if (level <= 0 || mean == 0) return mean;
  const double q = 1 - 1 / dispersion;
  const double log_none = -mean * std::log(dispersion) / (dispersion - 1);
  if (dispersion < 1 + 1e-9 || log_none < -600) return numerics::poisson_shortage(level, mean);
  double mass = std::exp(log_none);
  double left = 0;
  for (int k = 0; k < level; ++k) {
    left += (level - k) * mass;
    mass *= (mean / dispersion + q * k) / (k + 1);
  }
  return std::max(0.0, mean - level + left);
}

}  // namespace

int weekday_of(double time) {
  constexpr std::int64_t kWeekdayOfDayZero = 3;
  return static_cast<int>(((static_cast<std::int64_t>(std::floor(time)) + kWeekdayOfDayZero) % 7 + 7) % 7);
}

Learner::Learner(const std::vector<Item>& items, bool keeps_costs)
    : keeps_costs_(keeps_costs), items_(items), states_(items.size()) {}

double Learner::weighted_days(double from, double to) const {
  const double weeks = std::floor((to - from) / 7);
  double total = 7 * weeks;
  for (from += 7 * weeks; from < to; from = std::floor(from) + 1)
    total += weights_[weekday_of(from)] * (std::min(std::floor(from) + 1, to) - from);
  return total;
}

// Its clock starts at its first sale, which stands for one sale at the rate of the site's average item.
void Learner::start_item(ItemState& state, double units, double days) const {
  double known = 1;
  double rates = 1;
  for (const ItemState& other : states_) {
    if (!other.is_known) continue;
    known += 1;
    rates += other.rate(speed_);
  }
  state.is_known = true;
  state.sales.fill(units);
  state.exposure.fill(std::max(known / rates, days));
  state.week_rate = state.rate(speed_);
}

// Poisson's log-likelihood, which judges a mean fairly whatever the variance.
void Learner::score(const ItemState& state, double units, double exposure) {
  for (std::size_t speed = 0; speed < kHalfLives.size(); ++speed) {
    const double mean = state.rate(speed) * exposure;
    scores_[speed] += (units > 0 ? units * std::log(state.rate(speed)) : 0.0) - mean;
  }
}

void Learner::observe(double from, double to, const std::vector<Observed>& observed) {
  const double days = to - from;
  const int weekday = weekday_of((from + to) / 2);
  const double slow = std::exp2(-days / kLongHalfLife);
  std::array<double, kHalfLives.size()> decay{};
  for (std::size_t speed = 0; speed < decay.size(); ++speed) {
    decay[speed] = std::exp2(-days / kHalfLives[speed]);
    scores_[speed] *= slow;
  }
  for (int day = 0; day < 7; ++day) {
    weekday_units_[day] *= slow;
    weekday_expected_[day] *= slow;
  }
  site_by_step_ = {};
  for (std::size_t i = 0; i < states_.size(); ++i) {
    ItemState& state = states_[i];
    const double units = observed[i].units;
    if (observed[i].price > 0 && !(keeps_costs_ && items_[i].rate > 0))
      items_[i].stockout_cost = observed[i].price;
    if (!state.is_known) continue;
    const double exposure = days * weights_[weekday] * observed[i].stocked_share;
    const double mean = state.rate(speed_) * exposure;
    score(state, units, exposure);
    weekday_units_[weekday] += units;
    weekday_expected_[weekday] += mean / weights_[weekday];
    state.by_step = {slow * state.by_step.squares + (units - mean) * (units - mean),
                     slow * state.by_step.expected + (units + mean) / 2};
    site_by_step_ = {site_by_step_.squares + state.by_step.squares,
                     site_by_step_.expected + state.by_step.expected};
    state.week_units += units;
    state.week_exposure += exposure;
    for (std::size_t speed = 0; speed < decay.size(); ++speed) {
      state.sales[speed] = std::max(kLeastSales, decay[speed] * state.sales[speed] + units);
      state.exposure[speed] = std::max(1e-3 * days, decay[speed] * state.exposure[speed] + exposure);
    }
  }
  for (std::size_t i = 0; i < states_.size(); ++i) {
    if (!states_[i].is_known && observed[i].units > 0) start_item(states_[i], observed[i].units, days);
  }
  speed_ = std::max_element(scores_.rbegin(), scores_.rend()).base() - 1 - scores_.begin();
  update_weights();
  days_in_week_ += days;
  if (days_in_week_ > 7 - 1e-6) close_week();
}

void Learner::update_weights() {
  const double units = std::accumulate(weekday_units_.begin(), weekday_units_.end(), 0.0);
  const double expected = std::accumulate(weekday_expected_.begin(), weekday_expected_.end(), 0.0);
  if (units == 0 || expected == 0) return;
  for (int day = 0; day < 7; ++day)
    weights_[day] =
        (weekday_units_[day] + kUnitsToTrust) / (weekday_expected_[day] * units / expected + kUnitsToTrust);
  const double mean = std::accumulate(weights_.begin(), weights_.end(), 0.0) / 7;
  for (double& weight : weights_) weight /= mean;
}

void Learner::close_week() {
  const double slow = std::exp2(-days_in_week_ / kLongHalfLife);
  days_in_week_ = 0;
  site_by_week_ = {};
  for (ItemState& state : states_) {
    if (!state.is_known) continue;
    const double mean = state.week_rate * state.week_exposure;
    state.by_week = {slow * state.by_week.squares + std::pow(state.week_units - mean, 2),
                     slow * state.by_week.expected + (state.week_units + mean) / 2};
    site_by_week_ = {site_by_week_.squares + state.by_week.squares,
                     site_by_week_.expected + state.by_week.expected};
    state.week_rate = state.rate(speed_);
    state.week_units = 0;
    state.week_exposure = 0;
  }
}

double Learner::dispersion(const Errors& own, const Errors& site) {
  const double usual = (site.squares + kUnitsToTrust) / (site.expected + kUnitsToTrust);
  return std::clamp((own.squares + kUnitsToTrust * usual) / (own.expected + kUnitsToTrust), 1.0,
                    kMostDispersion);
}

// The rate's own error adds mean²/sales to the variance, where the sales count as so many bursts.
double Learner::expected_loss(const std::vector<int>& levels, double now, double from, double to) const {
  const double before = weighted_days(now, now + from);
  const double after = weighted_days(now, now + to);
  double loss = 0;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    const ItemState& state = states_[i];
    if (!state.is_known) continue;
    const double bursts = dispersion(state.by_step, site_by_step_);
    const auto shortage = [&](double days) {
      return shortage_of(state.rate(speed_) * days, bursts * (1 + days / state.exposure[speed_]), levels[i]);
    };
    loss += items_[i].stockout_cost * (shortage(after) - shortage(before));
  }
  return loss;
}

// Geometric batches of mean m give totals whose variance is 2m − 1 times their mean.
std::vector<Item> Learner::items() const {
  constexpr double kLeastBatch = 1.02;
  std::vector<Item> items = items_;
  for (std::size_t i = 0; i < items.size(); ++i) {
    const ItemState& state = states_[i];
    const double mean = (dispersion(state.by_week, site_by_week_) + 1) / 2;
    items[i].rate = state.is_known ? state.rate(speed_) : 0;
    items[i].batches =
        state.is_known && mean > kLeastBatch ? Batches{{}, mean, (mean - 1) / mean} : Batches();
  }
  return items;
}

}  // namespace restock::vending
