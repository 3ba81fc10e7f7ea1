#include "vending/logs/policy_runs.hpp"

#include <cmath>
#include <utility>

#include "restock/batch.hpp"

namespace restock::vending {

/// Demand since the last refill. A refill only starts a new round, so it costs nothing for items that stay
/// idle.
class PolicyRunner::Shelves {
 public:
  Shelves(const Site& site, double start, std::int64_t days) : site_(site), shelves_(site.items.size()) {
    run.start = start;
    run.visit_times = {start};
    run.lost_by_item.assign(site.items.size(), 0);
    run.lost_by_day.assign(days, 0.0);
  }

  std::int64_t demanded(int item) const {
    return shelves_[item].round == run.visits ? shelves_[item].demanded : 0;
  }
  int level(int item) const {
    return static_cast<int>(std::max<std::int64_t>(0, site_.items[item].slots - demanded(item)));
  }

  /// Returns the units that were served.
  int sell(const SaleEvent& sale) {
    const int served = std::min(sale.units, level(sale.item));
    shelves_[sale.item] = {run.visits, demanded(sale.item) + sale.units};
    if (served == sale.units) return served;
    run.lost_by_item[sale.item] += sale.units - served;
    run.lost_by_day[static_cast<std::size_t>(sale.time)] +=
        (sale.units - served) * site_.items[sale.item].stockout_cost;
    return served;
  }

  void refill(double time) {
    run.visits += 1;
    run.visit_times.push_back(time);
  }

  PolicyRun run;

 private:
  struct Shelf {
    double round = 0;
    std::int64_t demanded = 0;
  };

