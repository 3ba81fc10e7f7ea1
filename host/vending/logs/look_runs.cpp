#include "vending/logs/look_runs.hpp"

#include <algorithm>
#include <deque>

#include "runtime/placement.hpp"
#include "vending/logs/learning_rule.hpp"
#include "vending/logs/policy_runs.hpp"

namespace restock::vending {
namespace {

/// What a site asks of the vans at a look.
struct Claim {
  double urgency = 0;  ///< Above 0 if it wants a visit.
  double minutes = 0;
  double units = 0;
};

/// One site's run. Its times are in days since 1970.
class LookRun {
 public:
  LookRun(const LookedSite& looked, double start)
      : replayed_(looked.replayed),
        rule_(looked.rule),
        shelves_(replayed_.site, start, replayed_.timeline.days()),
        played_(start) {
    if (rule_) {
      points_ = calling_points(replayed_.site, *rule_);
    } else {
      learning_.emplace(replayed_, start);
    }
  }

  const LearningRule& learning() const { return *learning_; }

  /// Plays the sales up to a look, and says what the rule wants there. With `counts_units` it says how many.
  Claim look(double time, bool counts_units, const Context& context) {
    now_ = time - replayed_.timeline.first_day();
    is_waiting_ = false;
    if (now_ + kMoment < shelves_.run.start || now_ + kMoment >= replayed_.days()) return {};
    play_until(now_);
    is_waiting_ = arrival_ == HUGE_VAL;
    const double age = std::max(0.0, now_ - shelves_.run.visit_times.back());
    if (learning_) {
      if (!learning_->look(now_, age, is_waiting_, context, shelves_.run)) return {};
      return claim(1, learning_->believed().site, learning_->believed().situation, counts_units);
    }
    const double urgency = is_waiting_ && replayed_.may_call_at(now_) ? urgency_of_rule(age) : 0;
    return urgency > 0 ? claim(urgency, replayed_.site, {}, counts_units) : Claim{};
  }

  void settle(bool is_called) {
    if (is_called) arrival_ = now_ + replayed_.site.lead_time;
    if (is_waiting_ && learning_) learning_->settle(now_, is_called);
  }

  PolicyRun finish() {
    if (arrival_ + kMoment >= replayed_.days()) arrival_ = HUGE_VAL;
    play_until(replayed_.days());
    return std::move(shelves_.run);
  }

 private:
  void play_until(double time) {
    if (arrival_ <= time + kMoment) {
      sell_until(arrival_);
      shelves_.refill(arrival_);
      if (learning_) learning_->refill(arrival_);
      arrival_ = HUGE_VAL;
    }
    sell_until(time);
  }

  void sell_until(double time) {
    for (SaleEvent sale : replayed_.timeline.between(std::exchange(played_, time), time)) {
      sale.units = shelves_.sell(sale);
      if (learning_ && sale.units > 0) learning_->record(sale);
    }
    if (learning_) learning_->pass_time(time, shelves_.run);
  }

  /// How far over its cycle or its threshold it is, as a ratio; 0 if it is not.
  double urgency_of_rule(double age) {
    constexpr double kDueUrgency = 1e100;
    const Site& site = replayed_.site;
    const double look = replayed_.timeline.first_day() + now_;
    const double wait = replayed_.call_days.wait_after(look).value_or(replayed_.call_days.review);
    const double cycle = age + site.lead_time;
    if (cycle + wait > site.longest_cycle.value_or(HUGE_VAL) + kMoment) return kDueUrgency * (cycle + wait);
    if (rule_->kind == Policy::Kind::kCycle)
      return cycle + wait / 2 > rule_->value ? (cycle + wait) / rule_->value : 0;
    double risk = 0;
    bool is_at_point = false;
    for (const ModelItem& item : replayed_.model.items)
      risk += item.fee(item.slots - shelves_.level(static_cast<int>(item.index)));
    for (std::size_t i = 0; i < points_.size(); ++i)
      is_at_point = is_at_point || site.items[i].slots - shelves_.demanded(static_cast<int>(i)) <= points_[i];
    if (rule_->kind == Policy::Kind::kReorder) return is_at_point ? 1 + risk : 0;
    shelves_.run.risk.push_back({now_, risk, rule_->value});
    return is_at_point || risk > with_ties(rule_->value)
               ? std::min(kDueUrgency, 1 + risk / (rule_->value + 1e-300))
               : 0;
  }

