// Sites and cases as columns, and their answers as columns. Every exact cost of a vending site takes this
// road: `solve` is one site with one case.
#pragma once

#include <cstdint>
#include <exception>
#include <span>
#include <vector>

#include "restock/solve.hpp"

namespace restock {

/// The items of any number of sites. Each site is checked once, as it is added. An unsound one gets a number
/// like any other, and its fault becomes the answer of its cases.
class RESTOCK_API Sites {
 public:
  /// These return the site's number, which counts from 0.
  std::size_t add(std::span<const Item> items);
  /// Items that are sold one unit at a time. The three must be equally long.
  std::size_t add(std::span<const int> slots, std::span<const double> rates,
                  std::span<const double> stockout_costs);

  std::size_t size() const { return faults_.size(); }
  std::span<const int> slots(std::size_t site) const { return of_site(slots_, site); }
  std::span<const double> rates(std::size_t site) const { return of_site(rates_, site); }
  std::span<const double> stockout_costs(std::size_t site) const { return of_site(stockout_costs_, site); }
  /// Empty if no item of the site has batches.
  std::span<const Batches> batches(std::size_t site) const { return batches_[site]; }
  /// An `InputError`, or null.
  const std::exception_ptr& fault(std::size_t site) const { return faults_[site]; }

 private:
  template <class T>
  std::span<const T> of_site(const std::vector<T>& column, std::size_t site) const {
    return std::span(column).subspan(starts_[site], starts_[site + 1] - starts_[site]);
  }

  std::vector<std::size_t> starts_{0};
  std::vector<int> slots_;
  std::vector<double> rates_;
  std::vector<double> stockout_costs_;
  std::vector<std::vector<Batches>> batches_;
  std::vector<std::exception_ptr> faults_;
};

/// One row of `Cases`. The fields that a `Site` has too mean the same.
struct Case {
  std::size_t site = 0;
  double fixed_cost = 0;
  double lead_time = 0;
  std::optional<int> floor;
  std::optional<double> review;
  double demand_scale = 1;    ///< It multiplies every rate,
  double stockout_scale = 1;  ///< and this every stockout cost.
  std::size_t policy = 0;     ///< Its place in `Query::policies`, if there are any.
  /// A case shares work only with those of the same site and group, and its last digits depend on no others.
  std::uint64_t group = 0;
  std::optional<double> longest_cycle;
};

/// The columns are equally long.
struct Cases {
  std::vector<std::size_t> site;
  std::vector<double> fixed_cost;
  std::vector<double> lead_time;
  std::vector<std::optional<int>> floor;
  std::vector<std::optional<double>> review;
  std::vector<double> demand_scale;
  std::vector<double> stockout_scale;
  std::vector<std::size_t> policy;
  std::vector<std::uint64_t> group;
  std::vector<std::optional<double>> longest_cycle;

