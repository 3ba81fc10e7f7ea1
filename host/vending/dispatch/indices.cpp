#include "vending/dispatch/indices.hpp"

#include <atomic>
#include <numeric>

#include "vending/dispatch/fleet_checks.hpp"
#include "vending/exact/requests.hpp"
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

class IndexFinder {
 public:
  IndexFinder(std::span<const FleetSite> fleet, double tolerance, const Context& context,
              std::vector<SitePlan>& plans)
      : fleet_(fleet),
        options_{.tolerance = tolerance, .approximations = false},
        context_(context),
        plans_(plans),
        has_index_(fleet.size(), 0),
        failures_(fleet.size()) {}

  /// One pass mostly gives both numbers. A site that always or never calls needs a second for its index.
  Backend run() {
    std::vector<std::size_t> open(fleet_.size());
    std::iota(open.begin(), open.end(), 0);
    ask(open, true);
    std::erase_if(open, [&](std::size_t i) { return has_index_[i] != 0; });
    ask(open, false);
    return backend_;
  }

 private:
  void ask(const std::vector<std::size_t>& sites, bool with_optimum) {
    std::vector<kernels::Scenario> scenarios;
    std::vector<Request> requests;
    scenarios.reserve(sites.size());
    for (const std::size_t i : sites) {
      scenarios.push_back({fleet_[i].site.fixed_cost, plans_[i].ghat});
      requests.push_back({&fleet_[i].site, {&scenarios.back(), 1}});
    }
    kernels::Questions questions = questions_for(options_);
    questions.optimum = with_optimum;
    questions.given_threshold = true;
    questions.prize = true;
    Handlers handlers;
    handlers.from_kernel = [&](std::size_t k, const Site&, const kernels::Scenario&,
                               const kernels::Answer& answer, const Provenance& provenance) {
      backend_ = provenance.backend;
      if (with_optimum)
        take_threshold(sites[k], {answer.optimum.cost, answer.optimum.lower, answer.optimum.upper});
      if (answer.outcome == kernels::Answer::Outcome::kTrigger) take_index(sites[k], answer.rules[0]);
      return true;
    };
    handlers.by_other_methods = [&](std::size_t k, const Site& site, const kernels::Scenario&,
                                    const Context& own) {
      if (with_optimum) {
        take_threshold(sites[k], evaluate(site, {}, options_, own).cost);
      } else {
        bound_simply(sites[k]);
      }
    };
    handlers.on_error = [&](std::size_t k, const InputError&, std::exception_ptr failure) {
      failures_[sites[k]] = std::move(failure);
    };
    run_requests(requests, questions, options_, context_, Company::kBatch, handlers);
    for (const std::size_t i : sites) {
      if (failures_[i]) at_site(fleet_[i], [&] { std::rethrow_exception(failures_[i]); });
    }
  }

  void take_threshold(std::size_t i, const Cost& optimum) {
    plans_[i].threshold = optimum.cost_rate;
    plans_[i].threshold_bounds = {optimum.lower, optimum.upper};
  }

  void take_index(std::size_t i, const kernels::RuleAnswer& rule) {
    if (rule.is_closed_form) {
      bound_simply(i);
      return;
    }
    const double fixed_cost = fleet_[i].site.fixed_cost;
    plans_[i].index = fixed_cost + rule.prize.value;
    plans_[i].index_bounds = {fixed_cost + rule.prize.least, fixed_cost + rule.prize.most};
    has_index_[i] = 1;
  }

  void bound_simply(std::size_t i) {
    const Bounds bounds = plans_[i].index_bounds = simple_index_bounds(Model(fleet_[i].site), plans_[i].ghat);
    plans_[i].index = (bounds.lower + bounds.upper) / 2;
    has_index_[i] = 1;
  }

  std::span<const FleetSite> fleet_;
  SolveOptions options_;
  const Context& context_;
  std::vector<SitePlan>& plans_;
  std::vector<char> has_index_;
  std::vector<std::exception_ptr> failures_;
  std::atomic<Backend> backend_ = Backend::kCpu;
};

}  // namespace

Backend find_indices(std::span<const FleetSite> fleet, double tolerance, const Context& context,
                     std::vector<SitePlan>& plans) {
  return IndexFinder(fleet, tolerance, context, plans).run();
}

}  // namespace restock::vending
