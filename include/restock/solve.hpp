// The optimal rule of a vending site, and the exact cost of any other.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "restock/context.hpp"
#include "restock/site.hpp"

namespace restock {

enum class Method {
  kAuto,           ///< The cheapest exact method that meets the tolerance.
  kEnumerate,      ///< Algorithm 1.
  kSplit,          ///< Two halves, joined: about the square root of enumeration's work.
  kLattice,        ///< Convolution at quadrature nodes: any number of items, and batches.
  kLinearProgram,  ///< Eq. 5, for `solve` on small sites. The bounds come from `kAuto`.
  kSimulate,       ///< Replication, with intervals in place of bounds; see `solve_by_simulation`.
  kClosedForm,     ///< Only in results: no states had to be summed.
  kTransform,      ///< A Laplace transform, inverted with bounds: the quickest for all but small sites.
};

/// The method's name, such as "lattice" or "closed-form".
RESTOCK_API std::string to_string(Method method);

/// The method of that name; throws `InputError` if there is none.
RESTOCK_API Method parse_method(std::string_view name);

enum class Regime {
  kTrigger,  ///< Wait, then call.
  kAlways,   ///< Call again as soon as the van has left.
  kNever,    ///< No visit pays.
};

struct SolveOptions {
  Method method = Method::kAuto;
  double tolerance = 1e-6;     ///< The largest (upper − lower) / upper that is wanted.
  bool approximations = true;  ///< Whether `solve` also works out α_G and α_ĝ.
  /// The same for any threshold but α*, whose bounds narrow much more slowly. By default `evaluate` holds
  /// those to `tolerance` too, and `solve` holds the approximations' costs to 1e-3.
  std::optional<double> threshold_tolerance;
};

struct Bounds {
  double lower = 0;
  double upper = 0;
};

/// A policy's long-run cost per unit of time. The true cost lies between `lower` and `upper`.
struct Cost {
  double cost_rate = 0;
  double lower = 0;
  double upper = 0;
  std::optional<double> cycle_length;  ///< Mean time between visits; none if there are no visits.
  /// None if they are endless, or the method does not count them.
  std::optional<std::uint64_t> continue_states;
  std::optional<double> std_error;     ///< Only if it was simulated.
  std::optional<Bounds> cycle_bounds;  ///< On `cycle_length`; none if that is exact, or was simulated.
};

struct TriggerRule {
  double threshold = 0;  ///< Call once ĝ exceeds it.
  Cost cost;
};

struct FixedCycle {
  std::optional<double> cycle_length;  ///< None if no visit pays.
  double cost_rate = 0;                ///< Eq. 19.
  bool feasible = true;                ///< False if it is below the lead time, or above the longest cycle.
};

/// How a result was reached.
struct Provenance {
  Method method = Method::kClosedForm;
  Backend backend = Backend::kCpu;
  bool tolerance_met = true;
  std::vector<std::string> warnings;
  WarningKinds warning_kinds;
};

struct Solution {
  Regime regime = Regime::kTrigger;
  TriggerRule optimal;
  TriggerRule alpha_g;          ///< The threshold of eq. 14, and the true cost of its rule.
  TriggerRule alpha_ghat;       ///< The same for eq. 15.
  FixedCycle fixed_cycle;       ///< T* (eq. 20), which may be shorter than the lead time.
  FixedCycle integer_cycle;     ///< The best whole number that is not.
  double a_min = 0;             ///< Eq. 21: up to this visit cost, the regime is `kAlways`.
  std::optional<double> a_max;  ///< Eq. 23; it exists only with a floor.
  Provenance provenance;
  bool has_approximations = true;  ///< If not, `alpha_g` and `alpha_ghat` mean nothing.
  FixedCycle drivable_cycle;       ///< T*, or the lead time if that is longer: the cycle to compare with.
};

/// The optimal rule, the paper's two approximations and the best fixed cycles.
///
/// The tolerance governs the optimum; the approximations' costs have bounds of their own.
/// If it cannot be met, the bounds still hold, and `provenance` says so. `Method::kSimulate` runs until its
/// 95% interval is that narrow; below 1e-5, which is out of its reach, it stops at 100,000 replications and
/// says so.
///
/// Throws `InputError` for an unsound site or options, and `LimitError` if the method that was asked for does
/// not fit.
///
///     const Solution solution = solve({{{"gloves", 3, 1, 6}, {"drill bits", 4, 2, 6}}, 10, 1});
///     // solution.optimal.threshold is 7.3832.
RESTOCK_API Solution solve(const Site& site, const SolveOptions& options = {}, const Context& context = {});

struct Evaluation {
  /// With its numbers worked out: a `kTrigger`, `kCycle` or `kReorder`. Endless cycles are infinite.
  Policy policy;
  Cost cost;
  bool feasible = true;  ///< False for a cycle below the lead time, or above the longest cycle.
  Provenance provenance;
};

/// The exact cost of one policy. The method must be an exact one, and not `kLinearProgram`. A rule that calls
/// at the full site with no lead time has no finite cost, and throws `InputError`; otherwise as `solve`.
RESTOCK_API Evaluation evaluate(const Site& site, const Policy& policy, const SolveOptions& options = {},
                                const Context& context = {});

/// The costs of many thresholds from one pass, to about four digits: enough to draw them.
/// A threshold with an infinite cost is left out.
RESTOCK_API std::vector<TriggerRule> threshold_costs(const Site& site, const std::vector<double>& thresholds,
                                                     const Context& context = {});

/// The costs of fixed cycles (eq. 19), one for each length. At a length of 0 it is their limit, less the
/// visits.
RESTOCK_API std::vector<FixedCycle> cycle_costs(const Site& site, const std::vector<double>& lengths);

/// One row of the paper's Table 1. The last three fields describe the rule that continues up to this state.
struct RankedState {
  std::vector<int> levels;
  double ghat = 0;
  double visit_probability = 0;
  double cycle_cost = 0;
  double cycle_length = 0;
  double cost_rate = 0;
  bool continues = false;  ///< Under the optimal rule.
};

/// Gives `row` the optimal rule's continue states in order of ĝ, then the first state that calls a visit.
/// Endless rows are cut where less than 1e-13 of the cycle is left; the result is then true. Throws
/// `InputError` if no visit pays, and `LimitError` if the states do not fit in memory.
RESTOCK_API bool rank_states(const Site& site, const std::function<void(const RankedState&)>& row,
                             const Context& context = {});

}  // namespace restock
