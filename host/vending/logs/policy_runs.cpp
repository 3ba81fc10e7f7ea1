#include "vending/logs/policy_runs.hpp"

#include <cmath>
#include <utility>

namespace restock::vending {
namespace {

/// When the van comes if the rule wants it at this time.
double arrival_after(const ReplayedSite& replayed, double time) {
  if (!replayed.site.review) return time + replayed.site.lead_time;
  double number = replayed.looks_until(time) + 1;
  while (replayed.look(number) < replayed.days() && !replayed.may_call_at(replayed.look(number))) ++number;
  return replayed.look(number) + replayed.site.lead_time;
}

/// When it comes for the longest cycle alone: from the last look that is in time, or else from the first.
double latest_arrival(const ReplayedSite& replayed, double refill) {
  const Site& site = replayed.site;
  const double latest = refill + site.longest_cycle.value_or(HUGE_VAL);
  if (!site.review || latest > replayed.days() + 7 * (1 + *site.review)) return latest;
  for (double number = replayed.looks_until(latest - site.lead_time);
       replayed.look(number) + kMoment >= refill; --number) {
    const double arrival = replayed.look(number) + site.lead_time;
    if (replayed.may_call_at(replayed.look(number)) && arrival > refill + kMoment) return arrival;
  }
  return arrival_after(replayed, refill);
}

PolicyRun run_visits(const ReplayedSite& replayed, double start, const std::vector<double>& times) {
  Shelves shelves(replayed.site, start, replayed.timeline.days());
  auto next = times.begin();
  for (const SaleEvent& sale : replayed.timeline.between(start, HUGE_VAL)) {
    for (; next != times.end() && *next <= sale.time + kMoment; ++next) shelves.refill(*next);
    shelves.sell(sale);
  }
  for (; next != times.end(); ++next) shelves.refill(*next);
  return std::move(shelves.run);
}

PolicyRun run_cycle(const ReplayedSite& replayed, double length, double start) {
  constexpr double kMostListedVisits = 100'000;
  const double visits =
      std::max(1.0, std::ceil((static_cast<double>(replayed.timeline.days()) - start - kMoment) / length));
  if (visits > 1e15) throw InputError("under this policy visits follow each other with no time between them");
  Shelves shelves(replayed.site, start, replayed.timeline.days());
  for (const SaleEvent& sale : replayed.timeline.between(start, HUGE_VAL)) {
    shelves.run.visits = 1 + std::floor((sale.time - start + kMoment) / length);
    shelves.sell(sale);
  }
  shelves.run.visits = visits;
  for (int visit = 1; visit < visits && visits <= kMostListedVisits; ++visit)
    shelves.run.visit_times.push_back(start + visit * length);
  return std::move(shelves.run);
}

PolicyRun run_trigger(const ReplayedSite& replayed, double threshold, const std::vector<int>& points,
                      double start) {
  constexpr double kTraceStep = 0.25;
  std::vector<const ModelItem*> fees(replayed.site.items.size(), nullptr);
  for (const ModelItem& item : replayed.model.items) fees[item.index] = &item;
  const double span = replayed.model.span(threshold);
  Shelves shelves(replayed.site, start, replayed.timeline.days());
  double rise = 0;
  double arrival = latest_arrival(replayed, start);
  bool has_called = false;
  const auto trace = [&](double time) {
    shelves.run.risk.push_back({time, replayed.model.full_risk + rise, threshold});
  };
  trace(start);
  for (const SaleEvent& sale : replayed.timeline.between(start, HUGE_VAL)) {
    // With no lead time, the van comes between two sales of the same moment.
    while (sale.time + kMoment >= arrival) {
      trace(arrival);
      shelves.refill(arrival);
      rise = 0;
      trace(arrival);
      arrival = latest_arrival(replayed, arrival);
      has_called = false;
    }
    const std::int64_t before = shelves.demanded(sale.item);
    const int slots = replayed.site.items[sale.item].slots;
    shelves.sell(sale);
    if (const ModelItem* item = fees[sale.item]) {
      const auto fee = [&](std::int64_t demanded) {
        return item->fee(static_cast<int>(std::min<std::int64_t>(demanded, slots)));
      };
      rise += fee(before + sale.units) - fee(before);
    }
    if (sale.time >= shelves.run.risk.back().time + kTraceStep) trace(sale.time);
    if (has_called || (rise <= span && slots - before - sale.units > points[sale.item])) continue;
    arrival = std::min(arrival, arrival_after(replayed, sale.time));
    has_called = true;
  }
  for (; arrival < replayed.days(); arrival = latest_arrival(replayed, arrival)) shelves.refill(arrival);
  return std::move(shelves.run);
}

}  // namespace

std::vector<int> calling_points(const Site& site, const Policy& policy) {
  std::vector<int> points(site.items.size(), site.floor.value_or(std::numeric_limits<int>::min()));
  for (std::size_t i = 0; i < policy.reorder_points.size(); ++i)
    points[i] = std::max(points[i], policy.reorder_points[i]);
  return points;
}

PolicyRun run_policy(const ReplayedSite& replayed, const Policy& policy, double start) {
  if (policy.kind == Policy::Kind::kCycle) return run_cycle(replayed, policy.value, start);
  const double threshold = policy.kind == Policy::Kind::kReorder ? HUGE_VAL : policy.value;
  const std::vector<int> points = calling_points(replayed.site, policy);
  bool calls_when_full = replayed.model.always_calls(threshold);
  for (std::size_t i = 0; i < policy.reorder_points.size(); ++i)
    calls_when_full = calls_when_full || points[i] >= replayed.site.items[i].slots;
  return calls_when_full ? run_cycle(replayed, replayed.model.lead_time, start)
                         : run_trigger(replayed, threshold, points, start);
}

// A shortest path over the moments at which a van could come. A cycle that has lost more than a visit costs
// since some such moment is beaten by a visit there, which ends the search from each.
PolicyRun run_foresight(const ReplayedSite& replayed, double start, const Context& context) {
  const std::span<const SaleEvent> sales = replayed.timeline.between(start, HUGE_VAL);
  std::vector<double> moments{start};
  std::vector<std::size_t> firsts{0};  // The first sale after each.
  for (std::size_t i = 0; i < sales.size(); ++i) {
    double moment = sales[i].time;
    if (replayed.site.review) {
      double call = replayed.look(replayed.looks_until(moment - replayed.site.lead_time));
      while (call >= start && !replayed.may_call_at(call)) call -= *replayed.site.review;
      moment = call >= start ? call + replayed.site.lead_time : start;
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
  std::vector<std::pair<std::size_t, std::int64_t>> left(replayed.site.items.size(),
                                                         {end, 0});  // Since which moment, and the stock.
  for (std::size_t from = 0; from < end; ++from) {
    if (from % 256 == 0) report_progress(context, std::nullopt);
    double cost = least[from] + replayed.site.fixed_cost;
    for (std::size_t to = from + 1; to <= end; ++to) {
      for (const SaleEvent& sale : sales.subspan(firsts[to - 1], firsts[to] - firsts[to - 1])) {
        auto& [since, stock] = left[sale.item];
        if (std::exchange(since, from) != from) stock = replayed.site.items[sale.item].slots;
        if (sale.units > stock)
          cost += static_cast<double>(sale.units - stock) * replayed.site.items[sale.item].stockout_cost;
        stock = std::max<std::int64_t>(0, stock - sale.units);
      }
      if (cost < least[to]) before[to] = from;
      least[to] = std::min(least[to], cost);
      if (cost > least[to] + replayed.site.fixed_cost) break;
    }
  }
  std::vector<double> times;
  for (std::size_t at = before[end]; at > 0; at = before[at]) times.push_back(moments[at]);
  return run_visits(replayed, start, {times.rbegin(), times.rend()});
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
