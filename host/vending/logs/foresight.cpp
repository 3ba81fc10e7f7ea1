#include "vending/logs/foresight.hpp"

#include <cmath>
#include <utility>

namespace restock::vending {
namespace {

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

/// The moments at which a van could come, with a sale between each two.
struct Chances {
  std::vector<double> moments;
  std::vector<std::size_t> firsts;  ///< The first sale after each, and then the number of sales.
};

double last_chance_before(const ReplayedSite& replayed, double time, double start) {
  if (!replayed.site.review) return time;
  double call = replayed.look(replayed.looks_until(time - replayed.site.lead_time));
  while (call >= start && !replayed.may_call_at(call)) call -= *replayed.site.review;
  return call >= start ? call + replayed.site.lead_time : start;
}

Chances chances_of(const ReplayedSite& replayed, std::span<const SaleEvent> sales, double start) {
  Chances chances{{start}, {0}};
  for (std::size_t i = 0; i < sales.size(); ++i) {
    const double moment = last_chance_before(replayed, sales[i].time, start);
    if (moment <= chances.moments.back()) continue;
    chances.moments.push_back(moment);
    chances.firsts.push_back(i);
  }
  chances.firsts.push_back(sales.size());
  return chances;
}

}  // namespace

// A shortest path over the chances. A cycle that has lost more than a visit costs since some such moment is
// beaten by a visit there, which ends the search from each.
PolicyRun run_foresight(const ReplayedSite& replayed, double start, const Context& context) {
  const std::span<const SaleEvent> sales = replayed.timeline.between(start, HUGE_VAL);
  const auto [moments, firsts] = chances_of(replayed, sales, start);
  const std::size_t end = moments.size();
  std::vector<double> least(end + 1, HUGE_VAL);
  std::vector<std::size_t> before(end + 1, 0);
  least[0] = 0;
  // For each item: since which moment its stock was counted, and that stock.
  std::vector<std::pair<std::size_t, std::int64_t>> left(replayed.site.items.size(), {end, 0});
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

}  // namespace restock::vending
