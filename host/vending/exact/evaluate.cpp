// `evaluate`, `evaluate_many`, and the costs of many thresholds or cycles of one site.
#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "restock/batch.hpp"
#include "runtime/checks.hpp"
#include "vending/exact/method_choice.hpp"
#include "vending/exact/one_site.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/exact/requests.hpp"
#include "vending/exact/simple_rules.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock {
namespace vending {
namespace {

/// Reorder points ask nothing of the kernel.
kernels::Questions policy_questions(Policy::Kind kind, const SolveOptions& options) {
  kernels::Questions questions = questions_for(options);
  questions.optimum = kind == Policy::Kind::kOptimal;
  questions.alpha_g = kind == Policy::Kind::kAlphaG;
  questions.alpha_ghat = kind == Policy::Kind::kAlphaGhat;
  questions.given_threshold = kind == Policy::Kind::kTrigger;
  questions.given_cycle = kind == Policy::Kind::kCycle;
  questions.best_cycle = kind == Policy::Kind::kOptimalCycle || kind == Policy::Kind::kIntegerCycle;
  questions.whole_cycle = kind == Policy::Kind::kIntegerCycle;
  return questions;
}

Evaluation evaluation_of(const Site& site, const kernels::Questions& questions, const kernels::Answer& answer,
                         const Provenance& provenance) {
  Evaluation result;
  result.provenance = provenance;
  if (questions.given_cycle || questions.best_cycle) {
    const kernels::CycleAnswer& found = questions.given_cycle   ? answer.cycle
                                        : questions.whole_cycle ? answer.whole_cycle
                                                                : answer.drivable_cycle;
    const FixedCycle cycle = fixed_cycle_of(found, site.lead_time);
    result.policy = {Policy::Kind::kCycle, found.length};
    result.cost = rounded_cost(cycle.cost_rate, cycle.cycle_length);
    result.feasible = cycle.feasible;
    result.provenance.method = Method::kClosedForm;
    flag_short_cycle(cycle, site.lead_time, result.provenance);
    return result;
  }
  const kernels::RuleAnswer& rule =
      questions.optimum ? answer.optimum : answer.rules[questions.alpha_ghat ? 1 : 0];
  result.policy = {Policy::Kind::kTrigger, rule.threshold};
  result.cost = cost_of(rule);
  if (rule.is_closed_form) {
    result.provenance.method = Method::kClosedForm;
  } else {
    judge(result.cost, questions.optimum ? questions.tolerance : questions.threshold_tolerance,
          result.provenance);
  }
  return result;
}

void check_value(Policy::Kind kind, double value) {
  if (kind == Policy::Kind::kTrigger) check_threshold(value);
  if (kind == Policy::Kind::kCycle) runtime::require_positive("the cycle length", value);
}

/// The costs of thresholds that call at some point, from the highest down. Those that the transform does not
/// take, or would take longer for, come from one curve of another method.
std::map<double, Cost> trace_curve(const Site& site, const Model& model,
                                   std::span<const kernels::Scenario> scenarios, const Context& context) {
  // The estimates are good to about a hundredth of the bounds' width.
  const SolveOptions options{Method::kAuto, 1e-2};
  std::vector<std::optional<Cost>> found(scenarios.size());
  Handlers handlers;
  handlers.from_kernel = [&](std::size_t i, const Site&, const kernels::Scenario&,
                             const kernels::Answer& answer, const Provenance&) {
    found[i] = cost_of(answer.rules[0]);
    return true;
  };
  handlers.by_other_methods = [](std::size_t, const Site&, const kernels::Scenario&, const Context&) {};
  handlers.on_error = [](std::size_t, const InputError&, std::exception_ptr failure) {
    std::rethrow_exception(std::move(failure));
  };
  const Request request{&site, scenarios};
  kernels::Questions questions = policy_questions(Policy::Kind::kTrigger, options);
  if (!site.review) questions.most_work /= 8;
  run_requests({&request, 1}, questions, options, context, Company::kAlone, handlers);

  std::map<double, Cost> costs;
  std::unique_ptr<CostCurve> curve;
  for (std::size_t i = 0; i < scenarios.size(); ++i) {
    if (!found[i] && site.review) continue;
    if (!found[i] && !curve) {
      constexpr double kTolerance = 1e-5;
      const MethodChoice choice(model, scenarios[i].value, {Method::kAuto, kTolerance}, context);
      curve = choice.make_curve(choice.order().front());
      curve->refine(30, 2);
    }
    costs[scenarios[i].value] = found[i] ? *found[i] : curve->rule(scenarios[i].value);
  }
  return costs;
}

/// One policy for all sites, or one for each.
std::vector<Attempt<Evaluation>> evaluate_sites(std::span<const Site> sites, std::span<const Policy> policies,
                                                const SolveOptions& options, const Context& context,
                                                Company company) {
  check_options(options);
  check_context(context);
  std::vector<Attempt<Evaluation>> attempts(sites.size());
  std::vector<kernels::Scenario> scenarios(sites.size());
  // A batch asks the same questions of all its sites, so each kind of policy makes one.
  std::map<std::pair<Policy::Kind, std::vector<int>>, std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const Policy& policy = policies[policies.size() == 1 ? 0 : i];
    scenarios[i] = {sites[i].fixed_cost, policy.value};
    try {
      check_value(policy.kind, policy.value);
      groups[{policy.kind, policy.reorder_points}].push_back(i);
    } catch (const InputError& error) {
      attempts[i] = {std::nullopt, error.what(), std::current_exception()};
    }
  }
  for (const auto& [key, members] : groups) {
    std::vector<Request> requests;
    for (const std::size_t i : members) requests.push_back({&sites[i], {&scenarios[i], 1}});
    const Policy policy{key.first, 0, key.second};
    std::vector<Attempt<Evaluation>> found = evaluate_requests(requests, policy, options, context, company);
    for (std::size_t k = 0; k < members.size(); ++k) attempts[members[k]] = std::move(found[k]);
  }
  return attempts;
}

}  // namespace