  const Site& site_;
  std::vector<Shelf> shelves_;
};

bool PolicyRunner::may_call_at(double time) const {
  return visit_days_[weekday_of(timeline_.first_day() + time + site_.lead_time + kMoment)];
}

PolicyRun PolicyRunner::run_visits(double start, const std::vector<double>& times) const {
  Shelves shelves(site_, start, timeline_.days());
  auto next = times.begin();
  for (const SaleEvent& sale : timeline_.between(start, HUGE_VAL)) {
    for (; next != times.end() && *next <= sale.time + kMoment; ++next) shelves.refill(*next);
    shelves.sell(sale);
  }
  for (; next != times.end(); ++next) shelves.refill(*next);
  return std::move(shelves.run);
}

PolicyRun PolicyRunner::run_cycle(double length, double start) const {
  constexpr double kMostListedVisits = 100'000;
  const double visits =
      std::max(1.0, std::ceil((static_cast<double>(timeline_.days()) - start - kMoment) / length));
  if (visits > 1e15) throw InputError("under this policy visits follow each other with no time between them");
  Shelves shelves(site_, start, timeline_.days());
  for (const SaleEvent& sale : timeline_.between(start, HUGE_VAL)) {
    shelves.run.visits = 1 + std::floor((sale.time - start + kMoment) / length);
    shelves.sell(sale);
  }
  shelves.run.visits = visits;
  for (int visit = 1; visit < visits && visits <= kMostListedVisits; ++visit)
    shelves.run.visit_times.push_back(start + visit * length);
  return std::move(shelves.run);
}

PolicyRun PolicyRunner::run_trigger(double threshold, const std::vector<int>& points, double start) const {
  constexpr double kTraceStep = 0.25;
  std::vector<const ModelItem*> fees(site_.items.size(), nullptr);
  for (const ModelItem& item : model_.items) fees[item.index] = &item;
  const auto days = static_cast<double>(timeline_.days());
  const double span = model_.span(threshold);
  Shelves shelves(site_, start, timeline_.days());
  double rise = 0;
  double arrival = HUGE_VAL;
  const auto trace = [&](double time) {
    shelves.run.risk.push_back({time, model_.full_risk + rise, threshold});
  };
  trace(start);
  for (const SaleEvent& sale : timeline_.between(start, HUGE_VAL)) {
    // With no lead time, the van comes between two sales of the same moment.
    if (sale.time + kMoment >= arrival) {
      trace(arrival);
      shelves.refill(arrival);
      rise = 0;
      trace(arrival);
      arrival = HUGE_VAL;
    }
    const std::int64_t before = shelves.demanded(sale.item);
    const int slots = site_.items[sale.item].slots;
    shelves.sell(sale);
    if (const ModelItem* item = fees[sale.item]) {
      const auto fee = [&](std::int64_t demanded) {
        return item->fee(static_cast<int>(std::min<std::int64_t>(demanded, slots)));
      };
      rise += fee(before + sale.units) - fee(before);
    }
    if (sale.time >= shelves.run.risk.back().time + kTraceStep) trace(sale.time);
    if (arrival < HUGE_VAL || (rise <= span && slots - before - sale.units > points[sale.item])) continue;
    double call =
        site_.review ? (std::floor((sale.time + kMoment) / *site_.review) + 1) * *site_.review : sale.time;
    while (site_.review && call < days && !may_call_at(call)) call += *site_.review;
    arrival = call + site_.lead_time;
  }
  if (arrival < days) shelves.refill(arrival);
  return std::move(shelves.run);
}

PolicyRun PolicyRunner::run(const Policy& policy, double start) const {
  if (policy.kind == Policy::Kind::kCycle) return run_cycle(policy.value, start);
  const double threshold = policy.kind == Policy::Kind::kReorder ? HUGE_VAL : policy.value;
  std::vector<int> points(site_.items.size(), site_.floor.value_or(std::numeric_limits<int>::min()));
  bool calls_when_full = model_.always_calls(threshold);
  for (std::size_t i = 0; i < policy.reorder_points.size(); ++i) {
    points[i] = std::max(points[i], policy.reorder_points[i]);
    calls_when_full = calls_when_full || points[i] >= site_.items[i].slots;
  }
  return calls_when_full ? run_cycle(model_.lead_time, start) : run_trigger(threshold, points, start);
}

Learner learn_until(const Timeline& timeline, const std::vector<Item>& items, double end) {
  // After fitted days, a loss is charged at their last price, whatever the price becomes.
  Learner learner(items, !timeline.between(-HUGE_VAL, 0).empty());
  const std::span<const SaleEvent> past = timeline.between(-HUGE_VAL, end);
  std::vector<Observed> observed;
  for (double day = past.empty() ? end : std::floor(past.front().time); day < end; ++day) {
    observed.assign(items.size(), {});
    for (const SaleEvent& sale : timeline.between(day, day + 1))
      observed[sale.item] = {observed[sale.item].units + sale.units, 1,
                             sale.price > 0 ? sale.price : observed[sale.item].price};
    learner.observe(timeline.first_day() + day, timeline.first_day() + day + 1, observed);
  }
  return learner;
}

namespace {

/// Corrects the model's cost rate by the rule's own record. The model takes estimated rates for true ones,
/// and every error of a week's forecast for batches, so its α* runs high. The visits are on record. The lost
/// sales are not, but each day's expected loss, given the levels that were seen, stands in for them.
class Calibration {
 public:
  explicit Calibration(double fixed_cost) : fixed_cost_(fixed_cost) {}

  void expect(double cost) { open_.expected += cost; }
  void pay(double cost) { open_.paid += cost; }

  void close_cycle() {
    constexpr double kKept = 0.9;  // So about the last ten cycles count.
    closed_ = {kKept * closed_.expected + open_.expected, kKept * closed_.paid + open_.paid + fixed_cost_};
    open_ = {};
  }

  /// The model itself counts as much as one visit.
  double factor() const {
    const double expected = closed_.expected + fixed_cost_;
    return expected > 0 ? (closed_.paid + fixed_cost_) / expected : 1;
  }

 private:
  struct Costs {
    double expected = 0;
    double paid = 0;
  };

