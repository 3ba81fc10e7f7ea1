#include "restock/decide.hpp"

#include <algorithm>
#include <numeric>

#include "core/host_device.hpp"
#include "numerics/special.hpp"
#include "runtime/checks.hpp"
#include "vending/model.hpp"

namespace restock {

namespace {

bool is_at_floor(const Site& site, int level) { return site.floor && level <= *site.floor; }

/// The trigger rule (Theorem 2).
bool rule_calls(const Site& site, const std::vector<int>& levels, double risk, double threshold) {
  return risk > vending::with_ties(threshold) ||
         std::any_of(levels.begin(), levels.end(), [&](int level) { return is_at_floor(site, level); });
}

void set_refills_on_arrival(const vending::Model& model, const std::vector<int>& levels, double time,
                            Decision& decision) {
  for (const vending::ModelItem& item : model.items) {
    ItemStatus& status = decision.items[item.index];
    status.refill_on_arrival = status.refill + item.expected_sales(time, levels[item.index]);
  }
}

/// The expected risk after a wait is the rate of loss one lead time later still. A floor is reached when the
/// mean demand reaches it.
std::optional<double> likely_wait(const Site& site, const vending::Model& model,
                                  const std::vector<int>& levels, double threshold) {
  double wait = HUGE_VAL;
  for (const vending::ModelItem& item : model.items) {
    if (site.floor) wait = std::min(wait, (levels[item.index] - *site.floor) / item.demand.rate());
  }
  const auto excess = [&](double time) {
    double risk = 0;
    for (const vending::ModelItem& item : model.items) {
      risk +=
          item.stockout_cost *
          item.demand.loss_rates(time + site.lead_time + model.review / 2, std::max(levels[item.index], 0))
              .back();
    }
    return risk - threshold;
  };
  if (threshold < model.empty_risk * (1 - 1e-9))
    wait = std::min(
        wait, excess(0) >= 0 ? 0 : numerics::find_rising_root(excess, model.stock_value / model.empty_risk));
  if (std::isinf(wait)) return std::nullopt;
  return site.review ? std::max(1.0, std::ceil(wait / model.review)) * model.review : wait;
}

}  // namespace

void expect_van(const Site& site, const std::vector<int>& levels, double due, Decision& decision) {
  runtime::require_amount("the time until the van comes", due);
  vending::check_levels(site, levels);
  if (decision.items.size() != levels.size()) throw InputError("the decision is for another site");
  set_refills_on_arrival(vending::Model(site), levels, due, decision);
  decision.restock = false;
  decision.next_visit = due;
}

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
  set_refills_on_arrival(model, levels, site.lead_time, decision);
  if (const std::optional<double> wait =
          decision.restock ? 0.0 : likely_wait(site, model, levels, *threshold))
    decision.next_visit = *wait + site.lead_time;
  const double room = vending::with_ties(*threshold) - decision.ghat;
  for (const vending::ModelItem& item : model.items) {
    ItemStatus& status = decision.items[item.index];
    const int level = levels[item.index];
    if (decision.restock) break;
    const int limit = item.limit_within(item.rise(item.slots - level) + room);
    if (limit != vending::kNoLimit) status.sales_to_call = limit - (item.slots - level);
  }
  return decision;
}

}  // namespace restock
