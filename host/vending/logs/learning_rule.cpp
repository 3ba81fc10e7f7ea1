#include "vending/logs/learning_rule.hpp"

namespace restock::vending {

LearningRule::LearningRule(const ReplayedSite& replayed, double start)
    : replayed_(replayed),
      recorder_(replayed.timeline, replayed.site.items),
      believed_{.site = replayed.site,
                .minutes = replayed.minutes,
                .situation = {Outlook{.visit_days = replayed.call_days.visit_days}}},
      levels_(replayed.site.items.size()),
      calibration_(replayed.site.fixed_cost),
      forecast_until_(start),
      covered_until_(start) {
  believed_.site.review = replayed.call_days.review;
  for (const SaleEvent& sale : replayed.timeline.between(-HUGE_VAL, start)) recorder_.record(sale);
  for (std::size_t i = 0; i < levels_.size(); ++i)
    recorder_.set_stock(static_cast<int>(i), start, replayed.site.items[i].slots);
}

void LearningRule::refill(double time) {
  for (std::size_t i = 0; i < levels_.size(); ++i)
    recorder_.set_stock(static_cast<int>(i), time, replayed_.site.items[i].slots);
  calibration_.close_cycle();
}

// The cost strays from the forecast by the errors of the rates, which last for about a month, and by each
// cycle's own luck, which is about half a visit's cost.
void LearningRule::pass_time(double until, PolicyRun& run) {
  constexpr double kDaysOfAnError = 28;
  constexpr double kLuckOfACycle = 0.25;  // Its variance, over the square of a visit's cost.
  const double time = until - std::exchange(forecast_until_, until);
  const double expected = calibration_.factor() * threshold_ * time;
  const double error = expected * std::sqrt(recorder_.learner().uncertainty());
  run.forecast += expected;
  run.forecast_variance +=
      error * (2 * doubt_ + error) + expected * replayed_.site.fixed_cost * kLuckOfACycle;
  run.threshold = threshold_;
  doubt_ = doubt_ * std::exp(-time / kDaysOfAnError) + error;
  calibration_.expect(threshold_ * time);
}

/// From full, over the last solve's cycle of mean days.
double LearningRule::cost_of_cycle() const {
  const Site& site = believed_.site;
  Situation steady{Outlook{.items = believed_.situation.outlook->items}};
  std::vector<int> full;
  for (std::size_t i = 0; i < site.items.size(); ++i) {
    full.push_back(site.items[i].slots);
    steady.outlook->items[i] = {2 * site.items[i].batches.mean - 1};
  }
  return (site.fixed_cost + Forecast(site, steady).loss(full, 0, solved_.cycle)) / solved_.cycle;
}

// α* moves nearly in step with the cost of a fixed cycle, which is far quicker to find. So it is solved anew
// only if that has moved far, if it is old, or if the call might turn on the difference.
void LearningRule::update_threshold(double now, double risk, bool may_call, const Context& context) {
  constexpr double kFreshDays = 7;
  constexpr double kFreshCycles = 0.5;
  constexpr double kMostDrift = 1.25;
  constexpr double kLeastMargin = 0.04;
  const double drift = solved_.cost_of_cycle > 0 ? cost_of_cycle() / solved_.cost_of_cycle : HUGE_VAL;
  const double margin = (1 + kLeastMargin) * std::max(drift, 1 / drift);
  threshold_ = solved_.threshold * std::min(drift, kMostDrift);
  const bool is_old =
      now - solved_.time >= std::max(kFreshDays, std::min(kFreshCycles * solved_.cycle, 4 * kFreshDays));
  const bool is_close = may_call && risk < margin * threshold_ && threshold_ < margin * risk;
  if (!is_old && !is_close && margin < kMostDrift && threshold_ > 0) return;
  const Evaluation optimum = learned_optimum(believed_.site, {.tolerance = kLearningTolerance}, context);
  threshold_ = optimum.policy.value;
  solved_ = {now, threshold_,
             std::clamp<double>(optimum.cost.cycle_length.value_or(kMostLogDays),
                                believed_.site.review.value_or(1), kMostLogDays)};
  solved_.cost_of_cycle = cost_of_cycle();
}

bool LearningRule::look(double now, double since_refill, bool is_waiting, const Context& context,
                        PolicyRun& run) {
  Situation& situation = believed_.situation;
  recorder_.advance(now);
  recorder_.learner().describe(believed_.site.items, *situation.outlook);
  situation.outlook->now = replayed_.timeline.first_day() + now;
  situation.since_refill = since_refill;
  for (std::size_t i = 0; i < levels_.size(); ++i)
    levels_[i] = static_cast<int>(recorder_.stock(static_cast<int>(i)));
  const Forecast forecast(believed_.site, situation);
  const double risk = forecast.risk(levels_);
  update_threshold(now, risk / forecast.weight(), is_waiting && forecast.may_call(), context);
  run.risk.push_back({now, risk, threshold_ * forecast.weight()});
  return is_waiting && forecast.calls(levels_, risk, threshold_);
}

void LearningRule::settle(double now, bool has_called) {
  const Forecast forecast(believed_.site, believed_.situation);
  if (!forecast.may_call()) return;
  const double until = replayed_.site.lead_time + (has_called ? 0 : forecast.wait());
  const double from = std::max(0.0, covered_until_ - now);
  if (from < until - kMoment) calibration_.pay(forecast.loss(levels_, from, until));
  covered_until_ = now + until;
}

}  // namespace restock::vending
