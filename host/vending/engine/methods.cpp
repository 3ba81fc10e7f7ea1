#include "vending/engine/methods.hpp"

#include <fmt/core.h>

#include "core/remedies.hpp"
#include "demand/demand_law.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "vending/engine/obstacle.hpp"
#include "vending/exact/lattice_curve.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/exact/state_curve.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock::vending {
namespace {

/// Listing states gives every rule's cost to twelve digits, and their count, so it may take this many times
/// as long as another method.
constexpr double kPreferenceForListing = 3;
/// `auto` does not fall back on a method that would take longer than this.
constexpr double kLongestFallbackSeconds = 60;
/// With more items, even half of the states are too many.
constexpr int kMostItemsToList = 16;
/// The kernel lists so few states in about the time that it takes to plan for them.
constexpr double kStatesListedAtOnce = 5000;
/// So few states are listed in well under a millisecond, by one method or another.
constexpr double kStatesAlwaysListed = 20'000;
constexpr double kSecondsToPlan = 1e-4;
constexpr double kSecondsPerKernelState = 3e-8;

/// The quicker of `enumerate` and `split`, of those that the method allows, or endless time.
double listing_seconds(const OtherMethods& others, Method method) {
  const Method listing = method == Method::kAuto ? others.order().back() : method;
  return listing == Method::kLattice ? HUGE_VAL : others.demands(listing).cpu_seconds;
}

/// For single units and no review, where `auto` or `enumerate` was asked for.
///
/// Algorithm 1 lists only the states below the cap, but tells apart the demands beyond empty, which near the
/// regime `kNever` are very many. The kernel's list lumps those, but has every other state.
Route weigh_listing(const Site& site, double value, const SiteSize& size, const kernels::Questions& questions,
                    Method method, const Hardware& hardware) {
  const bool fits_kernel = size.states <= kernels::kMostListedStates;
  const Route listed =
      fits_kernel && hardware.is_gpu && method == Method::kAuto ? Route::kListed : Route::kOtherMethods;
  const Model model(site);
  const double cap = questions.given_threshold ? value : first_cap(model, best_cycle(model));
  if (model.always_calls(cap) || model.never_calls(cap)) return listed;
  const Context on_cpu{.backend = Backend::kCpu, .memory_budget = hardware.memory_budget};
  double seconds = HUGE_VAL;
  unless_too_large([&] { seconds = listing_seconds(OtherMethods(model, cap, {method}, on_cpu), method); });
  const double kernel_seconds = fits_kernel && !site.floor ? kSecondsPerKernelState * size.states : HUGE_VAL;
  if (method == Method::kAuto && size.states > kStatesAlwaysListed &&
      std::min(seconds, kernel_seconds) > kPreferenceForListing * transform_seconds(size, questions)) {
    return Route::kTransform;
  }
  return kernel_seconds + kSecondsToPlan < seconds ? Route::kListed : listed;
}

/// For a reviewed site that the kernel could list. A list visits every look, and the transform need not.
Route weigh_looks(const Case& dearest, const SiteSize& size, const kernels::Questions& questions) {
  constexpr double kManyLooks = 1000;
  constexpr double kRoughTolerance = 1e-4;
  constexpr double kLooksOfStatesInAPass = 200'000;
  const double looks = size.slowest / (dearest.demand_scale * *dearest.review);
  const bool is_slow = looks > kManyLooks || looks * size.states > kLooksOfStatesInAPass;
  return size.states > kStatesListedAtOnce || (is_slow && questions.tolerance >= kRoughTolerance)
             ? Route::kTransformOrListed
             : Route::kListedOrTransform;
}

}  // namespace

void check_options(const SolveOptions& options) {
  runtime::require_between("the tolerance", options.tolerance, 1e-15, 0.5);
  if (options.threshold_tolerance)
    runtime::require_between("the tolerance", *options.threshold_tolerance, 1e-15, 0.5);
  if (options.method == Method::kLinearProgram || options.method == Method::kSimulate ||
      options.method == Method::kClosedForm) {
    throw InputError(fmt::format("{} is not one of the exact methods that can be asked for here",
                                 to_string(options.method)),
                     {remedy::use(Setting::kMethod, "auto")});
  }
}

SiteSize::SiteSize(const Sites& sites, std::size_t site, std::optional<int> floor) : suits_kernel(true) {
  const std::span<const int> slots = sites.slots(site);
  const std::span<const double> rates = sites.rates(site);
  const std::span<const Batches> batches = sites.batches(site);
  for (std::size_t i = 0; i < slots.size(); ++i) {
    if (floor && *floor >= slots[i]) suits_kernel = false;
    if (rates[i] == 0) continue;
    const int own_rungs = kernels::rungs_of(slots[i], floor.value_or(kernels::kNoFloor));
    ++items;
    rungs += own_rungs;
    slowest = std::max(slowest, own_rungs / rates[i]);
    states *= floor ? slots[i] - *floor : slots[i] + 1;
    if (batches.empty() || is_single_units(batches[i])) continue;
    has_batches = true;
    if (own_rungs > kernels::kMostBatchRungs) suits_kernel = false;
  }
  if (items == 0 || rungs > kernels::kMostSiteRungs) suits_kernel = false;
}

