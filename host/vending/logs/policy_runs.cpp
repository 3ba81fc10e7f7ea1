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

}  // namespace restock::vending
