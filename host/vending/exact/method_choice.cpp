#include "vending/exact/method_choice.hpp"

#include <fmt/core.h>

#include "core/remedies.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "transform/transform.hpp"
#include "vending/exact/lattice_curve.hpp"
#include "vending/exact/state_curve.hpp"

namespace restock::vending {
namespace {

/// Listing states gives every rule's cost to twelve digits, and the state count, so it may take a little
/// longer.
constexpr double kPreferenceForStates = 3;
/// `auto` does not fall back on a method that would take longer than this.
constexpr double kLongestFallbackSeconds = 60;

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

MethodChoice::MethodChoice(const Model& model, double cap, const SolveOptions& options,
                           const Context& context, bool every_item)
    : model_(model), cap_(cap), tolerance_(options.tolerance), context_(context) {
  if (model.review > 0) {
    const std::string limits = fmt::format(
        "with a review, only the transform and small sites' lists of states give costs. They take up to "
        "{} levels for an item with batches, 16,000 looks in a cycle, no visit that costs under a billionth "
        "of "
        "the stock's stockout costs, and no threshold within 0.001% of the empty site's risk",
        kernels::kMostBatchRungs);
    if (options.method == Method::kAuto) throw LimitError(limits + "; leave out the review");
    throw LimitError(limits, {remedy::use(Setting::kMethod, "auto")});
  }
  if (options.method == Method::kTransform) {
    throw LimitError(fmt::format("the transform method cannot bound this site: it takes up to {} levels in "
                                 "all and {} for an item with "
                                 "batches, within the memory budget, and neither a free visit nor a "
                                 "threshold near the risk of the empty site",
                                 kernels::kMostSiteRungs, kernels::kMostBatchRungs),
                     {remedy::use(Setting::kMethod, "auto")});
  }
  if (options.method != Method::kLattice && !model.has_batches) {
    plan_.emplace(model, cap, every_item);
    enumerate_ = plan_->enumerate_demands();
    split_ = plan_->split_demands();
  }
  if (options.method != Method::kAuto) {
    const auto reason = options.method == Method::kLattice ? std::nullopt : obstacle(options.method);
    if (reason) {
      Remedies remedies;
      if (options.method == Method::kEnumerate && !obstacle(Method::kSplit)) {
        remedies.push_back(remedy::use(Setting::kMethod, "split"));
      }
      remedies.push_back(remedy::use(Setting::kMethod, "lattice"));
      throw LimitError(fmt::format("the {} method {}", to_string(options.method), *reason), remedies);
    }
    order_ = {options.method};
    return;
  }
  order_ = {Method::kLattice};
  std::optional<Method> listing;
  for (const Method method : {Method::kEnumerate, Method::kSplit}) {
    const auto& needs = method == Method::kSplit ? split_ : enumerate_;
    if (!needs || needs->cpu_seconds > (listing ? demands(*listing).cpu_seconds : kLongestFallbackSeconds))
      continue;
    if (!obstacle(method)) listing = method;
  }
  if (!listing) return;
  if (demands(*listing).cpu_seconds <= kPreferenceForStates * demands(Method::kLattice).cpu_seconds)
    order_.clear();
  order_.push_back(*listing);
}

std::optional<std::string> MethodChoice::obstacle(Method method) const {
  if (model_.has_batches) return "does not cover batch demand";
  const auto& needs = method == Method::kSplit ? split_ : enumerate_;
  if (!needs) return "cannot number this site's states, let alone hold them in memory";
  return runtime::shortfall(context_, *needs);
}

runtime::Demands MethodChoice::demands(Method method) const {
  if (method == Method::kLattice) return lattice_demands(model_, cap_, tolerance_);
  return method == Method::kSplit ? *split_ : *enumerate_;
}

std::unique_ptr<CostCurve> MethodChoice::make_curve(Method method) const {
  if (method == Method::kLattice) return make_lattice_curve(model_, cap_, tolerance_, context_);
  return make_state_curve(model_, *plan_, method, runtime::place(context_, demands(method)));
}

}  // namespace restock::vending
