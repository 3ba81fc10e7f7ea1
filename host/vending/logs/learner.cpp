#include "vending/logs/learner.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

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

double long_decay(double days) { return std::exp2(-days / kLongHalfLife); }

/// The part of a forecast's squared error that is the demand's own. The rest is the error of a rate that
/// rested on so many `earlier` days, which would make a young item look bursty.
double squared_surprise(double error, double days, double earlier) {
  return error * error / (1 + days / earlier);
}

}  // namespace

Learner::Learner(const std::vector<Item>& items, bool keeps_costs) {
  for (const Item& item : items) states_.push_back({item.stockout_cost, keeps_costs && item.rate > 0});
  for (std::size_t speed = 0; speed < decays_.size(); ++speed)
    decays_[speed] = std::exp2(-1 / kHalfLives[speed]);
}

double Learner::rate_of(const ItemState& state, std::size_t speed) const {
  return state.sales[speed] / state.exposure[speed];
}

// An item's first sale stands for one at the rate of the site's mean item, and it starts with half a sale
// more at that rate. In a young site it has most likely been there all along, and those days count too.
void Learner::start_items(const std::vector<Observed>& observed) {
  constexpr double kPooledSales = 0.5;
  constexpr double kYoungDays = 56;
  double known = 0;
  double rates = 0;
  for (const ItemState& state : states_) {
    known += state.is_known ? 1 : 0;
    rates += state.is_known ? rate_of(state, speed_) : 0;
  }
  const double days_per_sale = known > 0 ? known / rates : 1;
  const double waited = std::max({1.0, days_per_sale, age_ * std::exp(-age_ / kYoungDays)});
  for (std::size_t i = 0; i < states_.size(); ++i) {
    ItemState& state = states_[i];
    if (state.is_known || observed[i].units == 0) continue;
    state.is_known = true;
    state.sales.fill(observed[i].units + kPooledSales);
    state.exposure.fill(waited + kPooledSales * days_per_sale);
    state.week_rate = rate_of(state, speed_);
  }
}

void Learner::follow(ItemState& state, double units, double stocked_share, int weekday) {
  const double slow = long_decay(1);
  const double exposure = weights_[weekday] * stocked_share;
  const double mean = rate_of(state, speed_) * exposure;
  weekday_units_[weekday] += units;
  weekday_expected_[weekday] += mean / weights_[weekday];
  state.by_day = {
      slow * state.by_day.squares + squared_surprise(units - mean, exposure, state.exposure[speed_]),
      slow * state.by_day.expected + (units + mean) / 2};
  site_by_day_ = {site_by_day_.squares + state.by_day.squares, site_by_day_.expected + state.by_day.expected};
  state.week_units += units;
  state.week_exposure += exposure;
  // An empty slot shows nothing new, so nothing is forgotten either.
  if (stocked_share == 0 && units == 0) return;
  for (std::size_t speed = 0; speed < kHalfLives.size(); ++speed) {
    // Poisson's log-likelihood, which judges a mean fairly whatever the variance.
    const double rate = rate_of(state, speed);
    scores_[speed] += (units > 0 ? units * std::log(rate) : 0.0) - rate * exposure;
    state.sales[speed] = std::max(kLeastSales, decays_[speed] * state.sales[speed] + units);
    state.exposure[speed] = std::max(1e-3, decays_[speed] * state.exposure[speed] + exposure);
  }
}

void Learner::observe(double day, const std::vector<Observed>& observed) {
  if (age_ == 0 && std::ranges::none_of(observed, [](const Observed& own) { return own.units > 0; })) return;
  age_ += 1;
  const double slow = long_decay(1);
  for (double& score : scores_) score *= slow;
  for (double& units : weekday_units_) units *= slow;
  for (double& expected : weekday_expected_) expected *= slow;
  site_by_day_ = {};
  for (std::size_t i = 0; i < states_.size(); ++i) {
    ItemState& state = states_[i];
    if (observed[i].price != kNoPrice && !state.keeps_cost) state.stockout_cost = observed[i].price;
    if (state.is_known) follow(state, observed[i].units, observed[i].stocked_share, weekday_of(day));
  }
  start_items(observed);
  speed_ = std::max_element(scores_.rbegin(), scores_.rend()).base() - 1 - scores_.begin();
  update_weights();
  if (std::fmod(age_, 7) == 0) close_week();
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
  const double slow = long_decay(7);
  site_by_week_ = {};
  for (ItemState& state : states_) {
    if (!state.is_known) continue;
    const double mean = state.week_rate * state.week_exposure;
    const double before = std::max(1.0, state.exposure[speed_] - state.week_exposure);
    state.by_week = {
        slow * state.by_week.squares + squared_surprise(state.week_units - mean, state.week_exposure, before),
        slow * state.by_week.expected + (state.week_units + mean) / 2};
    site_by_week_ = {site_by_week_.squares + state.by_week.squares,
                     site_by_week_.expected + state.by_week.expected};
    state.week_rate = rate_of(state, speed_);
    state.week_units = 0;
    state.week_exposure = 0;
  }
}

double Learner::dispersion(const Errors& own, const Errors& site) {
  const double usual = (site.squares + kUnitsToTrust) / (site.expected + kUnitsToTrust);
  return std::clamp((own.squares + kUnitsToTrust * usual) / (own.expected + kUnitsToTrust), 1.0,
                    kMostDispersion);
}

// Geometric batches of mean m give totals whose variance is 2m − 1 times their mean.
void Learner::describe(std::vector<Item>& items, Outlook& outlook) const {
  constexpr double kLeastBatch = 1.02;
  outlook.weekdays = weights_;
  outlook.items.assign(items.size(), {});
  for (std::size_t i = 0; i < items.size(); ++i) {
    const ItemState& state = states_[i];
    const double mean = (dispersion(state.by_week, site_by_week_) + 1) / 2;
    items[i].stockout_cost = state.stockout_cost;
    items[i].rate = state.is_known ? rate_of(state, speed_) : 0;
    items[i].batches =
        state.is_known && mean > kLeastBatch ? Batches{{}, mean, (mean - 1) / mean} : Batches();
    if (state.is_known) outlook.items[i] = {dispersion(state.by_day, site_by_day_), state.exposure[speed_]};
  }
}

double Learner::uncertainty() const {
  double rate = 0;
  double variance = 0;
  for (const ItemState& state : states_) {
    if (!state.is_known) continue;
    const double value = state.stockout_cost * rate_of(state, speed_);
    rate += value;
    variance += dispersion(state.by_week, site_by_week_) * value * value / state.sales[speed_];
  }
  return rate > 0 ? variance / (rate * rate) : 1;
}

}  // namespace restock::vending
