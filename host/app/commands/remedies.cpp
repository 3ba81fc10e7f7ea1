#include "commands/remedies.hpp"

#include <algorithm>

namespace restock::commands {
namespace {

const char* flag_of(Setting setting) {
  switch (setting) {
    case Setting::kBackend:
      return "backend";
    case Setting::kMemoryBudget:
      return "memory";
    case Setting::kMethod:
      return "method";
    case Setting::kEstimator:
      return "estimator";
    case Setting::kReplications:
      return "replications";
    case Setting::kTotalSlots:
      return "total-slots";
    case Setting::kLeastSlots:
      return "min-slots";
    case Setting::kMostSlots:
      return "max-slots";
    case Setting::kBatchWindow:
      return "batch-window";
    case Setting::kUntil:
      return "train-until";
    case Setting::kEncoding:
      return "encoding";
    case Setting::kDecimalMark:
      return "decimal";
    case Setting::kDateOrder:
      return "date-order";
    case Setting::kTimeColumns:
      return "time";
    case Setting::kItemColumns:
      return "item";
    case Setting::kBaseline:
      return "baseline";
    case Setting::kSigma:
      return "sigma";
    case Setting::kInterval:
      return "interval";
    case Setting::kMultiple:
      return "multiple";
    case Setting::kVerify:
      return "verify";
    case Setting::kWarmUp:
      return "warm-up";
    case Setting::kFirstTermOnly:
      return "first-term-only";
    case Setting::kHoldingCost:
      return "holding";
    case Setting::kShortageCost:
      return "shortage";
    case Setting::kMinorCost:
      return "minor-cost";
    case Setting::kSheet:
      return "sheet";
    case Setting::kQuantityColumn:
      return "quantity";
    case Setting::kSiteColumn:
      return "site-column";
    case Setting::kConditions:
      return "where";
    case Setting::kRefills:
      return "refills";
    case Setting::kVisitDays:
      return "visit-days";
    case Setting::kSite:
      return "site";
    case Setting::kPriceColumn:
      return "price";
  }
  return "";
}

const char* verb_of(Remedy::Action action) {
  switch (action) {
    case Remedy::Action::kUse:
      return "use";
    case Remedy::Action::kGive:
      return "give";
    case Remedy::Action::kRaise:
      return "raise";
    case Remedy::Action::kLower:
      return "lower";
    case Remedy::Action::kCheck:
      return "check";
  }
  return "";
}

Remedies offered(Remedies remedies, const Parameters& parameters) {
  const Arguments arguments(parameters);
  std::erase_if(remedies, [&](const Remedy& remedy) { return !arguments.accepts(flag_of(remedy.setting)); });
  return remedies;
}

}  // namespace

std::string with_remedies(const std::string& message, const Remedies& remedies) {
  std::string text = message;
  for (std::size_t i = 0; i < remedies.size(); ++i) {
    const Remedy& remedy = remedies[i];
    text += i == 0 ? "; " : " or ";
    if (i == 0 || remedy.action != remedies[i - 1].action) text += std::string(verb_of(remedy.action)) + ' ';
    text += remedy.action == Remedy::Action::kUse ? flag_is(flag_of(remedy.setting), remedy.value)
                                                  : flag(flag_of(remedy.setting));
  }
  return text;
}

void add_warnings(Texts& warnings, const Notes& notes) {
  for (const std::string& warning : notes.warnings) {
    const auto found = notes.remedies.find(warning);
    warnings.push_back(found == notes.remedies.end() ? warning : with_remedies(warning, found->second));
  }
}

void explain_errors(const Parameters& parameters, const std::function<void()>& step) {
  const auto message_of = [&](const auto& error) {
    return with_remedies(error.what(), offered(error.remedies(), parameters));
  };
  try {
    step();
  } catch (const BudgetError& error) {
    throw BudgetError(message_of(error));
  } catch (const LimitError& error) {
    throw LimitError(message_of(error));
  } catch (const InputError& error) {
    throw InputError(message_of(error));
  } catch (const DeviceError& error) {
    throw DeviceError(message_of(error));
  }
}

std::string explained(const std::exception_ptr& failure, const Parameters& parameters, Spelling spelling) {
  try {
    explain_errors(parameters, [&] { std::rethrow_exception(failure); });
  } catch (const std::exception& error) {
    return spelled(error.what(), spelling);
  }
  return "";
}

}  // namespace restock::commands
