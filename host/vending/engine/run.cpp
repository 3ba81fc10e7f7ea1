// Runs a plan: its curves on a back end, a round at a time, and then what they left by the other methods.
#include <algorithm>
#include <numeric>

#include "core/host_buffer.hpp"
#include "core/sound_answer.hpp"
#include "restock/many.hpp"
#include "runtime/shared_work.hpp"
#include "vending/engine/answers.hpp"
#include "vending/engine/leftovers.hpp"
#include "vending/engine/packed_curves.hpp"

namespace restock {
namespace vending {
namespace {

/// A round holds about this many cases and items, which bounds its memory and the time between reports of
/// progress.
constexpr std::size_t kCasesPerRound = 1 << 15;
constexpr std::size_t kItemsPerRound = 1 << 19;

using Curves = std::vector<const Curve*>;

bool falls_short(const kernels::Answer& answer) {
  return answer.outcome == kernels::Answer::Outcome::kDeclined || answer.misses_tolerance;
}

class JobRun {
 public:
  JobRun(const Job& job, const Context& context)
      : job_(job),
        context_(context),
        on_cpu_(runtime::place_on_cpu(context)),
        backend_(context.backend == Backend::kCuda ? Backend::kCuda : Backend::kCpu),
        found_{blank_answers(job.cases.size(), job.query)} {
    if (job.purpose == Job::Purpose::kPrizes) found_.prizes.resize(job.cases.size());
  }

  JobAnswers run(Plan& plan) && {
    plan_routes(job_, {backend_ == Backend::kCuda, runtime::whole_budget(context_)}, on_cpu_, plan);
    Curves round;
    std::size_t cases = 0;
    std::size_t items = 0;
    for (std::size_t i = 0; i < plan.curves.size(); ++i) {
      const Curve& curve = plan.curves[i];
      if (curve.route == Route::kOtherMethods) continue;
      if (cases >= kCasesPerRound || items >= kItemsPerRound) {
        run_round(std::exchange(round, {}));
        cases = items = 0;
        report_progress(context_, static_cast<double>(i) / static_cast<double>(plan.curves.size()));
      }
      items += !round.empty() && round.back()->site == curve.site ? 0 : curve.size.items;
      cases += curve.rows.size();
      round.push_back(&curve);
    }
    run_round(round);
    return std::move(found_);
  }

 private:
  void run_round(const Curves& curves) {
    const std::vector<Curve> seconds = run_kernel(curves);
    Curves again;
    for (const Curve& curve : seconds) again.push_back(&curve);
    run_kernel(again);
  }

  /// Returns the curves that must go their second way. What that answers replaces what the first did.
  std::vector<Curve> run_kernel(const Curves& curves) {
    constexpr std::size_t kCasesPerTask = 2048;
    if (curves.empty()) return {};
    const kernels::PackedCurves packed = pack_curves(job_, curves);
    kernels::HostBuffer<kernels::Answer> answers(packed.scenarios.size());
    run_on_back_end(packed, answers.data());
    const auto answers_of_curve = [&](std::size_t i) {
      return std::span(&answers[packed.curves[i].first_scenario], curves[i]->rows.size());
    };
    const std::size_t per_task = kernels::divide_up(kCasesPerTask * curves.size(), answers.size());
    on_cpu_.for_chunks(curves.size(), per_task, [&](std::size_t, std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) take(*curves[i], answers_of_curve(i));
    });
    std::vector<Curve> seconds;
    for (std::size_t i = 0; i < curves.size(); ++i) {
      const Route route = curves[i]->route;
      const bool has_second = route == Route::kTransformOrListed || route == Route::kListedOrTransform;
      if (has_second && std::ranges::any_of(answers_of_curve(i), falls_short))
        seconds.emplace_back(*curves[i]).route = is_listed(route) ? Route::kTransform : Route::kListed;
    }
    return seconds;
  }

  void run_on_back_end(const kernels::PackedCurves& packed, kernels::Answer* answers) const {
    if constexpr (kernels::kWithCuda) {
      if (backend_ == Backend::kCuda) {
        return kernels::answer_curves_cuda(packed,
                                           runtime::usable_cards(context_, kernels::team_bytes(packed)),
                                           on_cpu_, context_.shared->device_lanes(), answers);
      }
    }
    kernels::answer_curves_cpu(packed, on_cpu_, memory_budget(context_), answers);
  }

  void take(const Curve& curve, std::span<const kernels::Answer> answers) {
    const Provenance provenance{is_listed(curve.route) ? Method::kEnumerate : Method::kTransform, backend_};
    for (std::size_t k = 0; k < answers.size(); ++k) {
      const std::size_t row = curve.rows[k];
      const kernels::Answer& answer = answers[k];
      if (answer.outcome == kernels::Answer::Outcome::kDeclined) continue;
      kernels::require_number(answer.optimum.cost + answer.rules[0].cost + answer.rules[1].cost +
                              answer.cycle.cost);
      if (const Policy* policy = job_.policy_of(row)) {
        keep(evaluation_of(job_.cases[row], *policy, curve.questions, answer, provenance), row);
      } else {
        keep(solution_of(job_.cases[row], curve.questions, answer, provenance), row);
      }
      if (curve.questions.prize && !answer.rules[0].is_closed_form) {
        const double money = job_.cases.stockout_scale[row];
        const kernels::Prize& prize = answer.rules[0].prize;
        found_.prizes[row] = {money * prize.value, money * prize.least, money * prize.most};
      }
    }
  }

