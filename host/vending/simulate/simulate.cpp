#include "restock/simulate.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/remedies.hpp"
#include "numerics/statistics.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"
#include "simulate/looks.hpp"
#include "vending/resolve.hpp"
#include "vending/simulate/cycle_job.hpp"
#include "vending/simulate/rare_losses.hpp"

namespace restock {
namespace {

using kernels::kColumns;
using kernels::kCost;
using kernels::kLength;
using kernels::Product;

constexpr std::uint64_t kDefaultReplications = 100'000;
constexpr std::uint64_t kFirstBatch = 2000;
constexpr std::size_t kMostPolicies = 16;
// One thread's time, which decides whether a GPU is worth starting. The benchmarks of the two estimators
// print it.
constexpr double kSecondsPerEvent = 2e-9;
constexpr double kSecondsPerCycle = 5e-8;
/// A run to a precision goes on for rare losses only if that takes no longer, by the same estimate.
constexpr double kMostSecondsForRareLosses = 10;

double seconds_per_cycle(const kernels::CycleJob& job) {
  return static_cast<double>(job.rules.size()) * (kSecondsPerCycle + kSecondsPerEvent * job.expected_events);
}

/// The sums over cycles from which every estimate follows, by the delta method.
class CycleSums {
 public:
  CycleSums(int policies, double fixed_cost)
      : columns_(policies * kColumns), fixed_cost_(fixed_cost), events_(policies, 0) {
    for (int left = 0; left < columns_; ++left) {
      products_.push_back({left, Product::kOne});
      for (int right = 0; right <= left; ++right) {
        if (left % kColumns != kernels::kEvents && right % kColumns != kernels::kEvents)
          products_.push_back({left, right});
      }
    }
    sums_.assign(columns_ * (columns_ + 1), 0.0);
  }

  const std::vector<Product>& products() const { return products_; }
  std::uint64_t cycles() const { return cycles_; }
  std::uint64_t events(int policy) const { return events_[policy]; }

  void add(const std::vector<double>& batch, std::uint64_t cycles) {
    for (std::size_t i = 0; i < batch.size(); ++i) {
      if (std::isnan(batch[i])) {
        throw LimitError(fmt::format("a cycle had no call after {} customers; use evaluate for this policy",
                                     kernels::kMostEventsPerCycle));
      }
      const auto [left, right] = products_[i];
      sums_[index(left, right)] += batch[i];
      if (left % kColumns == kernels::kEvents)
        events_[left / kColumns] += static_cast<std::uint64_t>(batch[i]);
    }
    cycles_ += cycles;
  }

  double mean(int policy, int column) const {
    return sums_[index(policy * kColumns + column, Product::kOne)] / count();
  }
  double cost_rate(int policy) const { return (fixed_cost_ + mean(policy, kCost)) / mean(policy, kLength); }

  /// The estimate `value`, which changes by `a` times policy p's cost rate and `b` times policy q's.
  Estimate estimate(double value, int p, double a, int q, double b) const {
    const double squares =
        a * a * residual_product(p, p) + 2 * a * b * residual_product(p, q) + b * b * residual_product(q, q);
    return numerics::make_estimate(value, numerics::error_of_mean(squares, count()), count());
  }

  Estimate estimate(int policy) const { return estimate(cost_rate(policy), policy, 1, policy, 0); }

  vending::CycleSample sample(int policy) const {
    const int column = policy * kColumns + kLength;
    const double length = mean(policy, kLength);
    return {length, std::sqrt(std::max(0.0, sums_[index(column, column)] / count() - length * length)),
            estimate(policy).std_error * std::sqrt(count()) * length, fixed_cost_ + mean(policy, kCost)};
  }

 private:
  double count() const { return static_cast<double>(cycles_); }
  std::size_t index(int left, int right) const {
    return std::max(left, right) * (columns_ + 1) + std::min(left, right) + 1;
  }

  /// Σ e_p·e_q, where e = (cost − rate·length) / mean length.
  double residual_product(int p, int q) const {
    const auto centred = [&](int p_column, int q_column) {
      const double product = count() * mean(p, p_column) * mean(q, q_column);
      const double excess = sums_[index(p * kColumns + p_column, q * kColumns + q_column)] - product;
      return std::abs(excess) < 1e-13 * product ? 0.0 : excess;  // A constant column leaves only rounding.
    };
    return (centred(kCost, kCost) - cost_rate(p) * centred(kLength, kCost) -
            cost_rate(q) * centred(kCost, kLength) +
            cost_rate(p) * cost_rate(q) * centred(kLength, kLength)) /
           (mean(p, kLength) * mean(q, kLength));
  }

