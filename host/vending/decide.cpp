#include "restock/decide.hpp"

#include <numeric>

#include "core/host_device.hpp"
#include "runtime/checks.hpp"
#include "vending/model.hpp"

namespace restock {

Decision decide(const Site& site, const std::vector<int>& levels, std::optional<double> threshold,
                const SolveOptions& options, const Context& context) {
  const std::vector<double> fees = vending::item_fees(site, levels);
  Decision decision{.ghat = std::accumulate(fees.begin(), fees.end(), 0.0)};
  if (threshold) {
    runtime::require_between("the threshold", *threshold, 0, 1e100);
  } else {
    Evaluation optimum = evaluate(site, {Policy::Kind::kOptimal}, options, context);
    threshold = optimum.policy.value;
    decision.provenance = std::move(optimum.provenance);
  }
  decision.threshold = *threshold;
  const double room = vending::with_ties(*threshold) - decision.ghat;
  decision.restock = room < 0;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const int refill = site.items[i].slots - std::max(levels[i], 0);
    decision.items.push_back(
        {fees[i], refill, 1.0 * refill, std::nullopt, site.floor && levels[i] <= *site.floor});
    decision.restock = decision.restock || decision.items.back().at_floor;
  }
  for (const vending::ModelItem& item : vending::Model(site).items) {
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
