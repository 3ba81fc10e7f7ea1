#include "vending/dispatch/indices.hpp"

#include "runtime/placement.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/engine/job.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/forecast.hpp"

namespace restock::vending {
namespace {

/// The index is convex in the risk, so its chord from the full site to the empty one is above it. A fixed
/// cycle T costs at least α*, so risk·T less that cycle's losses is below it. At either end the two meet.
Bounds simple_index_bounds(const Model& model, double risk) {
  const auto gain_of = [&](double cost_rate, double length) {
    double gain = cost_rate * length;
    for (const ModelItem& item : model.items)
      gain -= item.stockout_cost * item.demand.shortage(length, item.slots);
    return gain;
  };
  const double at_empty = model.has_deadline()
                              ? gain_of(model.empty_risk, model.lead_time + model.longest_wait)
                              : model.stock_value;
  if (with_ties(risk) >= model.empty_risk) return {at_empty, at_empty};
  const double at_full = model.full_risk * model.lead_time - model.full_shortage;
  const double share = std::max(0.0, risk - model.full_risk) / (model.empty_risk - model.full_risk);
  Bounds bounds{std::max(at_full, gain_of(risk, model.lead_time)), at_full + share * (at_empty - at_full)};
  bounds.lower = std::min(bounds.lower, bounds.upper);
  for (std::int64_t looks = 1; looks < (1 << 30); looks += 1 + looks / 16) {
    const double gain = gain_of(
        risk, model.lead_time + std::min(static_cast<double>(looks) * model.review, model.longest_wait));
    if (gain <= bounds.lower) break;
    bounds.lower = std::min(gain, bounds.upper);
  }
  return bounds;
}

/// Fills in the indices that the kernel gives, and returns the sites that have none yet.
std::vector<std::size_t> ask_prizes(std::span<const FleetSite> fleet, const Sites& sites,
                                    const std::vector<double>& risks, const std::vector<std::size_t>& asked,
                                    Query query, const Context& context, std::vector<SitePlan>& plans,
                                    Indices& indices) {
  Cases cases;
  for (const std::size_t i : asked) {
    Case row = case_of(fleet[i].site, i);
    row.policy = query.policies.size();
    query.policies.push_back({Policy::Kind::kTrigger, risks[i]});
    cases.add(row);
  }
  const JobAnswers found = run_job({sites, cases, query, Job::Purpose::kPrizes}, context);
  std::vector<std::size_t> open;
  for (std::size_t k = 0; k < asked.size(); ++k) {
    const FleetSite& site = fleet[asked[k]];
    SitePlan& plan = plans[asked[k]];
    std::optional<Evaluation> optimum;
    unless_too_large([&] { optimum = at_site(site, [&] { return evaluation_at(found.answers, k); }); });
    if (optimum && optimum->provenance.backend == Backend::kCuda) indices.backend = Backend::kCuda;
    if (query.optimum) {
      const Cost cost = optimum ? optimum->cost : at_site(site, [&] { return rough_optimum(site.site); });
      plan.threshold = cost.cost_rate;
      plan.threshold_bounds = {cost.lower, cost.upper};
      if (!optimum) indices.unbounded.push_back(asked[k]);
    }
    if (const std::optional<kernels::Prize>& prize = found.prizes[k]) {
      plan.index = site.site.fixed_cost + prize->value;
      plan.index_bounds = {site.site.fixed_cost + prize->least, site.site.fixed_cost + prize->most};
    } else {
      open.push_back(asked[k]);
    }
  }
  return open;
}

}  // namespace

// One pass mostly gives both numbers. A site that always or never calls needs a second for its index.
Indices find_indices(std::span<const FleetSite> fleet, const std::vector<double>& risks, double tolerance,
                     const Context& context, std::vector<SitePlan>& plans) {
  Sites sites;
  std::vector<std::size_t> open;
  for (const FleetSite& site : fleet) open.push_back(sites.add(site.site.items));
  Indices indices;
  for (const bool with_optimum : {true, false}) {
    const Query query{.options = {.tolerance = tolerance, .approximations = false}, .optimum = with_optimum};
    open = ask_prizes(fleet, sites, risks, open, query, context, plans, indices);
  }
  runtime::place_on_cpu(context).for_each(open.size(), [&](std::size_t k) {
    SitePlan& plan = plans[open[k]];
    plan.index_bounds = simple_index_bounds(Model(fleet[open[k]].site), risks[open[k]]);
    plan.index = (plan.index_bounds.lower + plan.index_bounds.upper) / 2;
  });
  return indices;
}

}  // namespace restock::vending
