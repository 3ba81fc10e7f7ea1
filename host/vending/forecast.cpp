#include "vending/forecast.hpp"

#include <algorithm>

#include "core/fees.hpp"
#include "core/remedies.hpp"
#include "runtime/checks.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock::vending {
namespace {

/// E(D − level)⁺ for a negative binomial with this mean, and this variance over its mean.
double bursty_shortage(double mean, double dispersion, int level) {
  constexpr double kLeastExcess = 1e-9;
  if (level <= 0 || mean == 0) return mean;
  if (dispersion < 1 + kLeastExcess) return kernels::poisson_shortage(level, mean);
  const double q = 1 - 1 / dispersion;
  const double log_none = -mean * std::log(dispersion) / (dispersion - 1);
  if (log_none < -kernels::kLargestCountedMean) {
    if (mean > level + kernels::poisson_reach(level) * dispersion) return mean - level;
    return demand::DemandLaw::negative_binomial(mean, dispersion).shortage(1, level);
  }
  double mass = std::exp(log_none);
  double left = 0;
  for (int k = 0; k < level; ++k) {
    left += (level - k) * mass;
    mass *= (mean / dispersion + q * k) * kernels::reciprocal(k + 1);
  }
  return std::max(0.0, mean - level + left);
}

}  // namespace

void check_situation(const Site& site, const Situation& situation) {
  runtime::require_amount("the time since the last refill", situation.since_refill.value_or(0));
  runtime::require_amount("the time until the van comes", situation.van_due.value_or(0));
  if (!situation.outlook) return;
  const Outlook& outlook = *situation.outlook;
  if (!site.review) throw InputError("an outlook needs a review interval, such as 1");
  runtime::require_between("the review interval of a learned site", *site.review, 0.01, 1e6);
  runtime::require_between("the outlook's time", outlook.now, -1e9, 1e9);
  if (outlook.items.size() != site.items.size()) throw InputError("the outlook is for another site");
  if (outlook.visit_days == Weekdays{}) throw InputError("there is no weekday on which a van can come");
  for (const double weight : outlook.weekdays) runtime::require_positive("a weekday's weight", weight);
  for (const ItemOutlook& item : outlook.items) {
    if (!(item.bursts >= 1 && runtime::is_amount(item.bursts) && item.exposure > 0 &&
          runtime::is_amount(item.unseen)))
      throw InputError(
          "an item's outlook needs bursts from 1, an exposure above 0, and a time unseen from 0");
  }
}

Forecast::Forecast(const Site& site, const Situation& situation)
    : site_(site),
      situation_(situation),
      outlook_(situation.outlook ? &*situation.outlook : nullptr),
      call_days_{outlook_ != nullptr ? outlook_->visit_days : kEveryDay, site.lead_time,
                 site.review.value_or(0)},
      now_(outlook_ != nullptr ? outlook_->now : 0),
      wait_(call_days_.review) {
  if (outlook_ != nullptr) {
    wait_ = call_days_.wait_after(now_).value_or(wait_);
    return;
  }
  laws_.reserve(site.items.size());
  for (const Item& item : site.items) laws_.emplace_back(item.rate, item.batches);
}

double Forecast::days_until(std::size_t item, double time) const {
  return outlook_ == nullptr
             ? time
             : weighted_days(outlook_->weekdays, now_ - outlook_->items[item].unseen, now_ + time);
}

// The rate's own error adds mean²/sales to the variance, where the sales count as so many bursts.
double Forecast::shortage(std::size_t item, int level, double time) const {
  const double days = days_until(item, time);
  const double mean = site_.items[item].rate * days;
  level = std::max(level, 0);
  if (outlook_ == nullptr)
    return laws_[item].has_batches() ? laws_[item].shortage(time, level)
                                     : kernels::poisson_shortage(level, mean);
  const ItemOutlook& own = outlook_->items[item];
  return bursty_shortage(mean, own.bursts * (1 + days / own.exposure), level);
}

double Forecast::sales(std::size_t item, int level, double time) const {
  return std::max(0.0, site_.items[item].rate * days_until(item, time) - shortage(item, level, time));
}

std::vector<int> Forecast::loads(const std::vector<int>& levels, const std::vector<int>& packs) const {
  std::vector<int> loads;
  loads.reserve(levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const double missing =
        site_.items[i].slots - std::max(levels[i], 0) + sales(i, levels[i], site_.lead_time);
    loads.push_back(units_to_load(missing, packs.empty() ? 1 : packs[i]));
  }
  return loads;
}

double Forecast::loss(const std::vector<int>& levels, double from, double to) const {
  double loss = 0;
  for (std::size_t i = 0; i < levels.size(); ++i)
    loss += site_.items[i].stockout_cost * (shortage(i, levels[i], to) - shortage(i, levels[i], from));
  return loss;
}

