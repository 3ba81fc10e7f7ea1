#include "vending/exact/requests.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/checks.hpp"
#include "vending/exact/method_choice.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock::vending {
namespace {

/// With more items, even half of the states are too many.
constexpr int kMostItemsToList = 16;
/// So few states are listed in well under a millisecond, which is less than it takes to plan for them.
constexpr double kStatesListedAtOnce = 20'000;
/// With a review, a state takes about four times as long.
constexpr double kReviewedStatesListedAtOnce = kStatesListedAtOnce / 4;
constexpr double kSecondsToPlan = 1e-4;
/// Requests are taken so many at a time, which bounds the memory and the time between reports of progress.
constexpr std::size_t kRequestsPerRound = 1 << 15;

enum class Route : char {
  kDone,
  kOtherMethods,
  kTransform,
  kListed,
  kTransformOrListed,  ///< It is listed if the transform misses a tolerance.
};

/// Listing states gives every rule's cost to twelve digits, and their count, so it may take a few times as
/// long.
bool listing_is_cheaper(const Site& site, const kernels::Scenario& scenario, const SiteSize& size,
                        const kernels::Questions& questions, const Context& context) {
  constexpr double kPreferenceForListing = 3;
  if (size.has_batches || size.items > kMostItemsToList) return false;
  if (size.states <= kStatesListedAtOnce) return true;
  Model model(site);
  model.fixed_cost = scenario.fixed_cost;
  const double cap = questions.given_threshold ? scenario.value : first_cap(model, best_cycle(model));
  if (model.always_calls(cap) || model.never_calls(cap)) return true;
  const Context on_cpu{.backend = Backend::kCpu, .memory_budget = runtime::whole_budget(context)};
  const MethodChoice choice(model, cap, {}, on_cpu);
  const Method listing = choice.order().back();
  return listing != Method::kLattice &&
         choice.demands(listing).cpu_seconds <= kPreferenceForListing * transform_seconds(size, questions);
}

/// Algorithm 1 tells apart the demands beyond empty, which near the regime `kNever` are very many. The
/// kernel's list lumps them, but has every other state, however high its risk.
bool lumping_is_cheaper(const Site& site, const kernels::Scenario& scenario, const SiteSize& size,
                        const kernels::Questions& questions, Method method) {
  constexpr double kSecondsPerLumpedState = 1.5e-7;
  constexpr double kStatesLumpedAtOnce = 500;
  if (site.floor || !size.can_be_listed()) return false;
  if (method == Method::kAuto && size.states <= kStatesLumpedAtOnce) return true;
  Model model(site);
  model.fixed_cost = scenario.fixed_cost;
  const double cap = questions.given_threshold ? scenario.value : first_cap(model, best_cycle(model));
  if (model.always_calls(cap) || model.never_calls(cap)) return false;
  const auto is_slower = [&](const std::optional<runtime::Demands>& other) {
    return !other || other->cpu_seconds > 2 * kSecondsPerLumpedState * size.states + kSecondsToPlan;
  };
  const StatePlan plan(model, cap);
  return is_slower(plan.enumerate_demands()) && (method != Method::kAuto || is_slower(plan.split_demands()));
}

bool falls_short(const kernels::Answer& answer) {
  return answer.outcome == kernels::Answer::Outcome::kDeclined || answer.misses_tolerance;
}

class Router {
 public:
  Router(const kernels::Questions& questions, const SolveOptions& options, const Context& context,
         Company company, const Handlers& handlers)
      : questions_(questions),
        method_(options.method),
        context_(context),
        company_(company),
        handlers_(handlers) {}

  /// The scenarios of these requests are numbered from `first`.
  void run(std::span<const Request> requests, std::size_t first) {
    requests_ = requests;
    firsts_.clear();
    for (const Request& request : requests) {
      firsts_.push_back(first);
      first += request.scenarios.size();
    }
    routes_.assign(requests.size(), Route::kDone);
    leftovers_.clear();
    const kernels::Executor on_cpu = runtime::place_on_cpu(context_);
    on_cpu.for_each(requests.size(), [&](std::size_t i) { choose_route(i); });
    run_kernel(on_cpu);
    run_kernel(on_cpu);  // For the sites that are now to be listed.
    run_other_methods();
  }

