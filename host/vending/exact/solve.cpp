// `solve` and `solve_many`.
#include "restock/solve.hpp"

#include "restock/batch.hpp"
#include "runtime/checks.hpp"
#include "vending/exact/method_choice.hpp"
#include "vending/exact/one_site.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/exact/requests.hpp"

namespace restock {
namespace {

using Outcome = kernels::Answer::Outcome;

kernels::Questions solve_questions(const SolveOptions& options) {
  kernels::Questions questions = vending::questions_for(options);
  questions.optimum = true;
  questions.whole_cycle = true;
  questions.alpha_g = options.approximations;
  questions.alpha_ghat = options.approximations;
  questions.threshold_tolerance = vending::approximations_tolerance(options);
  return questions;
}

Solution solution_of(const Site& site, const kernels::Answer& answer, const SolveOptions& options,
                     const Provenance& provenance) {
  Solution solution;
  if (answer.outcome == Outcome::kAlways) solution.regime = Regime::kAlways;
  if (answer.outcome == Outcome::kNever) solution.regime = Regime::kNever;
  solution.optimal = {answer.optimum.threshold, vending::cost_of(answer.optimum)};
  solution.has_approximations = options.approximations;
  if (options.approximations) {
    solution.alpha_g = {answer.rules[0].threshold,
                        vending::at_least(vending::cost_of(answer.rules[0]), solution.optimal.cost)};
    solution.alpha_ghat = {answer.rules[1].threshold,
                           vending::at_least(vending::cost_of(answer.rules[1]), solution.optimal.cost)};
  }
  solution.fixed_cycle = vending::fixed_cycle_of(answer.cycle, site.lead_time);
  solution.drivable_cycle = vending::fixed_cycle_of(answer.drivable_cycle, site.lead_time);
  solution.integer_cycle = vending::fixed_cycle_of(answer.whole_cycle, site.lead_time);
  solution.a_min = answer.a_min;
  if (site.floor) solution.a_max = answer.a_max;
  solution.provenance = provenance;
  if (answer.optimum.is_closed_form) {
    solution.provenance.method = Method::kClosedForm;
  } else {
    vending::judge(solution.optimal.cost, options.tolerance, solution.provenance);
  }
  vending::flag_short_cycle(solution.fixed_cycle, site.lead_time, solution.provenance);
  return solution;
}

/// A kink of H at an approximation's threshold keeps the transform's bounds on its cost apart.
bool is_rough(const TriggerRule& rule, const SolveOptions& options) {
  return options.approximations &&
         vending::relative_width(rule.cost) > vending::approximations_tolerance(options);
}

/// Has the other methods mend what the transform left, and keeps whichever bounds are narrower.
void mend(Solution& solution, const Site& site, const SolveOptions& options, const Context& context) {
  if (!solution.provenance.tolerance_met) {
    Solution other = vending::solve_one_site(site, options, context);
    if (vending::relative_width(other.optimal.cost) < vending::relative_width(solution.optimal.cost))
      solution = std::move(other);
    return;
  }
  for (TriggerRule* rule : {&solution.alpha_g, &solution.alpha_ghat}) {
    if (!is_rough(*rule, options)) continue;
    const SolveOptions wanted{Method::kAuto, vending::approximations_tolerance(options)};
    const Cost other =
        vending::evaluate_one_site(site, {Policy::Kind::kTrigger, rule->threshold}, wanted, context).cost;
    rule->cost = vending::at_least(vending::combined(rule->cost, other), solution.optimal.cost);
  }
}

std::vector<Attempt<Solution>> solve_sites(std::span<const Site> sites, const SolveOptions& options,
                                           const Context& context, vending::Company company) {
  const bool has_own_bounds = options.method != Method::kLinearProgram && options.method != Method::kSimulate;
  vending::check_options({has_own_bounds ? options.method : Method::kAuto, options.tolerance, true,
                          options.threshold_tolerance});
  check_context(context);
  std::vector<kernels::Scenario> scenarios(sites.size());
  std::vector<vending::Request> requests;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    scenarios[i].fixed_cost = sites[i].fixed_cost;
    requests.push_back({&sites[i], {&scenarios[i], 1}});
  }

  std::vector<Attempt<Solution>> attempts(sites.size());
  vending::Handlers handlers;
  handlers.from_kernel = [&](std::size_t i, const Site& site, const kernels::Scenario&,
                             const kernels::Answer& answer, const Provenance& provenance) {
    const Solution& solution = attempts[i].result.emplace(solution_of(site, answer, options, provenance));
    return options.method != Method::kAuto ||
           (solution.provenance.tolerance_met && !is_rough(solution.alpha_g, options) &&
            !is_rough(solution.alpha_ghat, options));
  };
  handlers.by_other_methods = [&](std::size_t i, const Site& site, const kernels::Scenario&,
                                  const Context& own) {
    if (!attempts[i]) {
      attempts[i].result = vending::solve_one_site(site, options, own);
      return;
    }
    vending::unless_too_large([&] { mend(*attempts[i].result, site, options, own); });
  };
  handlers.on_error = [&](std::size_t i, const InputError& error, std::exception_ptr failure) {
    attempts[i] = {std::nullopt, error.what(), std::move(failure)};
  };
  vending::run_requests(requests, solve_questions(options), options, context, company, handlers);
  return attempts;
}

}  // namespace

Solution solve(const Site& site, const SolveOptions& options, const Context& context) {
  return solve_sites({&site, 1}, options, context, vending::Company::kAlone).front().value();
}

std::vector<Attempt<Solution>> solve_many(std::span<const Site> sites, const SolveOptions& options,
                                          const Context& context) {
  return solve_sites(sites, options, context, vending::Company::kBatch);
}

bool gpu_would_pay(std::span<const Site> sample, double count, const SolveOptions& options,
                   const Context& context) {
  if (options.method != Method::kAuto && options.method != Method::kTransform) return false;
  vending::check_options(options);
  Context choosing = context;
  choosing.backend = Backend::kAuto;
  double seconds = 0;
  for (const Site& site : sample) {
    check_site(site);
    seconds += vending::transform_seconds(vending::SiteSize(site), solve_questions(options)) /
               static_cast<double>(sample.size());
  }
  return vending::takes_gpu(count, seconds * count, choosing);
}

}  // namespace restock