  std::size_t size() const { return site.size(); }
  Case operator[](std::size_t i) const {
    return {.site = site[i],
            .fixed_cost = fixed_cost[i],
            .lead_time = lead_time[i],
            .floor = floor[i],
            .review = review[i],
            .demand_scale = demand_scale[i],
            .stockout_scale = stockout_scale[i],
            .policy = policy[i],
            .group = group[i],
            .longest_cycle = longest_cycle[i]};
  }
  void add(const Case& row) {
    site.push_back(row.site);
    fixed_cost.push_back(row.fixed_cost);
    lead_time.push_back(row.lead_time);
    floor.push_back(row.floor);
    review.push_back(row.review);
    demand_scale.push_back(row.demand_scale);
    stockout_scale.push_back(row.stockout_scale);
    policy.push_back(row.policy);
    group.push_back(row.group);
    longest_cycle.push_back(row.longest_cycle);
  }
};

/// What is asked of all the cases.
struct Query {
  SolveOptions options;
  /// With none, each case is solved. Otherwise each has one of these evaluated.
  std::vector<Policy> policies;
  // A solve leaves out what is not wanted. With no optimum there are no approximations, regime or `a_min`.
  bool optimum = true;
  bool integer_cycle = true;  ///< With `a_max`.
};

/// `TriggerRule`s. An exact cycle length is its own bounds, and a simulated one has none.
struct RuleColumns {
  std::vector<double> threshold;
  std::vector<double> cost_rate;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> cycle_length;
  std::vector<double> cycle_lower;
  std::vector<double> cycle_upper;
  std::vector<double> std_error;
  std::vector<std::int64_t> continue_states;  ///< −1 for none.
};

/// `FixedCycle`s.
struct CycleColumns {
  std::vector<double> cycle_length;
  std::vector<double> cost_rate;
  std::vector<std::uint8_t> feasible;
};

enum class Stage : std::uint8_t {
  kOpen,   ///< It has no answer yet.
  kRough,  ///< Its bounds hold, and another method may narrow them.
  kDone,
};

/// The fields of `Solution` or `Evaluation`, with a row for each case. A number that does not exist is NaN,
/// and the columns that the query did not ask for are empty.
struct Answers {
  std::vector<Stage> stage;                 ///< Only `start_cases` leaves any that are not done.
  std::vector<std::exception_ptr> failure;  ///< The case's own `InputError`, or null.
  std::vector<Provenance> provenance;
  RuleColumns rule;  ///< The optimal one, or the cost of the policy.

  std::vector<Regime> regime;
  RuleColumns alpha_g;
  RuleColumns alpha_ghat;
  CycleColumns fixed_cycle;
  CycleColumns drivable_cycle;
  CycleColumns integer_cycle;
  std::vector<double> a_min;
  std::vector<double> a_max;

  std::vector<Policy> policy;  ///< With its numbers worked out.
  std::vector<std::uint8_t> feasible;

  std::size_t size() const { return failure.size(); }
};

/// `solve` or `evaluate` for each case. A case's bad input, or a limit that it meets, is its own failure and
/// stops no other. Bad options or a bad context throw, as do a cancellation and a fault of the machine.
///
/// With rates scaled by c and stockout costs by k, α*(A, τ, c, k) = c·k·α*(A/k, c·τ, 1, 1). So the cases of a
/// site and group that agree in c·τ, c·Δ, c·T and the floor share one curve, and each is then only a root of
/// it. Their bounds hold as for a lone case. No digit depends on the threads, or on the other groups and
/// sites.
///
/// Both back ends take a case by the same kind of method. `Backend::kAuto` judges the call as a whole, and
/// the GPUs are those of `Context::device` and `Context::devices`.
///
///     Sites sites;
///     Cases cases;
///     const std::size_t site = sites.add(read_items("items.csv"));
///     for (int cost = 10; cost < 100; ++cost) cases.add({site, 1.0 * cost, 1});
///     const std::vector<double> costs = answer_cases(sites, cases).rule.cost_rate;
RESTOCK_API Answers answer_cases(const Sites& sites, const Cases& cases, const Query& query = {},
                                 const Context& context = {});

/// The same in two steps, for a caller who shares out the slow cases itself. The first does what curves can.
/// The second takes any of the rows that are not done, one at a time by the other methods, and gives their
/// answers alone, in that order.
RESTOCK_API Answers start_cases(const Sites& sites, const Cases& cases, const Query& query,
                                const Context& context);
RESTOCK_API Answers finish_cases(const Sites& sites, const Cases& cases, const Query& query,
                                 const Answers& started, std::span<const std::size_t> rows,
                                 const Context& context);

/// A case as a site of its own, with its scales applied and no names. Throws the site's fault, if it has one.
RESTOCK_API Site site_of_case(const Sites& sites, const Case& row);

/// One row as a struct. They throw the case's failure, if it has one.
RESTOCK_API Solution solution_at(const Answers& answers, std::size_t row);
RESTOCK_API Evaluation evaluation_at(const Answers& answers, std::size_t row);

/// A struct as columns of one row.
RESTOCK_API Answers answers_of(const Solution& solution);
RESTOCK_API Answers answers_of(const Evaluation& evaluation);

}  // namespace restock