  int columns_;
  double fixed_cost_;
  std::vector<Product> products_;
  std::vector<double> sums_;
  std::vector<std::uint64_t> events_;
  std::uint64_t cycles_ = 0;
};

std::vector<Policy> resolve_all(const Site& site, const vending::Model& model,
                                const std::vector<Policy>& policies, const Context& context,
                                std::vector<std::string>& warnings) {
  runtime::require_between("the number of policies", static_cast<double>(policies.size()), 1, kMostPolicies);
  if (model.items.empty()) throw InputError("no item has any demand, so there is nothing to simulate");
  std::vector<Policy> resolved;
  for (const Policy& policy : policies) {
    const Policy& rule = resolved.emplace_back(vending::resolve(site, model, policy, context, warnings));
    if (vending::never_visits(model, rule)) {
      throw InputError(
          fmt::format("policy {} never calls a visit on this site, so a cycle would never end; its cost is "
                      "exactly {}, that of losing every sale",
                      to_string(policy), model.empty_risk));
    }
    if (rule.kind == Policy::Kind::kCycle && rule.value < site.lead_time) {
      warnings.push_back(vending::short_cycle_warning(rule.value, site.lead_time));
    }
  }
  return resolved;
}

/// The replications that the least precise policy needs.
double needed_replications(const CycleSums& sums, int policies, double precision) {
  double needed = 0;
  for (int p = 0; p < policies; ++p) {
    const Estimate cost = sums.estimate(p);
    if (cost.std_error > 0) needed = std::max(needed, std::pow(cost.std_error / (precision * cost.value), 2));
  }
  return needed * static_cast<double>(sums.cycles());
}

/// What the rare losses ask of a run: `cycles` are enough, and the warning says why fewer are not.
struct Coverage {
  double cycles = 0;
  std::string warning;
};

Coverage judge_coverage(const Site& site, const vending::Model& model, const std::vector<Policy>& rules,
                        Estimator estimator, const CycleSums& sums) {
  Coverage coverage{static_cast<double>(sums.cycles())};
  for (std::size_t p = 0; p < rules.size(); ++p) {
    // The risk that this estimator adds up is bounded by the threshold.
    if (estimator == Estimator::kConditional && rules[p].kind == Policy::Kind::kTrigger) continue;
    const vending::RareLosses losses(site, model, rules[p], sums.sample(static_cast<int>(p)));
    const double enough = losses.enough_cycles(static_cast<double>(sums.cycles()));
    if (enough <= coverage.cycles) continue;
    const auto [item, chance] = losses.culprit();
    coverage = {enough,
                fmt::format("the 95% interval of {} may miss the true cost: item '{}' runs short in only "
                            "about one cycle of {:.1g}, "
                            "so it would take about {:.1g} replications; evaluate gives the exact cost",
                            to_string(rules[p]), site.items[item].name, 1 / chance, enough)};
  }
  return coverage;
}

kernels::Executor place_simulation(const kernels::CycleJob& job, double cycles, double batch,
                                   const Context& context) {
  const auto rules = static_cast<double>(job.rules.size());
  double tables = 4.0 * static_cast<double>(job.customers.entries.size());
  tables += 4.0 * static_cast<double>(job.jump.cumulative.size());
  for (const kernels::WalkRule& rule : job.rules)
    tables += 16.0 * static_cast<double>(rule.rise.size() + rule.landings.size());
  const bool fits_gpu = job.slots.size() <= kernels::kMostItemsOnGpu;
  if (!fits_gpu && context.backend == Backend::kCuda) {
    throw LimitError(fmt::format("the GPU simulates up to {} items", kernels::kMostItemsOnGpu),
                     {remedy::use(Setting::kBackend, "cpu")});
  }
  const double seconds = cycles * seconds_per_cycle(job);
  const runtime::Demands demands{fits_gpu ? seconds : 0, tables,
                                 tables + batch * (24 + 8 * kColumns * rules)};
  if (const auto reason = runtime::shortfall(context, demands))
    throw BudgetError("the simulation " + *reason, {remedy::raise(Setting::kMemoryBudget)});
  return runtime::place(context, demands);
}

PolicyEstimate summarise(const Site& site, const vending::Model& model, const CycleSums& sums, int p,
                         const kernels::UnitTotals* totals) {
  PolicyEstimate result{
      .cost_rate = sums.estimate(p), .cycle_length = sums.mean(p, kLength), .events = sums.events(p)};
  result.visit_cost_rate = site.fixed_cost / result.cycle_length;
  result.stockout_cost_rate = sums.mean(p, kCost) / result.cycle_length;
  if (totals == nullptr) return result;
  result.fill_rates.resize(site.items.size());
  std::size_t at = p * model.items.size();
  for (const vending::ModelItem& item : model.items) {
    const auto demanded = static_cast<double>(totals->demanded[at]);
    if (demanded > 0) result.fill_rates[item.index] = 1 - static_cast<double>(totals->lost[at]) / demanded;
    ++at;
  }
  return result;
}

Comparison compare(const CycleSums& sums, int p, int q) {
  const double first = sums.cost_rate(p);
  const double second = sums.cost_rate(q);
  Comparison result{static_cast<std::size_t>(p), static_cast<std::size_t>(q),
                    sums.estimate(first - second, p, 1, q, -1)};
  if (second > 0) result.ratio = sums.estimate(first / second, p, 1 / second, q, -first / (second * second));
  return result;
}

Simulation run_simulation(const Site& site, const std::vector<Policy>& policies,
                          const SimulateOptions& options, const Context& context) {
  if (options.precision) runtime::require_between("the precision", *options.precision, 1e-8, 0.5);
  const std::uint64_t most =
      options.replications.value_or(options.precision ? std::uint64_t{1} << 62 : kDefaultReplications);
  if (most < 2) throw InputError("a standard error needs at least 2 replications");
  const vending::Model model(site);
  Simulation result;
  const std::vector<Policy> rules = resolve_all(site, model, policies, context, result.warnings);
  const int count = static_cast<int>(rules.size());
  const kernels::CycleJob job =
      vending::make_cycle_job(site, model, rules, options.estimator, context, result.warnings);

  const auto batch =
      static_cast<std::uint64_t>(std::clamp(0x1p29 / job.expected_events, 64.0, 0x1p21) / count);
  const auto limit = static_cast<double>(most);
  const double likely = options.precision ? std::min(limit, 0.1 / std::pow(*options.precision, 2)) : limit;
  const kernels::Executor executor =
      place_simulation(job, likely, static_cast<double>(std::min(batch, most)), context);
  CycleSums sums(count, site.fixed_cost);
  const auto sampler = site.review ? kernels::look_sampler(job, sums.products(), executor)
                                   : kernels::cycle_sampler(job, sums.products(), executor);
  for (std::uint64_t goal = options.precision ? std::min(most, kFirstBatch) : most; sums.cycles() < goal;) {
    const std::uint64_t cycles = std::min(batch, goal - sums.cycles());
    sums.add(sampler->sum(sums.cycles(), cycles), cycles);
    if (options.precision && sums.cycles() >= std::min(most, kFirstBatch)) {
      double needed = needed_replications(sums, count, *options.precision);
      if (needed <= static_cast<double>(sums.cycles())) {
        const double enough = judge_coverage(site, model, rules, options.estimator, sums).cycles;
        if (enough * seconds_per_cycle(job) < kMostSecondsForRareLosses) needed = enough;
      }
      result.precision_met = needed <= static_cast<double>(sums.cycles());
      goal = result.precision_met ? sums.cycles()
                                  : static_cast<std::uint64_t>(std::min(limit, 1.02 * needed + 1));
    }
    report_progress(context, static_cast<double>(sums.cycles()) / static_cast<double>(goal));
  }

  result.replications = sums.cycles();
  result.backend = runtime::backend_of(executor);
  if (!result.precision_met) {
    result.warnings.push_back(
        fmt::format("the precision {:g} was not reached in {} replications", *options.precision, most));
  }
  if (Coverage coverage = judge_coverage(site, model, rules, options.estimator, sums);
      !coverage.warning.empty()) {
    result.intervals_hold = false;
    result.warnings.push_back(std::move(coverage.warning));
  }
  const kernels::UnitTotals totals = sampler->totals();
  for (int p = 0; p < count; ++p) {
    result.policies.push_back(
        summarise(site, model, sums, p, options.estimator == Estimator::kPlain ? &totals : nullptr));
    result.policies.back().policy = rules[p];
    for (int q = p + 1; q < count; ++q) result.comparisons.push_back(compare(sums, p, q));
  }
  return result;
}

}  // namespace

Simulation simulate(const Site& site, const std::vector<Policy>& policies, const SimulateOptions& options,
                    const Context& context) {
  check_context(context);
  return runtime::with_cpu_fallback(
      context, [&](const Context& own) { return run_simulation(site, policies, options, own); });
}

}  // namespace restock
