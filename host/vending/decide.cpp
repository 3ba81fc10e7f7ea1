#include "restock/decide.hpp"

#include <algorithm>
#include <numeric>

#include "core/host_device.hpp"
#include "vending/model.hpp"

namespace restock {

namespace {

bool is_at_floor(const Site& site, int level) { return site.floor && level <= *site.floor; }

/// The trigger rule (Theorem 2).
bool rule_calls(const Site& site, const std::vector<int>& levels, double risk, double threshold) {
  return risk > vending::with_ties(threshold) ||
         std::any_of(levels.begin(), levels.end(), [&](int level) { return is_at_floor(site, level); });
}

}  // namespace

std::vector<bool> calls_visit(const Site& site, const std::vector<std::vector<int>>& states,
                              double threshold) {
  const vending::Model model(site);
  vending::check_threshold(threshold);
  std::vector<bool> calls;
  for (const std::vector<int>& levels : states) {
    const std::vector<double> fees = vending::item_fees(site, model, levels);
    calls.push_back(rule_calls(site, levels, std::accumulate(fees.begin(), fees.end(), 0.0), threshold));
  }
  return calls;
}

Decision decide(const Site& site, const std::vector<int>& levels, std::optional<double> threshold,
                const SolveOptions& options, const Context& context) {
  const vending::Model model(site);
  const std::vector<double> fees = vending::item_fees(site, model, levels);
  Decision decision{.ghat = std::accumulate(fees.begin(), fees.end(), 0.0)};
  if (threshold) {
    vending::check_threshold(*threshold);
  } else {
    Evaluation optimum = evaluate(site, {Policy::Kind::kOptimal}, options, context);
    threshold = optimum.policy.value;
    decision.provenance = std::move(optimum.provenance);
  }
  decision.threshold = *threshold;
  decision.restock = rule_calls(site, levels, decision.ghat, *threshold);

  for (std::size_t i = 0; i < levels.size(); ++i) {
    const int refill = site.items[i].slots - std::max(levels[i], 0);
    decision.items.push_back({fees[i], refill, 1.0 * refill, std::nullopt, is_at_floor(site, levels[i])});
  }
  const double room = vending::with_ties(*threshold) - decision.ghat;
  for (const vending::ModelItem& item : model.items) {
    ItemStatus& status = decision.items[item.index];
    const int level = levels[item.index];
    const double sold =
        item.demand.rate() * site.lead_time - item.demand.shortage(site.lead_time, std::max(level, 0));
    status.refill_on_arrival += std::max(0.0, sold);
    if (decision.restock) continue;
    const int limit = item.limit_within(item.rise(item.slots - level) + room);
    if (limit != vending::kNoLimit) status.sales_to_call = limit - (item.slots - level);
  }
  return decision;
}

}  // namespace restock