 private:
  struct Leftover {
    std::size_t request;
    std::size_t scenario;
  };

  void choose_route(std::size_t i) {
    const Request& request = requests_[i];
    try {
      check_site(*request.site);
      for (const kernels::Scenario& scenario : request.scenarios)
        runtime::require_amount("the fixed cost", scenario.fixed_cost);
      routes_[i] = route_of(request);
    } catch (const InputError& error) {
      for (std::size_t k = 0; k < request.scenarios.size(); ++k)
        handlers_.on_error(firsts_[i] + k, error, std::current_exception());
    }
  }

  Route route_of(const Request& request) const {
    const SiteSize size(*request.site);
    const bool needs_curve =
        questions_.optimum || questions_.alpha_g || questions_.alpha_ghat || questions_.given_threshold;
    if (!size.suits_kernel || !(needs_curve || questions_.best_cycle || questions_.given_cycle))
      return Route::kOtherMethods;
    if (kernels::team_bytes(size.items, static_cast<int>(size.rungs)) >
        static_cast<double>(runtime::whole_budget(context_))) {
      return Route::kOtherMethods;
    }
    const bool shares_launches = context_.backend == Backend::kCuda && company_ == Company::kBatch;
    if (method_ == Method::kAuto || method_ == Method::kEnumerate) {
      if (size.has_review && size.can_be_listed()) {
        const bool lists = method_ == Method::kEnumerate || size.states <= kReviewedStatesListedAtOnce;
        return lists ? Route::kListed : Route::kTransformOrListed;
      }
      if (shares_launches && size.can_be_listed()) return Route::kListed;
      if (context_.backend != Backend::kCuda && needs_curve &&
          lumping_is_cheaper(*request.site, request.scenarios.front(), size, questions_, method_))
        return Route::kListed;
    }
    if (method_ == Method::kTransform) return Route::kTransform;
    if (method_ != Method::kAuto) return Route::kOtherMethods;
    if (shares_launches || !needs_curve || size.has_review) return Route::kTransform;
    return listing_is_cheaper(*request.site, request.scenarios.front(), size, questions_, context_)
               ? Route::kOtherMethods
               : Route::kTransform;
  }

  void run_kernel(const kernels::Executor& on_cpu) {
    kernels::SiteBatch batch{questions_};
    std::vector<std::size_t> sent;
    for (std::size_t i = 0; i < requests_.size(); ++i) {
      if (routes_[i] == Route::kOtherMethods) {
        for (std::size_t k = 0; k < requests_[i].scenarios.size(); ++k) leftovers_.push_back({i, k});
        routes_[i] = Route::kDone;
      } else if (routes_[i] != Route::kDone) {
        add_site(*requests_[i].site, requests_[i].scenarios, routes_[i] == Route::kListed, batch);
        sent.push_back(i);
      }
    }
    if (sent.empty()) return;

    const kernels::Executor executor =
        context_.backend == Backend::kCuda ? runtime::place_on_gpus(context_) : on_cpu;
    const std::vector<kernels::Answer> answers = answer_sites(batch, executor, context_);
    for (std::size_t site = 0; site < sent.size(); ++site) {
      const Request& request = requests_[sent[site]];
      const auto own = std::span(answers).subspan(batch.sites[site].first_scenario, request.scenarios.size());
      const bool must_list =
          routes_[sent[site]] == Route::kTransformOrListed && std::ranges::any_of(own, falls_short);
      routes_[sent[site]] = must_list ? Route::kListed : Route::kDone;
      if (must_list) continue;
      const Provenance provenance{batch.sites[site].is_listed ? Method::kEnumerate : Method::kTransform,
                                  runtime::backend_of(executor)};
      for (std::size_t k = 0; k < request.scenarios.size(); ++k) {
        const kernels::Answer& answer = own[k];
        const bool is_final = answer.outcome != kernels::Answer::Outcome::kDeclined &&
                              handlers_.from_kernel(firsts_[sent[site]] + k, *request.site,
                                                    request.scenarios[k], answer, provenance);
        if (!is_final) leftovers_.push_back({sent[site], k});
      }
    }
  }

