// Short ways to write a warning, and the remedies of an error or a warning.
#pragma once

#include <string>
#include <utility>

#include "restock/error.hpp"

namespace restock {

/// For a result with `warnings` and `warning_kinds`.
template <class Result>
void warn(Result& result, WarningKind kind, const std::string& warning) {
  result.warnings.push_back(warning);
  result.warning_kinds[warning] = kind;
}

}  // namespace restock

namespace restock::remedy {

inline Remedy use(Setting setting, std::string value = "") {
  return {Remedy::Action::kUse, setting, std::move(value)};
}
inline Remedy give(Setting setting) { return {Remedy::Action::kGive, setting, ""}; }
inline Remedy raise(Setting setting) { return {Remedy::Action::kRaise, setting, ""}; }
inline Remedy lower(Setting setting) { return {Remedy::Action::kLower, setting, ""}; }
inline Remedy check(Setting setting) { return {Remedy::Action::kCheck, setting, ""}; }

}  // namespace restock::remedy
