// What the library throws. A message states the cause; what would help comes apart from it, as remedies, so
// that each caller can put that in its own terms.
#pragma once

#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "restock/export.hpp"

namespace restock {

/// An input that a remedy refers to, named after its field or argument.
enum class Setting {
  kBackend,         ///< `Context::backend`
  kMemoryBudget,    ///< `Context::memory_budget`
  kMethod,          ///< `SolveOptions::method` or `PerStudy::method`
  kEstimator,       ///< `SimulateOptions::estimator`
  kReplications,    ///< The `replications` of any options.
  kTotalSlots,      ///< `AllocateOptions::total_slots`
  kLeastSlots,      ///< `SlotRange::least`
  kMostSlots,       ///< `SlotRange::most`
  kBatchWindow,     ///< `FitOptions::batch_window`; the value "auto" is `automatic_window`.
  kUntil,           ///< `FitOptions::until`
  kEncoding,        ///< `TableFormat::encoding`
  kDecimalMark,     ///< `TableFormat::decimal`
  kDateOrder,       ///< `TableFormat::date_order`
  kTimeColumns,     ///< `LogColumns::time`
  kItemColumns,     ///< `LogColumns::item`
  kBaseline,        ///< `PerStudy::baseline`
  kSigma,           ///< `PeriodicItem::sigma`
  kInterval,        ///< The `interval` of `solve_serial`.
  kMultiple,        ///< The `multiple` of `solve_serial`.
  kVerify,          ///< `CanOrderOptions::verify`
  kWarmUp,          ///< `GameOptions::warm_up`
  kFirstTermOnly,   ///< `GameRules::first_term_only`
  kHoldingCost,     ///< The `holding_cost` of `read_forecast`.
  kShortageCost,    ///< The `shortage_cost` of `read_forecast`.
  kMinorCost,       ///< `FamilyDefaults::minor_cost`
  kSheet,           ///< `TableFormat::sheet`
  kQuantityColumn,  ///< `LogColumns::quantity`
  kSiteColumn,      ///< `LogColumns::site`
  kConditions,      ///< `LogOptions::conditions`
  kRefills,         ///< `LearnOptions::refills`
  kVisitDays,       ///< `ReplayOptions::visit_days`
  kSite,            ///< `TableKeys::site`
  kPriceColumn,     ///< `LogColumns::price`
};

/// One change that may answer an error or a warning.
struct Remedy {
  enum class Action { kUse, kGive, kRaise, kLower, kCheck };

  Action action = Action::kGive;
  Setting setting = Setting::kBackend;
  std::string value;  ///< For `kUse`: the name of a choice, or a number. Empty for a switch.
};

/// Alternatives, the likeliest first.
using Remedies = std::vector<Remedy>;

/// The remedies of those warnings that have any, under the warning's text.
using WarningRemedies = std::map<std::string, Remedies>;

/// What a warning is about, so that no program has to read its words.
enum class WarningKind {
  kOther,
  kToleranceMissed,
  kUncertainCycle,  ///< The bounds on the time between visits are far apart.
  kShortCycle,      ///< A fixed cycle is shorter than the lead time.
  kGapInLog,
  kShortLastDay,
  kPartialItems,  ///< Items or machines start late, or stop early.
  kDemandShift,
  kBursts,         ///< Demand varies far more than Poisson's.
  kCutOffSales,    ///< Items seem to have sold out, and no refills say for how long.
  kMissingRefill,  ///< An item has sold more than its slots since its last refill.
  kZoneIgnored,    ///< A refill has a zone, and the log has none to compare it with.
  kLooksMoved,     ///< So that they meet a visit day.
};

/// The kinds of a result's warnings, under their texts. One that is not there is `kOther`.
using WarningKinds = std::map<std::string, WarningKind>;

inline WarningKind kind_of(const std::string& warning, const WarningKinds& kinds) {
  const auto found = kinds.find(warning);
  return found == kinds.end() ? WarningKind::kOther : found->second;
}

/// The part of an error that says what would help.
class RESTOCK_API Remediable {
 public:
  /// Empty if the message says it all.
  Remedies remedies() const { return remedies_ ? *remedies_ : Remedies(); }

 protected:
  Remediable() = default;
  explicit Remediable(Remedies remedies) : remedies_(std::make_shared<const Remedies>(std::move(remedies))) {}

 private:
  std::shared_ptr<const Remedies> remedies_;  // Shared, because copying an exception must not throw.
};

/// The caller's mistake: bad input or usage. Any other exception is a failure of the machine or of the
/// library.
class RESTOCK_API InputError : public std::invalid_argument, public Remediable {
 public:
  using std::invalid_argument::invalid_argument;
  InputError(const std::string& message, Remedies remedies)
      : std::invalid_argument(message), Remediable(std::move(remedies)) {}

  /// Throws the same kind of error, with `place` and a colon before its message.
  [[noreturn]] virtual void rethrow_at(const std::string& place) const {
    throw InputError(place + ": " + what(), remedies());
  }
};

/// The input is sound, but the job is beyond a stated limit or the memory budget.
class RESTOCK_API LimitError : public InputError {
 public:
  using InputError::InputError;

  [[noreturn]] void rethrow_at(const std::string& place) const override {
    throw LimitError(place + ": " + what(), remedies());
  }
};

/// The job needs more memory than the budget, so the same call can succeed with a larger one.
class RESTOCK_API BudgetError : public LimitError {
 public:
  using LimitError::LimitError;

  [[noreturn]] void rethrow_at(const std::string& place) const override {
    throw BudgetError(place + ": " + what(), remedies());
  }
};

/// A fault of the GPU or of its runtime, and not of the job: the same call can succeed on the CPU.
class RESTOCK_API DeviceError : public std::runtime_error, public Remediable {
 public:
  using std::runtime_error::runtime_error;
  DeviceError(const std::string& message, Remedies remedies)
      : std::runtime_error(message), Remediable(std::move(remedies)) {}
};

/// `Context::progress` asked to stop.
class RESTOCK_API Cancelled : public std::runtime_error {
 public:
  explicit Cancelled(const char* message = "interrupted") : std::runtime_error(message) {}
};

}  // namespace restock