  void run_other_methods() const {
    const auto work = [&](std::size_t i, const Context& own) {
      const Request& request = requests_[leftovers_[i].request];
      const kernels::Scenario& scenario = request.scenarios[leftovers_[i].scenario];
      Site site = *request.site;
      site.fixed_cost = scenario.fixed_cost;
      handlers_.by_other_methods(number_of(leftovers_[i]), site, scenario, own);
    };
    runtime::for_each_scenario(
        context_, leftovers_.size(), work, [&](std::size_t i, const InputError& error) {
          handlers_.on_error(number_of(leftovers_[i]), error, std::current_exception());
        });
  }

  std::size_t number_of(const Leftover& leftover) const {
    return firsts_[leftover.request] + leftover.scenario;
  }

  const kernels::Questions& questions_;
  Method method_;
  const Context& context_;
  Company company_;
  const Handlers& handlers_;
  std::span<const Request> requests_;
  std::vector<std::size_t> firsts_;
  std::vector<Route> routes_;
  std::vector<Leftover> leftovers_;
};

bool whole_job_takes_gpu(std::span<const Request> requests, const kernels::Questions& questions,
                         const Context& context) {
  double seconds = 0;
  for (const Request& request : requests) {
    // The sites are not checked yet, so this takes no more of them than their size.
    SiteSize size;
    size.items = static_cast<int>(request.site->items.size());
    for (const Item& item : request.site->items)
      size.rungs += std::clamp(item.slots, 0, kMostSlotsPerItem) + 1;
    seconds += transform_seconds(size, questions) * static_cast<double>(request.scenarios.size());
  }
  return takes_gpu(static_cast<double>(requests.size()), seconds, context);
}

}  // namespace

kernels::Questions questions_for(const SolveOptions& options) {
  // In nodes times frequencies. At the first, a pass takes about as long as the lattice does at 1e-6.
  constexpr double kMostWorkBeforeLattice = 1 << 19;
  constexpr double kMostWork = 1 << 22;
  return {.tolerance = options.tolerance,
          .threshold_tolerance = options.threshold_tolerance.value_or(options.tolerance),
          .most_work = options.method == Method::kTransform ? kMostWork : kMostWorkBeforeLattice};
}

bool takes_gpu(double sites, double cpu_seconds, const Context& context) {
  constexpr double kLeastSitesForGpu = 64;  // A site has only one multiprocessor to itself.
  if (context.backend != Backend::kAuto) return context.backend == Backend::kCuda;
  return sites >= kLeastSitesForGpu && runtime::place(context, {cpu_seconds}).device.has_value();
}

void run_requests(std::span<const Request> requests, const kernels::Questions& questions,
                  const SolveOptions& options, const Context& context, Company company,
                  const Handlers& handlers) {
  Context own = context;
  own.may_use_cpu = context.may_use_cpu || context.backend == Backend::kAuto;
  const bool uses_kernel = options.method == Method::kAuto || options.method == Method::kTransform;
  if (context.backend == Backend::kAuto && uses_kernel && whole_job_takes_gpu(requests, questions, context))
    own.backend = Backend::kCuda;
  if (own.backend == Backend::kCuda && !own.shared) own.shared = make_shared_work();

  std::size_t first = 0;
  for (std::size_t done = 0; done < requests.size(); done += kRequestsPerRound) {
    if (done > 0) report_progress(context, static_cast<double>(done) / static_cast<double>(requests.size()));
    const std::span<const Request> round =
        requests.subspan(done, std::min(kRequestsPerRound, requests.size() - done));
    runtime::with_cpu_fallback(own, [&](const Context& placed) {
      Router(questions, options, placed, company, handlers).run(round, first);
    });
    for (const Request& request : round) first += request.scenarios.size();
  }
}

}  // namespace restock::vending