  Claim claim(double urgency, const Site& site, const Situation& situation, bool counts_units) const {
    Claim claim{urgency, replayed_.minutes};
    if (!counts_units) return claim;
    std::vector<int> levels;
    for (std::size_t i = 0; i < site.items.size(); ++i) levels.push_back(shelves_.level(static_cast<int>(i)));
    for (const int load : Forecast(site, situation).loads(levels, {})) claim.units += load;
    return claim;
  }

  const ReplayedSite& replayed_;
  std::optional<Policy> rule_;
  std::vector<int> points_;
  std::optional<LearningRule> learning_;
  Shelves shelves_;
  double played_;
  double now_ = 0;
  double arrival_ = HUGE_VAL;
  bool is_waiting_ = false;  ///< At the present look, it is running and has no van on its way.
};

/// The most urgent first, passing over those that no longer fit.
std::vector<std::size_t> choose_by_urgency(std::vector<std::size_t> wanting, const std::vector<Claim>& claims,
                                           const VanLimits& limits) {
  std::ranges::stable_sort(wanting, std::greater(), [&](std::size_t i) { return claims[i].urgency; });
  double minutes = limits.minutes.value_or(HUGE_VAL);
  double units = limits.units.value_or(HUGE_VAL);
  std::vector<std::size_t> chosen;
  for (const std::size_t i : wanting) {
    if (static_cast<double>(chosen.size()) >= limits.visits.value_or(HUGE_VAL)) break;
    if (claims[i].minutes > minutes || claims[i].units > units) continue;
    minutes -= claims[i].minutes;
    units -= claims[i].units;
    chosen.push_back(i);
  }
  return chosen;
}

std::vector<std::size_t> choose_by_prize(const std::vector<std::size_t>& wanting,
                                         const std::deque<LookRun>& runs, const VanLimits& limits,
                                         const Context& context) {
  std::vector<FleetSite> fleet;
  std::vector<std::vector<int>> levels;
  for (const std::size_t i : wanting) {
    fleet.push_back(runs[i].learning().believed());
    levels.push_back(runs[i].learning().levels());
  }
  const DayPlan plan = plan_day(fleet, levels, limits, kIndexTolerance, context);
  std::vector<std::size_t> chosen;
  for (std::size_t k = 0; k < wanting.size(); ++k) {
    if (plan.sites[k].visit) chosen.push_back(wanting[k]);
  }
  return chosen;
}

}  // namespace

std::vector<PolicyRun> run_by_looks(std::span<const LookedSite> sites, double start, const VanLimits& limits,
                                    const Context& context) {
  std::deque<LookRun> runs;
  double first = HUGE_VAL;
  double end = -HUGE_VAL;
  for (const LookedSite& site : sites) {
    const ReplayedSite& own = site.replayed;
    runs.emplace_back(site, start);
    first = std::min(first, own.timeline.first_day() + own.look(own.looks_until(start)));
    end = std::max(end, own.timeline.first_day() + own.days());
  }
  const double review = sites.front().replayed.call_days.review;
  std::vector<Claim> claims(sites.size());
  for (double number = 0; first + number * review < end; ++number) {
    report_progress(context, std::nullopt);
    std::vector<std::size_t> wanting;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      claims[i] = runs[i].look(first + number * review, limits.units.has_value(), context);
      if (claims[i].urgency > 0) wanting.push_back(i);
    }
    std::vector<std::size_t> chosen = choose_by_urgency(wanting, claims, limits);
    if (chosen.size() < wanting.size() && !sites.front().rule)
      chosen = choose_by_prize(wanting, runs, limits, context);
    std::ranges::sort(chosen);
    for (std::size_t i = 0; i < runs.size(); ++i) runs[i].settle(std::ranges::binary_search(chosen, i));
  }
  std::vector<PolicyRun> finished;
  for (LookRun& run : runs) finished.push_back(run.finish());
  return finished;
}

}  // namespace restock::vending
