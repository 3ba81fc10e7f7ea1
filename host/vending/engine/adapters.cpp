// `solve`, `evaluate` and their forms for many: sites as cases, and answers as structs.
#include "restock/many.hpp"
#include "vending/engine/job.hpp"

namespace restock {
namespace {

/// With one policy for all sites, one for each, or none.
Answers answer_sites(std::span<const Site> sites, const Query& query, const Context& context) {
  Sites columns;
  Cases cases;
  for (const Site& site : sites) {
    Case row = vending::case_of(site, columns.add(site.items));
    if (query.policies.size() > 1) row.policy = row.site;
    cases.add(row);
  }
  return answer_cases(columns, cases, query, context);
}

template <class Result>
std::vector<Attempt<Result>> attempts_of(const Answers& answers,
                                         Result (*result_at)(const Answers&, std::size_t)) {
  std::vector<Attempt<Result>> attempts(answers.size());
  for (std::size_t row = 0; row < answers.size(); ++row) {
    try {
      attempts[row].result = result_at(answers, row);
    } catch (const InputError& error) {
      attempts[row] = {std::nullopt, error.what(), answers.failure[row]};
    }
  }
  return attempts;
}

}  // namespace

Solution solve(const Site& site, const SolveOptions& options, const Context& context) {
  return solution_at(answer_sites({&site, 1}, {options}, context), 0);
}

std::vector<Attempt<Solution>> solve_many(std::span<const Site> sites, const SolveOptions& options,
                                          const Context& context) {
  return attempts_of(answer_sites(sites, {options}, context), solution_at);
}

Evaluation evaluate(const Site& site, const Policy& policy, const SolveOptions& options,
                    const Context& context) {
  return evaluation_at(answer_sites({&site, 1}, {options, {policy}}, context), 0);
}

std::vector<Attempt<Evaluation>> evaluate_many(std::span<const Site> sites, const Policy& policy,
                                               const SolveOptions& options, const Context& context) {
  return attempts_of(answer_sites(sites, {options, {policy}}, context), evaluation_at);
}

std::vector<Attempt<Evaluation>> evaluate_many(std::span<const Site> sites, std::span<const Policy> policies,
                                               const SolveOptions& options, const Context& context) {
  if (policies.size() != sites.size()) throw InputError("there must be one policy for each site");
  return attempts_of(answer_sites(sites, {options, {policies.begin(), policies.end()}}, context),
                     evaluation_at);
}

vending::JobAnswers vending::price_thresholds(const Site& site, std::span<const double> thresholds,
                                              const SolveOptions& options, Job::Purpose purpose,
                                              const Context& context) {
  Sites sites;
  Cases cases;
  Query query{options};
  Case row = case_of(site, sites.add(site.items));
  for (const double threshold : thresholds) {
    row.policy = query.policies.size();
    query.policies.push_back({Policy::Kind::kTrigger, threshold});
    cases.add(row);
  }
  return run_job({sites, cases, query, purpose}, context);
}

}  // namespace restock
