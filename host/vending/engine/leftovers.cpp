#include "vending/engine/leftovers.hpp"

#include "runtime/placement.hpp"
#include "vending/engine/answers.hpp"
#include "vending/exact/one_site.hpp"
#include "vending/exact/optimum.hpp"

namespace restock::vending {
namespace {

/// A kink of H at an approximation's threshold keeps the transform's bounds on its cost apart.
bool is_rough(const Solution& solution, const TriggerRule& rule, const SolveOptions& options) {
  return solution.has_approximations && relative_width(rule.cost) > approximations_tolerance(options);
}

Solution mended(Solution solution, const Site& site, const SolveOptions& options, const Context& context) {
  unless_too_large([&] {
    if (!solution.provenance.tolerance_met) {
      Solution other = solve_one_site(site, options, context);
      if (relative_width(other.optimal.cost) < relative_width(solution.optimal.cost))
        solution = std::move(other);
      return;
    }
    const SolveOptions wanted{Method::kAuto, approximations_tolerance(options)};
    for (TriggerRule* rule : {&solution.alpha_g, &solution.alpha_ghat}) {
      if (!is_rough(solution, *rule, options)) continue;
      const Cost other =
          evaluate_one_site(site, {Policy::Kind::kTrigger, rule->threshold}, wanted, context).cost;
      rule->cost = at_least(combined(rule->cost, other), solution.optimal.cost);
    }
  });
  return solution;
}

Evaluation mended(Evaluation kept, const Site& site, const Policy& policy, const SolveOptions& options,
                  const Context& context) {
  unless_too_large([&] {
    Evaluation other = evaluate_one_site(site, policy, options, context);
    if (prefers_second(kept.cost, other.cost)) kept = std::move(other);
  });
  return kept;
}

Solution cycles_alone(const Site& site) {
  Solution solution = solve_closed_forms(Model(site), false);
  flag_short_cycle(solution.fixed_cycle, site.lead_time, solution.provenance);
  return solution;
}

void answer_leftover(const Job& job, const Answers& started, std::size_t row, std::size_t place,
                     const Context& context, Answers& answers) {
  const bool has_answer = started.stage[row] == Stage::kRough;
  const Site site = site_of_case(job.sites, job.cases[row]);
  const SolveOptions& options = job.query.options;
  const Policy* policy = job.policy_of(row);
  if (job.purpose != Job::Purpose::kAnswers) {
    check_site(site);
    if (job.purpose == Job::Purpose::kPrizes && job.query.optimum)
      store(evaluate(site, {}, options, context), place, answers);
  } else if (policy != nullptr) {
    store(has_answer ? mended(evaluation_at(started, row), site, *policy, options, context)
                     : evaluate_one_site(site, *policy, options, context),
          place, answers);
  } else if (job.query.optimum) {
    store(has_answer ? mended(solution_at(started, row), site, options, context)
                     : solve_one_site(site, options, context),
          place, answers);
  } else {
    store(cycles_alone(site), place, answers);
  }
}

}  // namespace

bool needs_mending(const Solution& solution, const SolveOptions& options) {
  return options.method == Method::kAuto &&
         (!solution.provenance.tolerance_met || is_rough(solution, solution.alpha_g, options) ||
          is_rough(solution, solution.alpha_ghat, options));
}

bool needs_mending(const Evaluation& evaluation, const SolveOptions& options) {
  return options.method == Method::kAuto && !evaluation.provenance.tolerance_met;
}

void answer_leftovers(const Job& job, const Answers& started, std::span<const std::size_t> rows,
                      std::span<const std::size_t> places, const Context& context, Answers& answers) {
  Context sharing = context;
  if (!sharing.shared && rows.size() > 1) sharing.shared = make_shared_work();
  const auto answer = [&](std::size_t i, const Context& own) {
    runtime::with_cpu_fallback(own, [&](const Context& placed) {
      answer_leftover(job, started, rows[i], places[i], placed, answers);
    });
  };
  runtime::for_each_scenario(sharing, rows.size(), answer,
                             [&](std::size_t i, const InputError&) { store_failure(places[i], answers); });
}

}  // namespace restock::vending