// The benchmarks named `calibration` compare these with the clock.
double transform_seconds(const SiteSize& size, const kernels::Questions& questions) {
  constexpr double kSecondsToStart = 2e-5;
  constexpr double kSecondsPerItem = 1.5e-6;
  constexpr double kSecondsPerApproximatedItem = 8e-6;
  constexpr double kSecondsPerRungAndFrequency = 6e-9;
  // The frequencies that the benchmarks' fleet needs, times the tolerance for a threshold, and its root for
  // the optimum.
  constexpr double kOptimumFrequencies = 0.9;
  constexpr double kThresholdFrequencies = 0.2;
  const bool approximates = questions.alpha_g || questions.alpha_ghat;
  double frequencies = questions.optimum ? kOptimumFrequencies / std::sqrt(questions.tolerance) : 0;
  if (approximates || questions.given_threshold) {
    frequencies = std::max(frequencies, kThresholdFrequencies / questions.threshold_tolerance);
  }
  return kSecondsToStart + size.items * (kSecondsPerItem + (approximates ? kSecondsPerApproximatedItem : 0)) +
         kSecondsPerRungAndFrequency * size.rungs * frequencies;
}

Route choose_route(const Sites& sites, const Case& dearest, double value, const SiteSize& size,
                   const kernels::Questions& questions, Method method, const Hardware& hardware) {
  if (!size.suits_kernel || kernels::team_bytes(size.items, static_cast<int>(size.rungs)) >
                                static_cast<double>(hardware.memory_budget))
    return Route::kOtherMethods;
  if (method == Method::kTransform) return Route::kTransform;
  if (method != Method::kAuto && method != Method::kEnumerate) return Route::kOtherMethods;
  const Route unlisted = method == Method::kAuto ? Route::kTransform : Route::kOtherMethods;
  if (dearest.review && size.states <= kernels::kMostListedStates)
    return method == Method::kEnumerate ? Route::kListed : weigh_looks(dearest, size, questions);
  const bool needs_curve =
      questions.optimum || questions.alpha_g || questions.alpha_ghat || questions.given_threshold;
  if (dearest.review || dearest.longest_cycle || !needs_curve || size.has_batches ||
      size.items > kMostItemsToList)
    return unlisted;
  if (method == Method::kAuto && size.states <= kStatesListedAtOnce) return Route::kListed;
  return weigh_listing(site_of_case(sites, dearest), value, size, questions, method, hardware);
}

OtherMethods::OtherMethods(const Model& model, double cap, const SolveOptions& options,
                           const Context& context, Purpose purpose)
    : model_(model), cap_(cap), tolerance_(options.tolerance), context_(context) {
  const bool needs_kernel = model.review > 0 || model.has_deadline();
  const char* setting = model.review > 0 ? "review" : "longest cycle";
  const Remedies use_auto{remedy::use(Setting::kMethod, "auto")};
  if (needs_kernel && options.method == Method::kAuto) {
    throw LimitError(
        fmt::format("with a {0}, only the transform could bound this site, but {1}; leave out the {0}",
                    setting, transform_obstacle(model, cap, purpose == Purpose::kThreshold, context)));
  }
  if (options.method == Method::kTransform) {
    throw LimitError(fmt::format("the transform method cannot bound this site{}: {}",
                                 needs_kernel ? std::string(" with its ") + setting : "",
                                 transform_obstacle(model, cap, purpose == Purpose::kThreshold, context)),
                     use_auto);
  }
  if (needs_kernel) {
    throw LimitError(fmt::format("with a {}, only the transform{} costs", setting,
                                 model.review > 0 ? " or a small site's list of states gives" : " gives"),
                     use_auto);
  }
  order_ = {options.method == Method::kAuto ? Method::kLattice : options.method};
  if (options.method == Method::kLattice) return;
  if (!model.has_batches) {
    plan_.emplace(model, cap, purpose == Purpose::kEveryState);
    enumerate_ = plan_->enumerate_demands();
    split_ = plan_->split_demands();
  }
  if (options.method != Method::kAuto) {
    require(options.method);
    return;
  }
  std::optional<Method> listing;
  for (const Method method : {Method::kEnumerate, Method::kSplit}) {
    const auto& needs = method == Method::kSplit ? split_ : enumerate_;
    const double longest = listing ? demands(*listing).cpu_seconds : kLongestFallbackSeconds;
    if (needs && needs->cpu_seconds <= longest && fits(method)) listing = method;
  }
  if (!listing) return;
  if (demands(*listing).cpu_seconds <= kPreferenceForListing * demands(Method::kLattice).cpu_seconds)
    order_.clear();
  order_.push_back(*listing);
}

bool OtherMethods::fits(Method method) const {
  const auto& needs = method == Method::kSplit ? split_ : enumerate_;
  return needs && !runtime::shortfall(context_, *needs);
}

void OtherMethods::require(Method method) const {
  if (fits(method)) return;
  Remedies remedies;
  if (method == Method::kEnumerate && fits(Method::kSplit))
    remedies.push_back(remedy::use(Setting::kMethod, "split"));
  remedies.push_back(remedy::use(Setting::kMethod, "lattice"));
  const std::string subject = fmt::format("the {} method ", to_string(method));
  if (model_.has_batches) throw LimitError(subject + "does not cover batch demand", remedies);
  const auto& needs = method == Method::kSplit ? split_ : enumerate_;
  if (!needs)
    throw LimitError(subject + "cannot number this site's states, let alone hold them in memory", remedies);
  throw BudgetError(subject + *runtime::shortfall(context_, *needs), remedies);
}

runtime::Demands OtherMethods::demands(Method method) const {
  if (method == Method::kLattice) return lattice_demands(model_, cap_, tolerance_);
  return method == Method::kSplit ? *split_ : *enumerate_;
}

std::unique_ptr<CostCurve> OtherMethods::make_curve(Method method) const {
  if (method == Method::kLattice) return make_lattice_curve(model_, cap_, tolerance_, context_);
  return make_state_curve(model_, *plan_, method, runtime::place(context_, demands(method)));
}

}  // namespace restock::vending
