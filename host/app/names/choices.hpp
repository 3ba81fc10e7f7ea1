// The names of the library's enums, as flags, studies and JSON spell them.
#pragma once

#include <array>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "restock/joint.hpp"
#include "restock/per.hpp"
#include "restock/simulate.hpp"
#include "restock/tables.hpp"

namespace restock::commands {

template <class Enum>
struct Choice {
  std::string_view name;
  Enum value;
};

inline constexpr auto kBackends = std::to_array<Choice<Backend>>(
    {{"auto", Backend::kAuto}, {"cpu", Backend::kCpu}, {"cuda", Backend::kCuda}});

inline constexpr auto kRegimes = std::to_array<Choice<Regime>>(
    {{"trigger", Regime::kTrigger}, {"always", Regime::kAlways}, {"never", Regime::kNever}});

inline constexpr auto kEstimators = std::to_array<Choice<Estimator>>(
    {{"plain", Estimator::kPlain}, {"conditional", Estimator::kConditional}});

inline constexpr auto kAxes =
    std::to_array<Choice<SiteAxis::Parameter>>({{"fixed-cost", SiteAxis::Parameter::kFixedCost},
                                                {"lead-time", SiteAxis::Parameter::kLeadTime},
                                                {"demand-scale", SiteAxis::Parameter::kDemandScale},
                                                {"stockout-scale", SiteAxis::Parameter::kStockoutScale}});

inline constexpr auto kDecimalMarks = std::to_array<Choice<DecimalMark>>(
    {{"auto", DecimalMark::kAuto}, {"point", DecimalMark::kPoint}, {"comma", DecimalMark::kComma}});

inline constexpr auto kDateOrders = std::to_array<Choice<DateOrder>>({{"auto", DateOrder::kAuto},
                                                                      {"dmy", DateOrder::kDayFirst},
                                                                      {"mdy", DateOrder::kMonthFirst},
                                                                      {"ymd", DateOrder::kYearFirst}});

inline constexpr auto kBaselines = std::to_array<Choice<Baseline>>(
    {{"constant", Baseline::kConstant}, {"mean", Baseline::kMean}, {"reactive", Baseline::kReactive}});

inline constexpr auto kPerMethods =
    std::to_array<Choice<PerMethod>>({{"simulate", PerMethod::kSimulate},
                                      {"exact", PerMethod::kExact},
                                      {"approximate", PerMethod::kApproximate}});

inline constexpr auto kJointPolicies =
    std::to_array<Choice<JointPolicy>>({{"trigger", JointPolicy::kTrigger},
                                        {"periodic", JointPolicy::kPeriodic},
                                        {"quantity", JointPolicy::kQuantity},
                                        {"can-order", JointPolicy::kCanOrder},
                                        {"optimal", JointPolicy::kOptimal}});

template <class Choices>
std::vector<std::string> names_of(const Choices& choices) {
  std::vector<std::string> names;
  for (const auto& choice : choices) names.emplace_back(choice.name);
  return names;
}

/// The name must be one of the choices'.
template <class Choices>
auto value_named(const Choices& choices, std::string_view name) {
  for (const auto& choice : choices) {
    if (choice.name == name) return choice.value;
  }
  throw std::logic_error("no choice is named " + std::string(name));
}

template <class Choices, class Enum>
std::string_view name_of(const Choices& choices, Enum value) {
  for (const auto& choice : choices) {
    if (choice.value == value) return choice.name;
  }
  throw std::logic_error("a choice has no name");
}

}  // namespace restock::commands