  template <class Result>
  void keep(Result result, std::size_t row) {
    const bool is_rough = job_.purpose == Job::Purpose::kAnswers && needs_mending(result, job_.query.options);
    store(std::move(result), row, found_.answers);
    if (is_rough) found_.answers.stage[row] = Stage::kRough;
  }

  const Job& job_;
  const Context& context_;
  kernels::Executor on_cpu_;
  Backend backend_;
  JobAnswers found_;
};

bool uses_kernel(Method method) { return method == Method::kAuto || method == Method::kTransform; }

/// Whether so many curves, which would take one thread so long, gain from the context's GPUs.
bool gains_from_gpu(double curves, double cpu_seconds, const Context& context) {
  constexpr double kLeastCurvesForGpu = 64;  // A curve has only one block to itself.
  return curves >= kLeastCurvesForGpu &&
         runtime::place(context, {.cpu_seconds = cpu_seconds, .spreads = true}).device.has_value();
}

double plan_seconds(const Plan& plan) {
  double seconds = 0;
  for (const Curve& curve : plan.curves) seconds += seconds_of(curve);
  return seconds;
}

void check_job(const Job& job) {
  SolveOptions options = job.query.options;
  const bool is_borrowed = options.method == Method::kLinearProgram || options.method == Method::kSimulate;
  if (is_borrowed && job.query.policies.empty()) options.method = Method::kAuto;
  check_options(options);
  const Cases& cases = job.cases;
  for (const std::size_t length :
       {cases.fixed_cost.size(), cases.lead_time.size(), cases.floor.size(), cases.review.size(),
        cases.demand_scale.size(), cases.stockout_scale.size(), cases.policy.size(), cases.group.size(),
        cases.longest_cycle.size()}) {
    if (length != cases.size()) throw InputError("the columns of the cases differ in length");
  }
  for (std::size_t row = 0; row < cases.size(); ++row) {
    if (cases.site[row] >= job.sites.size() ||
        cases.policy[row] >= std::max<std::size_t>(job.query.policies.size(), 1))
      throw InputError("case " + std::to_string(row) + " names a site or a policy that is not there");
  }
}

/// Leaves the context as the rest of the job is to have it.
JobAnswers start_job(const Job& job, Context& context) {
  check_job(job);
  check_context(context);
  Plan plan = plan_curves(job);
  if (context.backend == Backend::kAuto && uses_kernel(job.query.options.method) &&
      gains_from_gpu(static_cast<double>(plan.curves.size()), plan_seconds(plan), context)) {
    context.backend = Backend::kCuda;
    context.may_use_cpu = true;
  }
  if (context.backend == Backend::kCuda && !context.shared) context.shared = make_shared_work();
  return runtime::with_cpu_fallback(context,
                                    [&](const Context& placed) { return JobRun(job, placed).run(plan); });
}

}  // namespace

JobAnswers run_job(const Job& job, Context context) {
  JobAnswers found = start_job(job, context);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < found.answers.size(); ++row) {
    if (found.answers.stage[row] != Stage::kDone) rows.push_back(row);
  }
  if (!rows.empty()) answer_leftovers(job, found.answers, rows, rows, context, found.answers);
  return found;
}

}  // namespace vending

Answers answer_cases(const Sites& sites, const Cases& cases, const Query& query, const Context& context) {
  return vending::run_job({sites, cases, query}, context).answers;
}

Answers start_cases(const Sites& sites, const Cases& cases, const Query& query, const Context& context) {
  Context own = context;
  return vending::start_job({sites, cases, query}, own).answers;
}

Answers finish_cases(const Sites& sites, const Cases& cases, const Query& query, const Answers& started,
                     std::span<const std::size_t> rows, const Context& context) {
  check_context(context);
  if (started.size() != cases.size() ||
      std::ranges::any_of(rows, [&](std::size_t row) { return row >= cases.size(); }))
    throw InputError("the rows to finish must be among the cases that were started");
  std::vector<std::size_t> places(rows.size());
  std::iota(places.begin(), places.end(), 0);
  Answers answers = vending::blank_answers(rows.size(), query);
  vending::answer_leftovers({sites, cases, query}, started, rows, places, context, answers);
  return answers;
}

bool gpu_would_pay(std::span<const Site> sample, double count, const SolveOptions& options,
                   const Context& context) {
  if (!vending::uses_kernel(options.method)) return false;
  vending::check_options(options);
  Sites sites;
  Cases cases;
  for (const Site& site : sample) {
    check_site(site);
    cases.add(vending::case_of(site, sites.add(site.items)));
  }
  const double seconds = vending::plan_seconds(vending::plan_curves({sites, cases, {options}}));
  Context choosing = context;
  choosing.backend = Backend::kAuto;
  return !sample.empty() &&
         vending::gains_from_gpu(count, seconds * count / static_cast<double>(sample.size()), choosing);
}

}  // namespace restock