std::vector<Attempt<Evaluation>> evaluate_requests(std::span<const Request> requests, const Policy& policy,
                                                   const SolveOptions& options, const Context& context,
                                                   Company company) {
  std::size_t count = 0;
  for (const Request& request : requests) {
    count += request.scenarios.size();
    for (const kernels::Scenario& scenario : request.scenarios) check_value(policy.kind, scenario.value);
  }
  std::vector<Attempt<Evaluation>> attempts(count);
  const kernels::Questions questions = policy_questions(policy.kind, options);

  Handlers handlers;
  handlers.from_kernel = [&](std::size_t i, const Site& site, const kernels::Scenario&,
                             const kernels::Answer& answer, const Provenance& provenance) {
    attempts[i].result = evaluation_of(site, questions, answer, provenance);
    return attempts[i].result->provenance.tolerance_met || options.method != Method::kAuto;
  };
  handlers.by_other_methods = [&](std::size_t i, const Site& site, const kernels::Scenario& scenario,
                                  const Context& own) {
    Policy own_policy = policy;
    own_policy.value = scenario.value;
    if (!attempts[i]) {
      attempts[i].result = evaluate_one_site(site, own_policy, options, own);
      return;
    }
    unless_too_large([&] {
      Evaluation other = evaluate_one_site(site, own_policy, options, own);
      Evaluation& kept = *attempts[i].result;
      if (prefers_second(kept.cost, other.cost)) kept = std::move(other);
    });
  };
  handlers.on_error = [&](std::size_t i, const InputError& error, std::exception_ptr failure) {
    attempts[i] = {std::nullopt, error.what(), std::move(failure)};
  };
  run_requests(requests, questions, options, context, company, handlers);
  return attempts;
}

}  // namespace vending

Evaluation evaluate(const Site& site, const Policy& policy, const SolveOptions& options,
                    const Context& context) {
  return vending::evaluate_sites({&site, 1}, {&policy, 1}, options, context, vending::Company::kAlone)
      .front()
      .value();
}

std::vector<Attempt<Evaluation>> evaluate_many(std::span<const Site> sites, const Policy& policy,
                                               const SolveOptions& options, const Context& context) {
  return vending::evaluate_sites(sites, {&policy, 1}, options, context, vending::Company::kBatch);
}

std::vector<Attempt<Evaluation>> evaluate_many(std::span<const Site> sites, std::span<const Policy> policies,
                                               const SolveOptions& options, const Context& context) {
  if (policies.size() != sites.size()) throw InputError("there must be one policy for each site");
  return vending::evaluate_sites(sites, policies, options, context, vending::Company::kBatch);
}

// Neither the transform nor a list of states takes much longer for many thresholds than for the highest.
std::vector<TriggerRule> threshold_costs(const Site& site, const std::vector<double>& thresholds,
                                         const Context& context) {
  check_context(context);
  const vending::Model model(site);
  std::vector<kernels::Scenario> scenarios;
  for (const double threshold : thresholds) {
    vending::check_threshold(threshold);
    if (!model.always_calls(threshold) && !model.never_calls(threshold))
      scenarios.push_back({site.fixed_cost, threshold});
  }
  std::sort(scenarios.begin(), scenarios.end(),
            [](const auto& a, const auto& b) { return a.value > b.value; });
  std::map<double, Cost> costs;
  if (!scenarios.empty()) costs = vending::trace_curve(site, model, scenarios, context);

  std::vector<TriggerRule> rules;
  for (const double threshold : thresholds) {
    if (model.always_calls(threshold) && model.lead_time == 0) continue;
    const std::optional<Cost> extreme = vending::extreme_threshold_cost(model, threshold);
    if (!extreme && !costs.contains(threshold)) continue;
    rules.push_back({threshold, extreme ? *extreme : costs.at(threshold)});
  }
  return rules;
}

std::vector<FixedCycle> cycle_costs(const Site& site, const std::vector<double>& lengths) {
  const vending::Model model(site);
  std::vector<FixedCycle> cycles;
  for (const double length : lengths) {
    runtime::require_between("the cycle length", length, 0, std::numeric_limits<double>::max());
    cycles.push_back(vending::cycle_of_length(model, length));
  }
  return cycles;
}

}  // namespace restock