  double fixed_cost_;
  Costs open_;
  Costs closed_;
};

}  // namespace

// It calls if waiting for the next chance would lose more than the optimal cost rate, over the same weighted
// time.
PolicyRun PolicyRunner::run_learning(double start, const Context& context) const {
  // A solve is skipped while the last is fresh, and the risk is further from it than α* can have drifted.
  constexpr double kFreshDays = 7;
  constexpr double kDriftPerDay = 0.04;
  const SolveOptions options{.tolerance = 1e-2};
  const double review = site_.review.value_or(1);
  const auto days = static_cast<double>(timeline_.days());
  const double origin = timeline_.first_day();
  Learner learner = learn_until(timeline_, site_.items, start);
  Shelves shelves(site_, start, timeline_.days());
  std::vector<int> levels(site_.items.size());
  std::vector<Observed> observed;
  double arrival = HUGE_VAL;
  double solved_at = -HUGE_VAL;
  double alpha = 0;
  Calibration calibration(site_.fixed_cost);
  double covered_until = start;  // The losses before it have been counted.

  const auto look = [&](double now) {
    double wait = review;
    while (wait < 7 + review && !may_call_at(now + wait)) wait += review;
    bool is_at_floor = false;
    for (std::size_t i = 0; i < levels.size(); ++i) {
      levels[i] = shelves.level(static_cast<int>(i));
      is_at_floor = is_at_floor || (site_.floor && levels[i] <= *site_.floor);
    }
    const double soonest = origin + now + site_.lead_time;
    const double risk = learner.expected_loss(levels, origin + now, site_.lead_time, site_.lead_time + wait) /
                        learner.weighted_days(soonest, soonest + wait);
    const bool may_call = arrival == HUGE_VAL && may_call_at(now);
    const bool is_young = now - start < kFreshDays;
    const double drift = 1 + kDriftPerDay * (now - solved_at);
    if (now - solved_at >= kFreshDays || is_young ||
        (may_call && risk < drift * alpha && alpha < drift * risk)) {
      const Site believed{learner.items(), site_.fixed_cost, site_.lead_time, std::nullopt, review};
      const Attempt<Evaluation> best =
          evaluate_many({&believed, 1}, {Policy::Kind::kOptimal}, options, context).front();
      // A site that is too near the regime `kNever` to bound costs what its best fixed cycle does.
      alpha = (best ? best.value() : evaluate(believed, {Policy::Kind::kOptimalCycle}, options, context))
                  .cost.cost_rate;
      solved_at = now;
    }
    shelves.run.risk.push_back({now, risk, alpha});
    if (!may_call) return;
    const double from = covered_until - now;
    if (from < site_.lead_time - kMoment)
      calibration.pay(learner.expected_loss(levels, origin + now, std::max(0.0, from), site_.lead_time));
    if (risk > with_ties(alpha) || is_at_floor) {
      arrival = now + site_.lead_time;
      covered_until = arrival;
    } else {
      calibration.pay(risk * learner.weighted_days(soonest, soonest + wait));
      covered_until = now + site_.lead_time + wait;
    }
  };

  double next_look = std::ceil(start / review - kMoment) * review;
  for (double now = start; now < days;) {
    if (arrival <= now + kMoment) {
      shelves.refill(std::exchange(arrival, HUGE_VAL));
      calibration.close_cycle();
    }
    if (next_look <= now + kMoment) {
      look(now);
      next_look = (std::round(next_look / review) + 1) * review;
      continue;
    }
    const double end = std::min({next_look, arrival, std::floor(now + kMoment) + 1});
    observed.resize(levels.size());
    for (std::size_t i = 0; i < observed.size(); ++i)
      observed[i] = {0, shelves.level(static_cast<int>(i)) > 0 ? 1.0 : 0.0};
    for (const SaleEvent& sale : timeline_.between(now, end)) {
      const int served = shelves.sell(sale);
      if (served == 0) continue;
      Observed& own = observed[sale.item];
      own.units += served;
      if (sale.price > 0) own.price = sale.price;
      if (shelves.level(sale.item) == 0) own.stocked_share = (sale.time - now) / (end - now);
    }
    shelves.run.forecast += calibration.factor() * alpha * (end - now);
    calibration.expect(alpha * (end - now));
    learner.observe(origin + now, origin + end, observed);
    now = end;
  }
  shelves.run.threshold = alpha;
  return std::move(shelves.run);
}

// A shortest path over the moments at which a van could come. A cycle that has lost more than a visit costs
// since some such moment is beaten by a visit there, which ends the search from each.
PolicyRun PolicyRunner::run_foresight(double start, const Context& context) const {
  const std::span<const SaleEvent> sales = timeline_.between(start, HUGE_VAL);
  std::vector<double> moments{start};
  std::vector<std::size_t> firsts{0};  // The first sale after each.
  for (std::size_t i = 0; i < sales.size(); ++i) {
    double moment = sales[i].time;
    if (site_.review) {
      double call = std::floor((moment + kMoment - site_.lead_time) / *site_.review) * *site_.review;
      while (call >= start && !may_call_at(call)) call -= *site_.review;
      moment = call >= start ? call + site_.lead_time : start;
    }
    if (moment <= moments.back()) continue;
    moments.push_back(moment);
    firsts.push_back(i);
  }
  firsts.push_back(sales.size());
  const std::size_t end = moments.size();
  std::vector<double> least(end + 1, HUGE_VAL);
  std::vector<std::size_t> before(end + 1, 0);
  least[0] = 0;
  std::vector<std::pair<std::size_t, std::int64_t>> left(site_.items.size(),
                                                         {end, 0});  // Since which moment, and the stock.
  for (std::size_t from = 0; from < end; ++from) {
    if (from % 256 == 0) report_progress(context, std::nullopt);
    double cost = least[from] + site_.fixed_cost;
    for (std::size_t to = from + 1; to <= end; ++to) {
      for (const SaleEvent& sale : sales.subspan(firsts[to - 1], firsts[to] - firsts[to - 1])) {
        auto& [since, stock] = left[sale.item];
        if (std::exchange(since, from) != from) stock = site_.items[sale.item].slots;
        if (sale.units > stock)
          cost += static_cast<double>(sale.units - stock) * site_.items[sale.item].stockout_cost;
        stock = std::max<std::int64_t>(0, stock - sale.units);
      }
      if (cost < least[to]) before[to] = from;
      least[to] = std::min(least[to], cost);
      if (cost > least[to] + site_.fixed_cost) break;
    }
  }
  std::vector<double> times;
  for (std::size_t at = before[end]; at > 0; at = before[at]) times.push_back(moments[at]);
  return run_visits(start, {times.rbegin(), times.rend()});
}

std::vector<double> fair_daily_costs(const PolicyRun& run, double fixed_cost) {
  std::vector<double> costs = run.lost_by_day;
  const auto days = static_cast<double>(costs.size());
  const auto spread = [&](double from, double to, double cost) {
    if (to <= from) costs[static_cast<std::size_t>(from)] += cost;
    for (double at = from; at < to; at = std::floor(at) + 1)
      costs[static_cast<std::size_t>(at)] += cost * (std::min(std::floor(at) + 1, to) - at) / (to - from);
  };
  const std::vector<double>& times = run.visit_times;
  if (static_cast<double>(times.size()) < run.visits) {
    spread(run.start, days, fixed_cost * run.visits);
    return costs;
  }
  for (std::size_t i = 1; i < times.size(); ++i) spread(times[i - 1], times[i], fixed_cost);
  if (times.size() > 1)
    spread(times.back(), days,
           fixed_cost * std::min(1.0, (days - times.back()) * (run.visits - 1) / (times.back() - run.start)));
  return costs;
}

}  // namespace restock::vending
