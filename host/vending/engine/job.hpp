// `answer_cases`, with what only the library's own callers ask for.
#pragma once

#include "restock/cases.hpp"
#include "transform/transform.hpp"

namespace restock::vending {

struct Job {
  enum class Purpose {
    kAnswers,
    /// Costs that are only to be drawn. The kernel does little work, and what it declines is left blank.
    kSketch,
    /// The prizes of the cases' thresholds. With `Query::optimum`, the answers are those of the optimal rule.
    kPrizes,
  };

  const Sites& sites;
  const Cases& cases;
  const Query& query;
  Purpose purpose = Purpose::kAnswers;

  const Policy* policy_of(std::size_t row) const {
    return query.policies.empty() ? nullptr : &query.policies[cases.policy[row]];
  }
};

struct JobAnswers {
  Answers answers;
  /// For `Purpose::kPrizes`. There is none where the kernel needed no curve, or declined.
  std::vector<std::optional<kernels::Prize>> prizes;
};

JobAnswers run_job(const Job& job, Context context);

/// The case of a site as it is.
inline Case case_of(const Site& site, std::size_t number) {
  return {.site = number,
          .fixed_cost = site.fixed_cost,
          .lead_time = site.lead_time,
          .floor = site.floor,
          .review = site.review,
          .longest_cycle = site.longest_cycle};
}

/// Cases of one site that differ only in their threshold.
JobAnswers price_thresholds(const Site& site, std::span<const double> thresholds, const SolveOptions& options,
                            Job::Purpose purpose, const Context& context);

}  // namespace restock::vending
