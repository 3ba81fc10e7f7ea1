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
  // No day for a call is further back than a week of looks.
  constexpr double kDaysPerWeek = 7;
  if (!site.review || latest > replayed.days() + kDaysPerWeek * (1 + *site.review)) return latest;
  for (double number = replayed.looks_until(latest - site.lead_time);
       replayed.look(number) + kMoment >= refill; --number) {
    const double arrival = replayed.look(number) + site.lead_time;
    if (replayed.may_call_at(replayed.look(number)) && arrival > refill + kMoment) return arrival;
  }
  return arrival_after(replayed, refill);
}

PolicyRun run_cycle(const ReplayedSite& replayed, double length, double start) {
  constexpr double kMostListedVisits = 100'000;
  constexpr double kMostCountedVisits = 1e15;
  const double visits =
      std::max(1.0, std::ceil((static_cast<double>(replayed.timeline.days()) - start - kMoment) / length));
  if (visits > kMostCountedVisits)
    throw InputError("under this policy visits follow each other with no time between them");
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

/// Calls the van when the risk passes the threshold, or an item falls to its point.
class TriggerRun {
 public:
  TriggerRun(const ReplayedSite& replayed, double threshold, const std::vector<int>& points, double start)
      : replayed_(replayed),
        threshold_(threshold),
        points_(points),
        items_(replayed.site.items.size(), nullptr),
        shelves_(replayed.site, start, replayed.timeline.days()),
        arrival_(latest_arrival(replayed, start)) {
    for (const ModelItem& item : replayed.model.items) items_[item.index] = &item;
    trace(start);
  }

  void take(const SaleEvent& sale) {
    constexpr double kTraceStep = 0.25;
    // With no lead time, the van comes between two sales of the same moment.
    while (sale.time + kMoment >= arrival_) refill();
    const double fee_before = fee_of(sale.item);
    shelves_.sell(sale);
    rise_ += fee_of(sale.item) - fee_before;
    if (sale.time >= shelves_.run.risk.back().time + kTraceStep) trace(sale.time);
    if (has_called_ || !calls_after(sale)) return;
    arrival_ = std::min(arrival_, arrival_after(replayed_, sale.time));
    has_called_ = true;
  }

  PolicyRun finish() {
    for (; arrival_ < replayed_.days(); arrival_ = latest_arrival(replayed_, arrival_))
      shelves_.refill(arrival_);
    return std::move(shelves_.run);
  }

 private:
  double fee_of(int item) const {
    if (items_[item] == nullptr) return 0;
    return items_[item]->fee(replayed_.site.items[item].slots - shelves_.level(item));
  }

  bool calls_after(const SaleEvent& sale) const {
    return rise_ > replayed_.model.span(threshold_) ||
           replayed_.site.items[sale.item].slots - shelves_.demanded(sale.item) <= points_[sale.item];
  }

  void refill() {
    trace(arrival_);
    shelves_.refill(arrival_);
    rise_ = 0;
    trace(arrival_);
    arrival_ = latest_arrival(replayed_, arrival_);
    has_called_ = false;
  }

  void trace(double time) {
    shelves_.run.risk.push_back({time, replayed_.model.full_risk + rise_, threshold_});
  }

  const ReplayedSite& replayed_;
  double threshold_;
  const std::vector<int>& points_;
  std::vector<const ModelItem*> items_;  ///< By the site's index; null for an item with no demand.
  Shelves shelves_;
  double arrival_;
  double rise_ = 0;
  bool has_called_ = false;
};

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
  if (calls_when_full) return run_cycle(replayed, replayed.model.lead_time, start);
  TriggerRun run(replayed, threshold, points, start);
  for (const SaleEvent& sale : replayed.timeline.between(start, HUGE_VAL)) run.take(sale);
  return run.finish();
}

}  // namespace restock::vending
