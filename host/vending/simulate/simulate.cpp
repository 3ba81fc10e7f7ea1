#include "restock/simulate.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/remedies.hpp"
#include "restock/error.hpp"
#include "restock/many.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"
#include "simulate/looks.hpp"
#include "vending/resolve.hpp"
#include "vending/simulate/cycle_job.hpp"
#include "vending/simulate/cycle_sums.hpp"
#include "vending/simulate/rare_losses.hpp"

namespace restock {
namespace {

using kernels::kColumns;
using kernels::kCost;
using kernels::kLength;
using vending::CycleSums;

constexpr std::uint64_t kDefaultReplications = 100'000;
constexpr std::uint64_t kFirstCycles = 2000;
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
    if (rule.kind == Policy::Kind::kCycle &&
        !kernels::can_be_driven(rule.value, site.lead_time, model.longest_cycle)) {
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

/// For so many cycles in all, and so many at a time.
runtime::Demands checked_demands(const kernels::CycleJob& job, double cycles, double at_once,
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
                                 tables + at_once * rules * (24 + 8 * kColumns), false};
  if (const auto reason = runtime::shortfall(context, demands))
    throw BudgetError("the simulation " + *reason, {remedy::raise(Setting::kMemoryBudget)});
  return demands;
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

/// One site's simulation, a draw at a time. The site must outlive it.
class SimulationRun {
 public:
  SimulationRun(const Site& site, const std::vector<Policy>& policies, const SimulateOptions& options,
                const Context& context)
      : site_(site),
        options_(options),
        most_(most_replications(options)),
        model_(site),
        rules_(resolve_all(site, model_, policies, context, result_.warnings)),
        job_(vending::make_cycle_job(site, model_, rules_, options.estimator, context, result_.warnings)),
        per_draw_(
            static_cast<std::uint64_t>(std::clamp(0x1p29 / job_.expected_events, 64.0, 0x1p21) / count())),
        goal_(options.precision ? std::min(most_, kFirstCycles) : most_),
        sums_(count(), site.fixed_cost),
        units_{std::vector<std::uint64_t>(rules_.size() * job_.slots.size()),
               std::vector<std::uint64_t>(rules_.size() * job_.slots.size())} {
    const auto limit = static_cast<double>(most_);
    const double likely = options.precision ? std::min(limit, 0.1 / std::pow(*options.precision, 2)) : limit;
    demands_ = checked_demands(job_, likely, static_cast<double>(std::min(per_draw_, most_)), context);
  }

  const runtime::Demands& demands() const { return demands_; }
  bool is_done() const { return sums_.cycles() >= goal_; }
  double share_done() const { return static_cast<double>(sums_.cycles()) / static_cast<double>(goal_); }

  kernels::CycleDraw next_draw() const {
    return {&job_, &sums_.products(), sums_.cycles(), std::min(per_draw_, goal_ - sums_.cycles())};
  }

  /// Those of `next_draw`.
  void add(const kernels::CycleTotals& totals) {
    sums_.add(totals.sums, next_draw().count);
    for (std::size_t i = 0; i < units_.lost.size(); ++i) {
      units_.demanded[i] += totals.units.demanded[i];
      units_.lost[i] += totals.units.lost[i];
    }
    if (options_.precision && sums_.cycles() >= std::min(most_, kFirstCycles)) renew_goal();
  }

  Simulation finish(Backend backend) && {
    result_.replications = sums_.cycles();
    result_.backend = backend;
    if (!result_.precision_met) {
      result_.warnings.push_back(
          fmt::format("the precision {:g} was not reached in {} replications", *options_.precision, most_));
    }
    if (Coverage found = coverage(); !found.warning.empty()) {
      result_.intervals_hold = false;
      result_.warnings.push_back(std::move(found.warning));
    }
    for (int p = 0; p < count(); ++p) {
      result_.policies.push_back(
          summarise(site_, model_, sums_, p, options_.estimator == Estimator::kPlain ? &units_ : nullptr));
      result_.policies.back().policy = rules_[p];
      for (int q = p + 1; q < count(); ++q) result_.comparisons.push_back(compare(sums_, p, q));
    }
    return std::move(result_);
  }

 private:
  static std::uint64_t most_replications(const SimulateOptions& options) {
    if (options.precision) runtime::require_between("the precision", *options.precision, 1e-8, 0.5);
    const std::uint64_t most =
        options.replications.value_or(options.precision ? std::uint64_t{1} << 62 : kDefaultReplications);
    if (most < 2) throw InputError("a standard error needs at least 2 replications");
    return most;
  }

  int count() const { return static_cast<int>(rules_.size()); }
  Coverage coverage() const { return judge_coverage(site_, model_, rules_, options_.estimator, sums_); }

  void renew_goal() {
    constexpr double kMargin = 1.02;
    const auto cycles = static_cast<double>(sums_.cycles());
    double needed = needed_replications(sums_, count(), *options_.precision);
    if (needed <= cycles) {
      const double enough = coverage().cycles;
      if (enough * seconds_per_cycle(job_) < kMostSecondsForRareLosses) needed = enough;
    }
    result_.precision_met = needed <= cycles;
    goal_ = result_.precision_met
                ? sums_.cycles()
                : static_cast<std::uint64_t>(std::min(static_cast<double>(most_), kMargin * needed + 1));
  }

  const Site& site_;
  SimulateOptions options_;
  std::uint64_t most_;
  vending::Model model_;
  Simulation result_;
  std::vector<Policy> rules_;
  kernels::CycleJob job_;
  std::uint64_t per_draw_;
  std::uint64_t goal_;
  CycleSums sums_;
  kernels::UnitTotals units_;
  runtime::Demands demands_;
};

std::vector<kernels::CycleTotals> draw_cycles(std::span<const kernels::CycleDraw> draws,
                                              const kernels::Executor& executor) {
  if constexpr (kernels::kWithCuda) {
    if (executor.device) return kernels::draw_cycles_cuda(draws, executor);
  }
  std::vector<kernels::CycleTotals> totals;
  for (const kernels::CycleDraw& draw : draws)
    totals.push_back(
        (draw.job->is_timed ? kernels::look_cycles_cpu : kernels::walk_cycles_cpu)(draw, executor));
  return totals;
}

Context context_of(const SimulationCall& call, Context context) {
  context.seed = call.seed;
  context.stream = call.stream;
  return context;
}

/// The runs are prepared side by side on the host. Then each round takes the next draw of as many as fit.
void simulate_on_gpu(std::span<const SimulationCall> calls, const Context& context,
                     std::span<Attempt<Simulation>> attempts) {
  constexpr double kMostBytesPerRound = 1 << 29;
  std::vector<std::optional<SimulationRun>> runs(calls.size());
  const auto fail = [&](std::size_t i, const InputError& error) {
    attempts[i] = {std::nullopt, error.what(), std::current_exception()};
    runs[i].reset();
  };
  const auto prepare = [&](std::size_t i, const Context& own) {
    const Context with_stream = context_of(calls[i], own);
    check_context(with_stream);
    runs[i].emplace(calls[i].site, calls[i].policies, calls[i].options, with_stream);
  };
  runtime::for_each_scenario(context, calls.size(), prepare, fail);
  const kernels::Executor executor = runtime::place(context, {});
  const double room = std::min(kMostBytesPerRound, runtime::memory_budget_on(context, executor));
  while (true) {
    std::vector<std::size_t> drawn;
    std::vector<kernels::CycleDraw> draws;
    double bytes = 0;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (!runs[i] || runs[i]->is_done()) continue;
      bytes += runs[i]->demands().device_bytes;
      if (bytes > room && !draws.empty()) break;
      drawn.push_back(i);
      draws.push_back(runs[i]->next_draw());
    }
    if (draws.empty()) break;
    const std::vector<kernels::CycleTotals> totals = draw_cycles(draws, executor);
    runtime::for_each_scenario(
        context, drawn.size(),
        [&](std::size_t k, const Context&) {
          std::optional<SimulationRun>& run = runs[drawn[k]];
          run->add(totals[k]);
          if (!run->is_done()) return;
          attempts[drawn[k]].result = std::move(*run).finish(Backend::kCuda);
          run.reset();
        },
        [&](std::size_t k, const InputError& error) { fail(drawn[k], error); });
    report_progress(context, std::nullopt);
  }
}

}  // namespace

Simulation simulate(const Site& site, const std::vector<Policy>& policies, const SimulateOptions& options,
                    const Context& context) {
  check_context(context);
  return runtime::with_cpu_fallback(context, [&](const Context& own) {
    SimulationRun run(site, policies, options, own);
    const kernels::Executor executor = runtime::place(own, run.demands());
    while (!run.is_done()) {
      const kernels::CycleDraw draw = run.next_draw();
      run.add(draw_cycles({&draw, 1}, executor).front());
      report_progress(own, run.share_done());
    }
    return std::move(run).finish(runtime::backend_of(executor));
  });
}

std::vector<Attempt<Simulation>> simulate_many(std::span<const SimulationCall> calls,
                                               const Context& context) {
  // The calls whose tables are held together have no more than these.
  constexpr std::size_t kMostCalls = 2048;
  constexpr std::size_t kMostItemsHeld = 1 << 17;
  check_context(context);
  std::vector<Attempt<Simulation>> attempts(calls.size());
  if (context.backend != Backend::kCuda || context.may_use_cpu) {
    runtime::for_each_scenario(
        context, calls.size(),
        [&](std::size_t i, const Context& own) {
          attempts[i].result =
              simulate(calls[i].site, calls[i].policies, calls[i].options, context_of(calls[i], own));
        },
        [&](std::size_t i, const InputError& error) {
          attempts[i] = {std::nullopt, error.what(), std::current_exception()};
        });
    return attempts;
  }
  for (std::size_t begin = 0, end = 0; begin < calls.size(); begin = end) {
    for (std::size_t items = 0; end < calls.size() && end - begin < kMostCalls && items < kMostItemsHeld;
         ++end)
      items += calls[end].site.items.size();
    simulate_on_gpu(calls.subspan(begin, end - begin), context,
                    std::span(attempts).subspan(begin, end - begin));
  }
  return attempts;
}

}  // namespace restock