double Forecast::fee(std::size_t item, int level, double after) const {
  const Item& own = site_.items[item];
  const double soonest = after + site_.lead_time;
  if (own.rate == 0) return 0;
  if (level <= 0) return own.stockout_cost * own.rate * weight(after);
  if (wait_ == 0) return own.stockout_cost * laws_[item].loss_rates(soonest, level).back();
  const double lost = shortage(item, level, soonest + wait_) - shortage(item, level, soonest);
  return own.stockout_cost * kernels::reviewed_loss_rate(lost, 1 / wait_, own.rate * weight(after));
}

double Forecast::risk(const std::vector<int>& levels, double after) const {
  double risk = 0;
  for (std::size_t i = 0; i < levels.size(); ++i) risk += fee(i, levels[i], after);
  return risk;
}

double Forecast::weight(double after) const {
  const double soonest = now_ + after + site_.lead_time;
  return outlook_ == nullptr ? 1 : weighted_days(outlook_->weekdays, soonest, soonest + wait_) / wait_;
}

bool Forecast::may_call(double after) const { return outlook_ == nullptr || call_days_.allow(now_ + after); }

std::optional<double> Forecast::chance_from(double time) const {
  const double review = call_days_.review;
  const double look = review > 0 ? std::ceil(time / review) * review : time;
  if (may_call(look)) return look;
  const std::optional<double> wait = call_days_.wait_after(now_ + look);
  return wait ? std::optional(look + *wait) : std::nullopt;
}

double Forecast::last_chance() const {
  if (!site_.longest_cycle || !situation_.since_refill) return HUGE_VAL;
  const double review = call_days_.review;
  const double left = *site_.longest_cycle - *situation_.since_refill - site_.lead_time;
  if (review == 0) return left > kernels::kTimeTie * *site_.longest_cycle ? left : 0;
  double looks = std::floor((left + kernels::kTimeTie * *site_.longest_cycle) / review);
  if (!chance_from(0)) return 0;
  while (looks > 0 && !may_call(looks * review)) --looks;
  return std::max(0.0, looks) * review;
}

bool Forecast::calls(const std::vector<int>& levels, double risk, double threshold) const {
  const bool must_call =
      is_due() || std::ranges::any_of(levels, [&](int level) { return is_at_floor(site_, level); });
  const bool is_above_threshold = risk > with_ties(threshold * weight());
  if (!may_call()) return false;
  if (!situation_.van_due) return must_call || is_above_threshold;
  const double due = *situation_.van_due;
  if (due <= site_.lead_time) return false;
  const bool comes_in_time =
      is_due() && *situation_.since_refill + due <= *site_.longest_cycle * (1 + kernels::kTimeTie);
  return (must_call && !comes_in_time) || calls_before_van(levels, is_above_threshold, risk);
}

// Once the other van has come the site is full either way, so only the losses until then count. Going now
// must save a visit's cost, and going later must not save more: that takes a risk above the threshold, or
// above what the refilled site would have reached by then.
bool Forecast::calls_before_van(const std::vector<int>& levels, bool is_above_threshold, double risk) const {
  const double between = *situation_.van_due - site_.lead_time;
  Situation refilled = situation_;
  if (refilled.outlook) {
    refilled.outlook->now += site_.lead_time;
    for (ItemOutlook& item : refilled.outlook->items) item.unseen = 0;
  }
  std::vector<int> full;
  for (const Item& item : site_.items) full.push_back(item.slots);
  const Forecast afterwards(site_, refilled);
  const double saving =
      loss(levels, site_.lead_time, *situation_.van_due) - afterwards.loss(full, 0, between);
  const double last = std::max(0.0, between - site_.lead_time - wait_);
  return saving > site_.fixed_cost &&
         (is_above_threshold || risk / weight() > afterwards.risk(full, last) / afterwards.weight(last));
}

// α* is concave in A, not negative, and Σ λb from A = Σ bQ on.
Cost rough_optimum(const Site& site) {
  const Model model(site);
  const double least = model.fixed_cost < model.stock_value
                           ? model.empty_risk * model.fixed_cost / model.stock_value
                           : model.empty_risk;
  const FixedCycle cycle = best_drivable_cycle(model);
  return {cycle.cost_rate, std::min(least, cycle.cost_rate), cycle.cost_rate, cycle.cycle_length};
}

Evaluation stand_in_for_optimum(const Site& site) {
  const Cost rough = rough_optimum(site);
  Evaluation stand_in{{Policy::Kind::kTrigger, rough.cost_rate}, rough};
  stand_in.provenance.tolerance_met = false;
  warn(stand_in.provenance, WarningKind::kToleranceMissed,
       "no method bounds the best threshold of this site, so the cost of its best fixed cycle stands in");
  return stand_in;
}

Evaluation learned_optimum(Site site, const SolveOptions& options, const Context& context) {
  site.floor.reset();
  if (options.method != Method::kAuto) return evaluate(site, {}, options, context);
  std::optional<Evaluation> optimum;
  unless_too_large([&] { optimum = evaluate(site, {}, options, context); });
  return optimum ? *optimum : stand_in_for_optimum(site);
}

}  // namespace restock::vending
