#include "vending/dispatch/indices.hpp"

#include "runtime/placement.hpp"
#include "vending/dispatch/fleet_checks.hpp"
#include "vending/engine/job.hpp"
#include "vending/model.hpp"

namespace restock::vending {
namespace {

/// The index is convex in the risk, so its chord from the full site to the empty one is above it. A fixed
/// cycle T costs at least α*, so risk·T less that cycle's losses is below it. At either end the two meet.
Bounds simple_index_bounds(const Model& model, double risk) {
  if (with_ties(risk) >= model.empty_risk) return {model.stock_value, model.stock_value};
  const double at_full = model.full_risk * model.lead_time - model.full_shortage;
  const double share = std::max(0.0, risk - model.full_risk) / (model.empty_risk - model.full_risk);
  Bounds bounds{at_full, at_full + share * (model.stock_value - at_full)};
  for (std::int64_t looks = 1; looks < (1 << 30); looks += 1 + looks / 16) {
    const double length = model.lead_time + static_cast<double>(looks) * model.review;
    double gain = risk * length;
    for (const ModelItem& item : model.items)
      gain -= item.stockout_cost * item.demand.shortage(length, item.slots);
    if (gain <= bounds.lower) break;
    bounds.lower = std::min(gain, bounds.upper);
  }
  return bounds;
}

/// Fills in the indices that the kernel gives, and returns the sites that have none yet.
std::vector<std::size_t> ask_prizes(std::span<const FleetSite> fleet, const Sites& sites,
                                    const std::vector<std::size_t>& asked, Query query,
                                    const Context& context, std::vector<SitePlan>& plans, Backend& backend) {
  Cases cases;
  for (const std::size_t i : asked) {
    Case row = case_of(fleet[i].site, i);
    row.policy = query.policies.size();
    query.policies.push_back({Policy::Kind::kTrigger, plans[i].ghat});
    cases.add(row);
  }
  const JobAnswers found = run_job({sites, cases, query, Job::Purpose::kPrizes}, context);
  std::vector<std::size_t> open;
  for (std::size_t k = 0; k < asked.size(); ++k) {
    const FleetSite& site = fleet[asked[k]];
    SitePlan& plan = plans[asked[k]];
    const Evaluation optimum = at_site(site, [&] { return evaluation_at(found.answers, k); });
    if (optimum.provenance.backend == Backend::kCuda) backend = Backend::kCuda;
    if (query.optimum) {
      plan.threshold = optimum.cost.cost_rate;
      plan.threshold_bounds = {optimum.cost.lower, optimum.cost.upper};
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
Backend find_indices(std::span<const FleetSite> fleet, double tolerance, const Context& context,
                     std::vector<SitePlan>& plans) {
  Sites sites;
  std::vector<std::size_t> open;
  for (const FleetSite& site : fleet) open.push_back(sites.add(site.site.items));
  Backend backend = Backend::kCpu;
  for (const bool with_optimum : {true, false}) {
    const Query query{.options = {.tolerance = tolerance, .approximations = false}, .optimum = with_optimum};
    open = ask_prizes(fleet, sites, open, query, context, plans, backend);
  }
  runtime::place_on_cpu(context).for_each(open.size(), [&](std::size_t k) {
    SitePlan& plan = plans[open[k]];
    plan.index_bounds = simple_index_bounds(Model(fleet[open[k]].site), plan.ghat);
    plan.index = (plan.index_bounds.lower + plan.index_bounds.upper) / 2;
  });
  return backend;
}

}  // namespace restock::vending
